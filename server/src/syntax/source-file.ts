import type { SyntaxProblem } from "./reported";
import type { Declaration, Place, Statement } from "./tree";

/** A stretch of a whole file, in UTF-16 units from its start. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface TextEdit {
  readonly span: Span;
  readonly text: string;
}

/** One parsed version of a text. It never changes, and later versions share its untouched items. */
export interface SourceFile {
  readonly text: string;
  /** One node for each item, in order. */
  readonly nodes: readonly (Declaration | Statement)[];
  readonly problems: readonly SyntaxProblem[];
  /** Where a place of one of this file's items now stands. */
  span(place: Place): Span;
  /** Where the item of `nodes[index]` starts. */
  startOf(index: number): number;
}

/** The edits must not overlap. Those at one offset are applied in the order given. */
export function applyEdits(text: string, edits: readonly TextEdit[]): string {
  let result = "";
  let copiedTo = 0;
  for (const edit of edits.toSorted((a, b) => a.span.start - b.span.start || a.span.end - b.span.end)) {
    if (edit.span.start < copiedTo) throw new Error("Edits overlap.");
    result += text.slice(copiedTo, edit.span.start) + edit.text;
    copiedTo = edit.span.end;
  }
  return result + text.slice(copiedTo);
}
