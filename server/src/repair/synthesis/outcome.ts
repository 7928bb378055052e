// What the search for a whole proof comes back with.

import type { Program } from "../../resolve/program";
import type { Place, Statement } from "../../syntax/tree";

export type Synthesis = Proved | Stuck;

export interface Proved {
  readonly kind: "proved";
  /** It verifies, and what runs is unchanged. */
  readonly program: Program;
}

export interface Stuck {
  readonly kind: "stuck";
  /** Whole sentences of plain text, with the user's code in backticks. */
  readonly reason: string;
  /** In the program that was given. */
  readonly at: Place | undefined;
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
