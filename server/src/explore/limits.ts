// The bounds of a run and of a search.

import { grouped } from "./text";

export const DEFAULT_SEED = 1;

/** Ample for any small program, and still a table that a terminal can scroll through. */
export const DEFAULT_MAX_STEPS = 10_000;

export const DEFAULT_MAX_STATES = 1_000_000;

/** A search in the editor's background should be over well within a second. */
export const DEFAULT_DIAGNOSIS_STATES = 20_000;

/** Each step of a run looks at the whole pool. */
export const MAX_THREADS_IN_RUN = 10_000;

/** Each state of a search lists its pool, so a program that forks for ever would take quadratic space. */
export const MAX_THREADS_IN_SEARCH = 1_000;

/** Of states, values and edges. With the engine's own needs and the copies made in growing, that stays under 1 GB. */
export const MAX_BYTES = 400 * 2 ** 20;

/** A longer trace or run has snapshots only for half as many steps at each of its ends. */
export const MAX_SNAPSHOTS = 10_000;

export function outOfMemory(bytes: number): string {
  return `its states take more than ${grouped(Math.round(bytes / 2 ** 20))} MB`;
}
