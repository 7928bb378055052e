// What the search for a whole proof comes back with.

import type { Stuck } from "../../fixes/stuck";
import type { Program } from "../../resolve/program";
import type { Expression, Statement, Test } from "../../syntax/tree";

export type Synthesis = Proved | Stuck;

export interface Proved {
  readonly kind: "proved";
  /** It verifies, and what runs is unchanged. */
  readonly program: Program;
}

/** Thrown by an analysis that has nothing to propose. */
export class Impasse extends Error {
  constructor(
    reason: string,
    readonly statement?: Statement,
  ) {
    super(reason);
  }
}

/** These analyses do not follow a test that is a call or an update. */
export function plain(test: Test): Expression {
  if (test.kind === "callTest") throw new Impasse("No proof with signals was found for a test that is a call.");
  return test;
}
