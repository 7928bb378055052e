// Step 1: run the program to its end, under many schedules and for several small values of its constants.

import { ConstantError, ConstantTable, type Valuation } from "../../explore/constants";
import { smallValuations } from "../../explore/small-values";
import type { Program } from "../../resolve/program";
import type { Node } from "../../syntax/tree";
import { type Code, type Instruction, isWait } from "./code";
import { type Frame, Halt, Machine, type Step } from "./machine";
import { Store, valueIn } from "./store";

const MOST_VALUATIONS = 40;
/** The steps in all runs together, and in one. */
const FEWEST_STEPS = 10_000;
const MOST_STEPS = 30_000;
const LONGEST_RUN = 6000;
/** A run of more steps than this is not made twice, if there are other valuations. */
const LONG_RUN = 800;
/** A valuation is left after this many runs in a row that showed no new state. */
const RUNS_WITH_NO_NEWS = 6;
/** How readily a run goes on with another thread. Rare states need both lockstep and long stretches. */
const CHANCES_TO_SWITCH = [1, 0.5, 0.25, 0.1];

export interface Run {
  readonly start: Store;
  readonly end: Store;
  readonly steps: readonly Step[];
  /** For each thread, the step that forked it. Threads are numbered as they start. */
  readonly forks: readonly (Step | undefined)[];
}

/** A run fails at this place, or every thread that is left waits, one of them here. */
export interface BadRun {
  readonly bad: "fails" | "hangs";
  readonly at: Node;
}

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

interface Thread {
  readonly id: number;
  frame: Frame;
  /** Its last visit to the head of a wait. */
  looked?: Step;
  /** It can only repeat itself while the store is this one. */
  stalledIn?: Store;
  readonly weight: number;
}

class Scheduler {
  steps = 0;
  private readonly machine: Machine;
  /** How often a thread at each instruction has been run from each state. */
  private readonly tried = new Map<string, number>();
  private readonly numbers: ReadonlyMap<Instruction, number>;

  constructor(
    program: Program,
    private readonly code: Code,
  ) {
    this.machine = new Machine(program, code);
    this.numbers = new Map(code.instructions.map((it, at) => [it, at]));
  }

  /** Nothing if it does not come to its end. */
  run(start: Store): Run | BadRun | undefined {
    try {
      return this.schedule(start);
    } catch (error) {
      if (!(error instanceof Halt)) throw error;
      return error.failedAt && { bad: "fails", at: error.failedAt };
    }
  }

  private schedule(start: Store): Run | BadRun | undefined {
    const chance = CHANCES_TO_SWITCH[Math.floor(this.machine.random() * CHANCES_TO_SWITCH.length)] ?? 1;
    const steps: Step[] = [];
    const forks: Run["forks"][number][] = [undefined];
    let pool: Thread[] = [{ id: 0, frame: { at: this.code.start, locals: new Map(), caller: undefined }, weight: 1 }];
    let [store, current] = [start, pool[0]];
    for (let [first] = pool; first; [first] = pool) {
      if (!current || this.machine.isVisible(current.frame.at)) {
        const stays = current && this.machine.random() >= chance;
        current = this.leastTried(pool, store, stays ? current : this.pick(pool, store));
      }
      if (!current) return { bad: "hangs", at: first.frame.at.node };
      if (steps.length > LONGEST_RUN) return undefined;
      this.steps++;
      const step = this.machine.step(current.id, current.frame, store);
      if (!step || isRepeat(current, step)) {
        [current.stalledIn, current.looked, current] = [store, undefined, undefined];
        continue;
      }
      steps.push(step);
      store = step.after;
      if (step.child)
        pool.push({ id: forks.push(step) - 1, frame: step.child, weight: 0.1 + this.machine.random() ** 2 });
      if (step.next) current.frame = step.next;
      else [pool, current] = [pool.filter((thread) => thread !== current), undefined];
    }
    return { start, end: store, steps, forks };
  }

  /** Where a state comes again, another thread gets its turn, so that small instances are all but searched in full. */
  private leastTried(pool: readonly Thread[], store: Store, favourite: Thread | undefined): Thread | undefined {
    if (!favourite || pool.length === 1) return favourite;
    const placeOf = ({ frame }: Thread): number => this.numbers.get(frame.at) ?? 0;
    const state = `${store.key}|${pool.map(placeOf).sort()}|`;
    const count = (thread: Thread): number => this.tried.get(state + placeOf(thread)) ?? 0;
    const ready = pool.filter(({ stalledIn }) => stalledIn !== store);
    const chosen = ready.reduce((best, it) => (count(it) < count(best) ? it : best), favourite);
    this.tried.set(state + placeOf(chosen), count(chosen) + 1);
    return chosen;
  }

  private pick(pool: readonly Thread[], store: Store): Thread | undefined {
    const ready = pool.filter(({ stalledIn }) => stalledIn !== store);
    let left = this.machine.random() * ready.reduce((sum, { weight }) => sum + weight, 0);
    return ready.find(({ weight }) => {
      left -= weight;
      return left <= 0;
    });
  }
}

function isRepeat(thread: Thread, step: Step): boolean {
  const { at, locals } = step.frame;
  const { operation } = at;
  if (operation.kind === "assign" && operation.source.kind === "choose") thread.looked = undefined;
  if (operation.kind !== "visit" || !isWait(operation.site)) return false;
  const { looked } = thread;
  thread.looked = step;
  if (looked?.frame.at !== at || looked.before !== step.before || looked.frame.caller !== step.frame.caller)
    return false;
  return [...locals].every(([name, value]) => looked.frame.locals.get(name) === value);
}
