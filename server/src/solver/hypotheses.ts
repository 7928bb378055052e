// What may be assumed at one point of a proof. Goals come in the order of the walk, so moving to the next changes little.

import type { Checked, Path } from "../logic/path";
import { all, ite } from "../logic/terms/formula";
import { type Term, TRUE } from "../logic/terms/term";

export class Hypotheses {
  /** One for each link of the path, oldest first. */
  readonly facts: Term[] = [];
  private readonly points: Path[] = [];
  private readonly counts = new Map<Term, number>();
  private readonly joins = new Map<Path, Term>();
  private readonly failed = new Map<Checked, Term>();

  /** From here on a goal that failed is taken for granted, so that one mistake gives one error. */
  grant(goal: Checked, fact: Term): void {
    this.failed.set(goal, fact);
  }

  /** Returns how many of the facts have stayed. */
  moveTo(path: Path): number {
    const added: Path[] = [];
    for (let at: Path | undefined = path; at && this.points[at.length] !== at; at = at.previous) added.push(at);
    const kept = path.length + 1 - added.length;
    this.points.length = kept;
    for (const fact of this.facts.splice(kept)) this.count(fact, -1);
    for (const point of added.reverse()) {
      this.workOutJoins(point);
      const fact = this.factAt(point);
      this.points.push(point);
      this.facts.push(fact);
      this.count(fact, 1);
    }
    return kept;
  }

  has(fact: Term): boolean {
    return (this.counts.get(fact) ?? 0) > 0;
  }

  private count(fact: Term, change: number): void {
    this.counts.set(fact, (this.counts.get(fact) ?? 0) + change);
  }

  private factAt(point: Path): Term {
    const { link } = point;
    if (link.kind === "fact") return link.fact;
    return (link.kind === "join" ? this.joins.get(point) : this.failed.get(link.goal)) ?? TRUE;
  }

  /** Inner joins first, and with no recursion, as they nest once for each `break` or `return`. */
  private workOutJoins(outermost: Path): void {
    const pending = [outermost];
    for (let point = pending.pop(); point; point = pending.pop()) {
      const { link, previous } = point;
      if (link.kind !== "join" || this.joins.has(point)) continue;
      const [whenTrue, whenFalse] = [pointsAfter(previous, link.whenTrue), pointsAfter(previous, link.whenFalse)];
      const inner = [...whenTrue, ...whenFalse].filter((at) => at.link.kind === "join" && !this.joins.has(at));
      const known = (side: readonly Path[]): Term => all(side.map((at) => this.factAt(at)));
      if (inner.length === 0) this.joins.set(point, ite(link.selector, known(whenTrue), known(whenFalse)));
      else for (const at of [point, ...inner]) pending.push(at);
    }
  }
}

function pointsAfter(start: Path | undefined, end: Path): Path[] {
  const points: Path[] = [];
  for (let at: Path | undefined = end; at && at !== start; at = at.previous) points.push(at);
  return points;
}
