// The two ways in which a step can be cut short.

import type { Code } from "../../syntax/problem";
import type { Place } from "../../syntax/tree";
import type { Fault } from "../results";

/** The program fails or, in the annotated semantics, is stuck. */
export class FaultError extends Error {
  constructor(
    readonly kind: Fault["kind"],
    readonly code: Code,
    message: string,
    readonly at: Place,
  ) {
    super(message);
  }
}

/** The step is beyond what we can compute. The message is a clause, as in `Exploration.reason`. */
export class LimitError extends Error {}

export function stuck(code: Code, message: string, at: Place): FaultError {
  return new FaultError("stuck", code, message, at);
}
