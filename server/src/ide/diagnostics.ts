// The one shape in which a problem reaches people, in a terminal or an editor.

import type { Program } from "../resolve/program";
import type { Lines, Position } from "../syntax/lines";
import { type Code, type Problem, severityOf } from "../syntax/problem";
import type { Span } from "../syntax/source-file";

export type { Position };

export interface Range {
  readonly start: Position;
  readonly end: Position;
}

export interface Note {
  readonly message: string;
  readonly range: Range;
}

export interface Diagnostic extends Note {
  readonly code: Code;
  readonly severity: "error" | "warning";
  readonly related?: readonly Note[];
}

export function rangeIn(lines: Lines, span: Span): Range {
  return { start: lines.positionAt(span.start), end: lines.positionAt(span.end) };
}

export function diagnosticOf(problem: Problem, program: Program, lines: Lines): Diagnostic {
  const { code, message, at } = problem;
  const related = problem.related?.map((note) => ({
    message: note.message,
    range: rangeIn(lines, program.span(note.at)),
  }));
  const diagnostic = { code, severity: severityOf(code), message, range: rangeIn(lines, program.span(at)) };
  return related?.length ? { ...diagnostic, related } : diagnostic;
}

/** For what is wrong with a file as a whole. */
export function fileDiagnostic(code: Code, message: string): Diagnostic {
  const start = { line: 0, character: 0 };
  return { code, severity: severityOf(code), message, range: { start, end: start } };
}
