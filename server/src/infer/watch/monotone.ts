// Variables that only ever move one way. A signal says so, and lets a thread keep what it has seen of one.

import type { Expression, Shared } from "../../syntax/tree";
import { arithmetic, compare, implies, not, ONE, TRUE } from "../formula";
import type { Site } from "../run/code";
import { valueIn } from "../run/store";
import { isNumeric } from "./progress";
import { numericConstants } from "./totals";
import { valueAt } from "./trace";
import type { Watch } from "./watch";

export interface Monotone {
  readonly variable: Shared;
  readonly rises: boolean;
  /** The locals that it has always reached at a site, and now and then no more than that. */
  readonly reached: readonly {
    readonly site: Site;
    readonly local: Expression | undefined;
    readonly guard: Expression;
    readonly claim: Expression;
  }[];
}

/** Those that bear on control, and the ghost counters that keep step with a local. Mirrors make all this needless. */
export function monotoneIn(
  { program, variables, trace, influential, ghosts }: Watch,
  sites: readonly Site[],
): Monotone[] {
  return (ghosts.perThread.size === 0 || ghosts.places.size > 0 ? variables : []).flatMap((variable) => {
    const { name, type } = variable;
    if (ghosts.showsThreads(name.text)) return [];
    const moves = trace.movesOf(name.text).filter(({ old, value }) => old !== value);
    const rises = moves.some(({ old, value }) => old < value);
    if (moves.length === 0 || moves.some(({ old, value }) => old < value !== rises)) return [];
    const claimFor = (value: Expression): Expression =>
      type.type === "bool" ? (rises ? name : not(name)) : compare(name, rises ? ">=" : "<=", value);
    const reached = (type.type.endsWith("[]") ? [] : sites).flatMap((site): Monotone["reached"] => {
      const visits = trace.visits.get(site) ?? [];
      const always = (claim: Expression): boolean =>
        visits.length > 0 && visits.every((visit) => valueAt(claim, visit));
      if (site.role === "entry" && site.node.kind === "proc") {
        // What was done before the thread started.
        const marks = type.type === "bool" ? [undefined] : [...numericConstants(program), ONE];
        const isNews = (mark: Expression): boolean => trace.runs.some(({ start }) => !valueIn(claimFor(mark), start));
        const known = marks.filter((mark) => isNews(mark ?? ONE) && always(claimFor(mark ?? ONE))).slice(0, 1);
        return known.map((local) => ({ site, local, guard: TRUE, claim: claimFor(local ?? ONE) }));
      }
      const locals =
        site.node.kind === "for" && type.type === "int" ? site.scope.filter((it) => isNumeric(program, it)) : [];
      const multiples = locals
        .slice(-1)
        .flatMap((it) => numericConstants(program).map((factor) => arithmetic(it, "*", factor)));
      return [...locals, ...multiples].flatMap((local) => {
        // A thread that has not looked yet does not even know that the variable has its initial value.
        const guard = compare(local, rises ? ">" : "<", variable.initial);
        const claim = implies(guard, claimFor(local));
        const isTight = visits.some((it) => valueAt(local, it) > 1 && valueAt(local, it) === valueAt(name, it));
        return isTight && always(claim) ? { site, local, guard, claim } : [];
      });
    });
    const isUseful = ghosts.counters.has(name.text)
      ? reached.length > 0 || moves.length === 1
      : influential.has(name.text);
    return isUseful ? { variable, rises, reached } : [];
  });
}
