// The steps of the runs, sorted by what the later steps of the method ask for.

import { append } from "../../resolve/graph";
import type { Expression, Node } from "../../syntax/tree";
import type { Site } from "../run/code";
import type { Frame, Step, Write } from "../run/machine";
import type { Run } from "../run/scheduler";
import { valueIn } from "../run/store";

/** Whatever is worked out step by step looks at about this many. The first runs have one of each valuation. */
const MOST_STEPS = 25_000;

/** From one visit to a loop's head to the next, with the steps of all threads in between. */
export interface Iteration {
  readonly from: Step;
  readonly to: Step;
  readonly steps: () => readonly Step[];
}

export function siteOf({ frame }: Step): Site | undefined {
  return frame.at.operation.kind === "visit" ? frame.at.operation.site : undefined;
}

/** Just before the step, and for its thread. */
export function valueAt(formula: Expression, step: Step): number {
  return valueIn(formula, step.before, step.frame.locals);
}

export function isWithin(frame: Frame | undefined, node: Node): boolean {
  return frame !== undefined && (frame.at.around.includes(node) || isWithin(frame.caller, node));
}

export class Trace {
  readonly runs: Run[] = [];
  /** Of each step in `runs`, its place among them all. */
  readonly places = new Map<Step, number>();
  readonly visits = new Map<Site, Step[]>();
  readonly iterations = new Map<Site, Iteration[]>();
  /** The steps that write each variable. */
  readonly writers = new Map<string, Step[]>();
  /** The distinct changes that each statement makes, in all runs. */
  readonly changes = new Map<Node, Write[]>();

  constructor(runs: readonly Run[]) {
    const seen = new Set<object>();
    for (const run of runs) {
      if (this.places.size < MOST_STEPS || !seen.has(run.start)) this.add(run);
      seen.add(run.start);
      for (const { writes } of run.steps) {
        for (const write of writes) {
          const isKnown = this.changes
            .get(write.by)
            ?.some(({ old, value }) => old === write.old && value === write.value);
          if (!isKnown) append(this.changes, write.by, write);
        }
      }
    }
  }

  movesOf(variable: string): Write[] {
    return [...this.changes.values()].flatMap((writes) => (writes[0]?.variable === variable ? writes : []));
  }

  private add(run: Run): void {
    this.runs.push(run);
    const latest = run.forks.map(() => ({ frame: undefined as Frame | undefined, heads: new Map<Site, number>() }));
    run.steps.forEach((step, place) => {
      this.places.set(step, this.places.size);
      const [site, thread] = [siteOf(step), latest[step.thread]];
      if (site) append(this.visits, site, step);
      for (const { variable } of step.writes) append(this.writers, variable, step);
      if (site?.role === "head" && thread) {
        const start = isWithin(thread.frame, site.node) ? (thread.heads.get(site) ?? -1) : -1;
        const from = run.steps[start];
        if (from) append(this.iterations, site, { from, to: step, steps: () => run.steps.slice(start, place) });
        thread.heads.set(site, place);
      }
      if (thread) thread.frame = step.frame;
    });
  }
}
