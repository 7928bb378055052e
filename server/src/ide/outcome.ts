// What is known of whether a program ends, and the evidence.

import type { Exploration, Invalidity } from "../explore/results";
import type { Unproved } from "../infer/complete";
import type { Report } from "../solver/report";
import type { Span } from "../syntax/source-file";

export type Outcome = Proved | Refuted | Open | Invalid;

export type AnswerKind = Outcome["answer"];

export interface Proved {
  readonly answer: "proved";
  /** The proof was found by the search, and is not in the text. */
  readonly inferred: boolean;
  /** Of the text with its proof. It is verified. */
  readonly report: Report;
}

export interface Refuted {
  readonly answer: "diverges" | "fails";
  readonly exploration: Exploration;
  /** The loop that never ends, or what fails. */
  readonly span: Span;
}

/** No run was found that goes wrong, and no proof. With `bounded`, all runs were tried at some constants. */
export interface Open {
  readonly answer: "bounded" | "unknown";
  readonly exploration: Exploration;
  readonly stuck: Unproved;
}

export interface Invalid {
  readonly answer: "invalid";
  /** The first of them. */
  readonly error: Invalidity;
}

const ANSWER_CODES: readonly string[] = ["diverges", "proved", "bounded", "unknown"] satisfies AnswerKind[];

/** Where in the manual a diagnostic's code is explained. */
export function sectionOf(code: string): string {
  return ANSWER_CODES.includes(code) ? "answer.md" : `diagnostics.md#${code}`;
}
