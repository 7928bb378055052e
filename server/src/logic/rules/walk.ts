import type { Parameter, Statement } from "../../syntax/tree";
import { isGhostStatement } from "../../syntax/walk";
import type { Proof } from "../proof";
import type { State } from "../state";
import { endStep } from "./steps";

/** Where in a thread's code the checker is. */
export interface Walk {
  readonly proof: Proof;
  /** Within `atomic`, the `then` of an `await`, or `ghost if`. */
  readonly isOneStep: boolean;
  /** Of the nearest procedure, inline or not. */
  readonly result: Parameter | undefined;
  /** The states at the jumps out of the nearest loop and procedure. */
  readonly jumps: Record<"break" | "continue" | "return", State[]>;
  /** Checks statements that form a scope. */
  block(walk: Walk, state: State, statements: readonly Statement[]): State;
}

export function noJumps(): Walk["jumps"] {
  return { break: [], continue: [], return: [] };
}

/** Ghost statements take no time, so they join a step that is still open. Anything else ends it. */
export function leadUpTo(walk: Walk, state: State, next: Statement | undefined): State {
  return walk.isOneStep || (next && isGhostStatement(next)) ? state : endStep(walk.proof, state);
}
