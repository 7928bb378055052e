// No trace is shown on the search's word. Its schedule is run again here, on a machine of its own, and checked
// against the definitions of deadlock and of a fair run. This file knows nothing of the state graph.

import { type Event, Execution } from "../execution";
import { MAX_SNAPSHOTS } from "../limits";
import type { Machine } from "../machine/machine";
import { faultOf, Narrator } from "../narrator";
import type { Fault, Step, Trace } from "../results";
import { repeatsForEver } from "./drift";
import { PIECES_PER_YIELD, type Task } from "./task";
import { type Schedule, type Turn, takeTurn } from "./turns";

/** The schedule is not what it claims to be, which would be a fault of ours. */
export class ReplayError extends Error {
  constructor(why: string) {
    super(`A trace failed its replay: ${why}.`);
  }
}

export function* replay(
  machine: Machine,
  { kind, stem, cycle, drifts }: Schedule,
): Task<{ trace: Trace; fault?: Fault }> {
  const execution = new Execution(machine);
  const narrator = new Narrator(execution);
  const initial = narrator.snapshot();
  const steps: Step[] = [];
  let fault: Fault | undefined;
  const play = (turn: Turn): Event => {
    if (fault) throw new ReplayError("it goes on after a fault");
    const event = takeTurn(execution, turn);
    if (typeof event === "string") throw new ReplayError(event);
    const distanceFromEnd = Math.min(steps.length, stem.length + cycle.length - 1 - steps.length);
    steps.push(narrator.step(event, distanceFromEnd < MAX_SNAPSHOTS / 2));
    fault = event.fault && faultOf(machine.program, event.fault);
    return event;
  };

  for (const turn of stem) {
    play(turn);
    if (steps.length % PIECES_PER_YIELD === 0) yield;
  }
  const stateAfterStem = stateOf(execution);
  if (drifts && !repeatsForEver(execution, cycle)) throw new ReplayError("its cycle does not repeat");
  // A thread is excused for as long as it is blocked. Any other must step.
  const blockedAllAlong = new Set(execution.pool.filter((thread) => execution.blockingMutex(thread) !== undefined));
  const idle = new Set(execution.pool);
  for (const turn of cycle) {
    idle.delete(play(turn).thread);
    for (const thread of blockedAllAlong)
      if (execution.blockingMutex(thread) === undefined) blockedAllAlong.delete(thread);
    if (steps.length % PIECES_PER_YIELD === 0) yield;
  }

  if ((kind === "fault") !== (fault !== undefined)) throw new ReplayError(fault ? "it has a fault" : "it has no fault");
  if ((kind === "cycle") !== cycle.length > 0) throw new ReplayError("it is of another kind");
  if (!fault) {
    if (execution.pool.length === 0) throw new ReplayError("it terminates");
    if (!drifts && stateOf(execution) !== stateAfterStem) throw new ReplayError("its cycle does not come back");
    const starved = [...idle].find((thread) => !blockedAllAlong.has(thread));
    if (starved) throw new ReplayError(`it is unfair to thread ${starved.id}`);
  }
  const details = drifts && stateOf(execution) !== stateAfterStem && { drifts };
  const trace = { kind, initial, stem: steps.slice(0, stem.length), cycle: steps.slice(stem.length), ...details };
  return fault ? { trace, fault } : { trace };
}

/** Whatever the threads' ids: the next time round, each takes the part of one that was in its state. */
export function stateOf({ store, pool }: Execution): string {
  return `${store}: ${pool.map(({ state }) => state).sort()}`;
}
