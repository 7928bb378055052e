import type { Verifier } from "../../explain/verifier";
import type { Program } from "../../resolve/program";
import type { Lines } from "../../syntax/lines";
import type { Problem } from "../../syntax/problem";
import type { Place } from "../../syntax/tree";
import { type Diagnostic, diagnosticOf, type Range, rangeIn } from "../diagnostics";

/** A file that is far from right has thousands of problems, and the editor lists them all. */
const MAX_PROBLEMS = 20;

/** What every view is made from. */
export interface Scene {
  readonly program: Program;
  readonly lines: Lines;
  readonly verifier: Verifier;
  /** Of the cursor. */
  readonly offset: number;
  /** The page that was asked for, if not the one at the cursor. */
  readonly page: number | undefined;
}

export function rangeOf({ program, lines }: Scene, place: Place): Range {
  return rangeIn(lines, program.span(place));
}

export function firstDiagnostics({ program, lines }: Scene, problems: readonly Problem[]): Diagnostic[] {
  return problems.slice(0, MAX_PROBLEMS).map((problem) => diagnosticOf(problem, program, lines));
}
