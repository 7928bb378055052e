// Step 1: run the program to its end, under many schedules and for several small values of its constants.

import { ConstantError, ConstantTable, type Valuation } from "../../explore/constants";
import { smallValuations } from "../../explore/small-values";
import type { Program } from "../../resolve/program";
import type { Code } from "./code";
import { type BadRun, type Run, Scheduler } from "./scheduler";
import { Store, valueIn } from "./store";

const MOST_VALUATIONS = 40;
/** The steps in all runs together. */
const FEWEST_STEPS = 10_000;
const MOST_STEPS = 30_000;
/** A run of more steps than this is not made twice, if there are other valuations. */
const LONG_RUN = 800;
/** A valuation is left after this many runs in a row that showed no new state. */
const RUNS_WITH_NO_NEWS = 6;

/** `pause` is told of the steps that were taken since it was last called. */
export async function sampleRuns(
  program: Program,
  code: Code,
  pause: (steps: number) => Promise<void>,
): Promise<Run[] | BadRun> {
  const scheduler = new Scheduler(program, code);
  const runs: Run[] = [];
  const stores = new Set<string>();
  let open = startsOf(program).map((start) => ({ start, dullRuns: 0 }));
  while (open.length > 0 && scheduler.steps < MOST_STEPS) {
    const taken = scheduler.steps;
    for (const valuation of open) {
      const run = scheduler.run(valuation.start);
      if (run && "bad" in run) return run;
      const known = stores.size;
      for (const { after } of run?.steps ?? []) stores.add(after.key);
      if (run) runs.push(run);
      const isAlone = run?.forks.length === 1;
      valuation.dullRuns =
        !run || (run.steps.length > LONG_RUN && open.length > 1)
          ? Number.POSITIVE_INFINITY
          : stores.size > known
            ? 0
            : valuation.dullRuns + (isAlone ? 3 : 1);
    }
    await pause(scheduler.steps - taken);
    const patience = scheduler.steps < FEWEST_STEPS ? Number.MAX_VALUE : RUNS_WITH_NO_NEWS;
    open = open.filter(({ dullRuns }) => dullRuns < patience);
  }
  return runs;
}

/**
 * The explorer's small values, which include the edge cases, and one more of each, as two threads are too few. In a few,
 * one constant is larger still, so that a ring wraps round and a small number is not taken for a bound.
 */
function startsOf(program: Program): Store[] {
  const table = new ConstantTable(program);
  const found = new Map<string, Valuation>();
  for (const small of smallValuations(table, new Map())) {
    const raised = [...small].map(([name, value]) => new Map(small).set(name, value + 1n));
    const allRaised = new Map([...small].map(([name, value]) => [name, value + 1n]));
    for (const valuation of [small, ...raised, allRaised]) {
      const isSmall = valuation === small || [...valuation].every(([name, it]) => it <= 3n || it === small.get(name));
      if (isSmall && isAllowed(table, valuation)) found.set([...valuation].join(), valuation);
    }
  }
  const all = [...found.values()].reverse();
  const middling = all.filter((it) => [...it.values()].every((value) => value >= 2n));
  const longer = [...middling.slice(0, 1), ...middling.slice(-1)].flatMap((it) =>
    [...it].map(([name, value]) => new Map(it).set(name, value + 3n)),
  );
  const stride = Math.max(1, all.length / MOST_VALUATIONS);
  const spread = all.filter((_, at) => Math.floor(at / stride) > Math.floor((at - 1) / stride));
  return [...spread, ...longer.filter((it) => isAllowed(table, it))].map((valuation) => {
    const values = new Map([...table.complete(valuation)].map(([name, value]) => [name, Number(value)]));
    const constants = Store.of(values);
    for (const [name, it] of program.globals) {
      if (it.kind === "shared" || it.kind === "mutex")
        values.set(name, "initial" in it ? valueIn(it.initial, constants) : 0);
    }
    return Store.of(values);
  });
}

function isAllowed(table: ConstantTable, valuation: Valuation): boolean {
  try {
    table.read(table.write(valuation));
    return true;
  } catch (error) {
    if (error instanceof ConstantError) return false;
    throw error;
  }
}
