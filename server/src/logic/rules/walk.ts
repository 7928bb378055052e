import type { Statement } from "../../syntax/tree";
import type { Proof } from "../proof";
import type { State } from "../state";
import type { StepKind } from "./shared-state";

/** Where in a thread's code the checker is. */
export interface Walk {
  readonly proof: Proof;
  /** `atomic` inside a step that has begun, else `real`. */
  readonly stepKind: Exclude<StepKind, "ghost">;
  /** The states at the jumps out of the nearest loop and procedure. */
  readonly jumps: Record<"break" | "continue" | "return", State[]>;
  /** Checks statements that form a scope. */
  block(walk: Walk, state: State, statements: readonly Statement[]): State;
}

export function noJumps(): Walk["jumps"] {
  return { break: [], continue: [], return: [] };
}
