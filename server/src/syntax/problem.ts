// What every phase reports, and the codes that scripts depend on.

import type { Call, Node, Place } from "./tree";

export const ERROR_CODES = [
  "syntax-error",
  "unknown-name",
  "duplicate-name",
  "type-error",
  "ghost-leak",
  "misplaced-statement",
  "misplaced-resource",
  "missing-credit",
  "missing-obligation",
  "waits-with-obligation",
  "leaked-obligation",
  "invalid-view-shift",
  "no-progress",
  "unbounded-wait",
  "unstable-signal",
  "unsettled",
  "missing-permission",
  "unframed-fact",
  "assertion-failed",
  "precondition-failed",
  "postcondition-failed",
  "invariant-broken",
  "division-by-zero",
  "solver-gave-up",
  "limit-exceeded",
  "unreadable-file",
  "internal-error",
] as const;

export const WARNING_CODES = ["unsatisfiable-assumption", "data-race"] as const;

export type ErrorCode = (typeof ERROR_CODES)[number];
export type Code = ErrorCode | (typeof WARNING_CODES)[number];

export interface Related {
  readonly at: Place;
  readonly message: string;
}

export interface Problem {
  readonly code: Code;
  /** Plain text, with the user's code in backticks. */
  readonly message: string;
  readonly at: Place;
  readonly related?: readonly Related[];
  /** The statement or declaration whose rule failed. Every problem with a proof has it. */
  readonly node?: Node;
  /** If that stands in an inline procedure, the calls that led there, the innermost first. */
  readonly calls?: readonly Call[];
  /** The variable, token, signal, duty or mutex at fault, or `exit` or `rest`. */
  readonly subject?: string;
  /** The item of `waits` that the problem is with, if it is with one alone. */
  readonly awaited?: Node;
  /** The resource that was lacking, as an assertion that may be written at that place, such as `own(x)`. */
  readonly needed?: string;
  /** A cure that is plain from the text alone: a misspelt name, a slip of syntax, or a habit from another language. */
  readonly replacement?: { readonly at: Place; readonly text: string };
}

export function severityOf(code: Code): "error" | "warning" {
  return (WARNING_CODES as readonly Code[]).includes(code) ? "warning" : "error";
}

export function isError(problem: { readonly code: Code }): boolean {
  return severityOf(problem.code) === "error";
}
