// What the one writer of a counter, or of an array's cell, is going to do: which signals it owes, at each of its steps.

import { minus, ONE, type Polynomial, plus, replacing, symbol, symbolsOf, ZERO } from "../../fixes/polynomial";
import type { Analysis } from "./analysis";
import { ancestorsOf, contains, isFork, isLoop, type Step } from "./steps";
import type { Moment, Rounds } from "./tracking";
import { handsDown, type Variable } from "./variables";

/** One value, or those from `low` up to but without `high`. */
export interface Stretch {
  readonly low: Polynomial;
  readonly high?: Polynomial;
}

export interface Duty {
  readonly variable: Variable;
  readonly writes: readonly Step[];
  /** Of an array. */
  readonly cell: Polynomial | undefined;
  /** The loop that gives each of its rounds the next cell. */
  readonly sweep: Sweep | undefined;
  /** Of a counter: from its initial value to its last. */
  readonly counts: Required<Stretch> | undefined;
}

interface Sweep {
  readonly loop: Step;
  readonly rounds: Rounds;
  /** The step of the loop's thread that takes the round's cell: a fork, or the write itself. */
  readonly taker: Step;
}

/** None unless every write is understood. */
export function dutiesOf(analysis: Analysis, variable: Variable): readonly Duty[] {
  const { writes, isArray, raised, frozen } = variable;
  if (frozen || (!isArray && (raised !== undefined || !handsDown(writes)))) return [];
  const threads = [...new Set(writes.map(({ thread }) => thread))];
  const byThread = threads.map((thread) => writes.filter((write) => write.thread === thread));
  const groups = !isArray ? [writes] : raised === undefined ? byThread : writes.map((write) => [write]);
  const duties = groups.map((group) => dutyOf(analysis, variable, group));
  return duties.every((duty) => duty !== undefined) ? duties : [];
}

function dutyOf({ tracking }: Analysis, variable: Variable, writes: readonly Step[]): Duty | undefined {
  const last = writes.at(-1);
  if (!last) return undefined;
  const outermost = [last, ...ancestorsOf(last)].findLast(({ thread }) => thread === last.thread) ?? last;
  const [low, high] = [tracking.initialOf(variable), tracking.at(outermost, "after").values.get(variable.name)];
  const counts = variable.raised === undefined && low && high ? { low, high } : undefined;
  if (variable.raised === undefined && !counts) return undefined;
  if (!variable.isArray) return { variable, writes, cell: undefined, sweep: undefined, counts };

  const cell = tracking.cellOf(last);
  if (!cell) return undefined;
  const resolved = tracking.resolved(cell);
  const sweeps = ancestorsOf(last).flatMap((loop): Sweep | [] => {
    const rounds = tracking.rounds.get(loop);
    const taker = ancestorsOf(last).find((outer) => isFork(outer) && outer.thread === loop.thread) ?? last;
    return rounds && symbolsOf(resolved).includes(rounds.done) ? { loop, rounds, taker } : [];
  });
  const [sweep, second] = sweeps;
  if (sweep && (second || resolved.get(sweep.rounds.done) !== 1n || (counts && !isFork(sweep.taker)))) return undefined;
  return { variable, writes, cell, sweep, counts };
}

/** Whether a step's thread, when it comes there, has some of these writes still to make or to hand on. */
export function isAhead({ writes }: Duty, step: Step): boolean {
  const loop = ancestorsOf(step).findLast((outer) => isLoop(outer) && outer.thread === step.thread);
  const end = step.thread?.last ?? Number.POSITIVE_INFINITY;
  return writes.some(({ id }) => (loop ?? step).id <= id && id <= end);
}

export function holdsWrites({ writes }: Duty, step: Step): boolean {
  return writes.some((write) => contains(step, write));
}

/** The cells that are written inside a step. */
export function cellsInside({ tracking }: Analysis, { cell, sweep }: Duty, step: Step): Stretch | undefined {
  if (!cell || !sweep || contains(sweep.loop, step)) return cell && { low: cell };
  return cellsFrom(tracking.resolved(cell), sweep, ZERO);
}

/** The cells that the thread answers for at a step, or at the head of a loop. With `later`, without those inside it. */
export function cellsAhead(analysis: Analysis, duty: Duty, step: Step, later = false): Stretch | undefined {
  const { cell, sweep } = duty;
  const sweeping = sweep && step.thread === sweep.loop.thread && (step === sweep.loop || contains(sweep.loop, step));
  if (!cell || !sweeping) return cellsInside(analysis, duty, step);
  const done = symbol(sweep.rounds.done);
  return cellsFrom(analysis.tracking.resolved(cell), sweep, later || step.id > sweep.taker.id ? plus(done, ONE) : done);
}

function cellsFrom(cell: Polynomial, { rounds }: Sweep, round: Polynomial): Stretch {
  return { low: replacing(cell, rounds.done, round), high: replacing(cell, rounds.done, rounds.count) };
}

/** The counts that are yet to be passed. */
export function countsAhead({ tracking }: Analysis, duty: Duty, step: Step, moment: Moment): Stretch | undefined {
  const { counts, variable } = duty;
  const mine = !variable.isArray || duty.writes[0]?.thread === step.thread;
  const low = mine ? tracking.at(step, moment).values.get(variable.name) : undefined;
  return counts && { low: low ?? counts.low, high: counts.high };
}

export function sizeOf({ low, high }: Stretch): Polynomial {
  return high ? minus(high, low) : ONE;
}
