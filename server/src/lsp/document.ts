import { ErrorCodes, type TextEdit as LspEdit, type Position, type Range, ResponseError } from "vscode-languageserver";
import { loadProgram } from "../resolve/load";
import type { Program } from "../resolve/program";
import { Lines } from "../syntax/lines";
import type { Span, TextEdit } from "../syntax/source-file";
import type { Place } from "../syntax/tree";

/** One version of a document, which never changes, and the way between its offsets and the protocol's positions. */
export class OpenDocument {
  #lines: Lines | undefined;
  #program: Program | undefined;
  /** The last version that was loaded, until this one is. */
  #earlier: Program | undefined;

  constructor(
    readonly uri: string,
    readonly version: number,
    readonly text: string,
    previous?: OpenDocument,
  ) {
    this.#earlier = previous && (previous.#program ?? previous.#earlier);
  }

  /** Loaded at the first use, so that a version that is overtaken at once costs nothing. */
  get program(): Program {
    this.#program ??= loadProgram(this.text, this.#earlier);
    this.#earlier = undefined;
    return this.#program;
  }

  get lines(): Lines {
    this.#lines ??= new Lines(this.text);
    return this.#lines;
  }

  offsetAt(position: Position): number {
    // It comes from the client as it is.
    if (!Number.isInteger(position?.line) || !Number.isInteger(position.character)) {
      throw new ResponseError(ErrorCodes.InvalidParams, "A position needs a `line` and a `character`.");
    }
    return this.lines.offsetAt(position);
  }

  positionAt(offset: number): Position {
    return this.lines.positionAt(offset);
  }

  spanOf(range: Range): Span {
    return { start: this.offsetAt(range?.start), end: this.offsetAt(range?.end) };
  }

  rangeOf(where: Span | Place): Range {
    const span = "item" in where ? this.program.span(where) : where;
    return { start: this.positionAt(span.start), end: this.positionAt(span.end) };
  }

  editsOf(edits: readonly TextEdit[]): LspEdit[] {
    return edits.map((edit) => ({ range: this.rangeOf(edit.span), newText: edit.text }));
  }
}
