import type { Span } from "../syntax/source-file";
import type { Derivation } from "./derivation";

/** All that is shown of the proof of a program that verifies. */
export interface Proof {
  /** Each procedure, then the main thread. */
  readonly outlines: readonly UnitOutline[];
  /** For a program in the paper's own language. The kernel has accepted it. */
  readonly derivation: Derivation | undefined;
  /** Why a program in the paper's language has no derivation here. */
  readonly note: string | undefined;
  /** For each inference, the statements that it is about. */
  readonly sources: readonly (Span | undefined)[];
}

export interface UnitOutline {
  /** Of the procedure; the main thread has none. */
  readonly procedure: string | undefined;
  readonly lines: readonly OutlineLine[];
}

export interface OutlineLine {
  /** A `state` is an assertion, without braces; `code` is a statement, or a line that opens or closes one. */
  readonly kind: "state" | "code";
  readonly depth: number;
  readonly text: string;
  /** The rule for this statement, or the one that leads to this state. */
  readonly rule: string | undefined;
  readonly span: Span | undefined;
}
