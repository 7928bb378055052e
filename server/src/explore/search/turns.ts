// Schedules that name a thread for each step.

import type { Event, Execution } from "../execution";
import type { Trace } from "../results";

/** The id of the thread that steps, and the values that it chooses. */
export interface Turn {
  readonly thread: number;
  readonly chosen: readonly bigint[];
}

export interface Schedule {
  readonly kind: Trace["kind"];
  readonly stem: readonly Turn[];
  readonly cycle: readonly Turn[];
  /** The cycle repeats with other values each time. */
  readonly drifts?: true;
}

/** Gives a clause that says why, if it is no step of the program. */
export function takeTurn(execution: Execution, turn: Turn): Event | string {
  const thread = execution.pool.find(({ id }) => id === turn.thread);
  if (!thread) return `there is no thread ${turn.thread}`;
  const choices = [...turn.chosen];
  let isInRange = true;
  const event = execution.step(thread, (low, high) => {
    const value = choices.shift() ?? high;
    isInRange &&= low <= value && value < high;
    return value;
  });
  if (!isInRange) return "a choice is out of its range";
  return event.transition?.kind === "blocked" ? `thread ${turn.thread} is blocked` : event;
}
