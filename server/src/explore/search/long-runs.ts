// When the states never end: fair runs from some of them, in search of steps that repeat though the values do not.

import { Execution } from "../execution";
import { LimitError } from "../machine/halts";
import type { Machine } from "../machine/machine";
import { repeatsForEver } from "./drift";
import { turnsTo } from "./schedule";
import type { State, StateSpace } from "./state-space";
import { PIECES_PER_YIELD, type Task } from "./task";
import { type Schedule, type Turn, takeTurn } from "./turns";

/** Each run starts from a state whose number is this much larger than the last, so most are near the start. */
const SPREAD = 1.25;

/** Of the way to such a state, in edges. */
const MAX_DISTANCE = 200;

/** A run's second half must repeat, at least twice over. */
const STEPS = 600;

/** The values may take a few rounds of the steps to change evenly, as when a flag is flipped in each. */
const MAX_MULTIPLE = 4;

/** A run keeps a copy of the pool for each step. */
const MAX_THREADS = 32;

export function* driftingSchedule(space: StateSpace, unreduced: Machine): Task<Schedule | undefined> {
  for (let state = 0; state < space.expanded && isNear(space, state); state = Math.floor(state * SPREAD) + 1) {
    try {
      const schedule = yield* runOn(new Execution(unreduced), yield* turnsTo(space, state));
      if (schedule) return schedule;
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
    }
  }
  return undefined;
}

function isNear(space: StateSpace, state: State): boolean {
  let ancestor = state;
  for (let distance = 0; ancestor !== 0 && distance < MAX_DISTANCE; distance++) ancestor = space.parentOf(ancestor);
  return ancestor === 0;
}

/** Of the threads that can step, the one that has waited longest goes next. It chooses the least that it can. */
function* runOn(execution: Execution, stem: readonly Turn[]): Task<Schedule | undefined> {
  for (const [position, turn] of stem.entries()) {
    takeTurn(execution, turn);
    if (position % PIECES_PER_YIELD === 0) yield;
  }
  const lastStepOf = new Map<number, number>();
  const steps: { readonly from: Execution; readonly turn: Turn; readonly label: string }[] = [];
  while (steps.length < STEPS) {
    const [thread] = execution.pool
      .filter((candidate) => execution.blockingMutex(candidate) === undefined)
      .sort((a, b) => (lastStepOf.get(a.lane) ?? -1) - (lastStepOf.get(b.lane) ?? -1));
    if (!thread || execution.pool.length > MAX_THREADS) return undefined;
    const from = execution.copy();
    const { instruction, chosen, child, fault } = execution.step(thread, (low) => low);
    if (fault) return undefined;
    lastStepOf.set(thread.lane, steps.length).set((child ?? thread).lane, steps.length);
    steps.push({ from, turn: { thread: thread.id, chosen }, label: `${thread.id} ${instruction.index}` });
    if (steps.length % PIECES_PER_YIELD === 0) yield;
  }
  const turns = steps.map(({ turn }) => turn);
  for (const { start, length } of repetitionsIn(steps.map(({ label }) => label))) {
    const [from, cycle] = [steps[start]?.from, turns.slice(start, start + length)];
    if (from && repeatsForEver(from, cycle)) {
      return { kind: "cycle", stem: [...stem, ...turns.slice(0, start)], cycle, drifts: true };
    }
    yield;
  }
  return undefined;
}

/** Stretches that the labels repeat from there to their end: short and early ones first. */
function* repetitionsIn(labels: readonly string[]): Generator<{ start: number; length: number }> {
  const half = labels.length / 2;
  for (let period = 1; period <= half / 2; period++) {
    const first = labels.findLastIndex((label, at) => at + period < labels.length && label !== labels[at + period]) + 1;
    if (first > half) continue;
    for (let length = period; length <= Math.min(period * MAX_MULTIPLE, half); length += period) {
      for (const start of [first, first + length, half]) if (start <= half) yield { start, length };
    }
    return;
  }
}
