import type { Place } from "../syntax/tree";

/** Why no proof was written. */
export interface Stuck {
  readonly kind: "stuck";
  /** Whole sentences of plain text, with the user's code in backticks. */
  readonly reason: string;
  /** In the program that was given. */
  readonly at: Place | undefined;
}
