import { lineEndOf } from "../syntax/lines";
import type { TextEdit } from "../syntax/source-file";
import { indentUnitOf } from "./layout";

/** Copies a text from left to right while new text is written into it, and knows the line that it is writing. */
export class Writer {
  readonly indentUnit: string;
  /** Added to the indentation of copied lines. */
  shift = "";
  /** Of the line being written. */
  indent = "";
  /** That line holds nothing but its indentation so far. */
  atLineStart = true;
  offset = 0;

  private readonly lineEnd: string;
  private readonly pending: TextEdit[];
  private readonly pieces: string[] = [];

  /** `edits` are made as the copying passes them. */
  constructor(
    readonly source: string,
    edits: readonly TextEdit[],
  ) {
    this.lineEnd = lineEndOf(source);
    this.indentUnit = indentUnitOf(source);
    this.pending = edits.toSorted((a, b) => a.span.start - b.span.start || a.span.end - b.span.end).reverse();
  }

  copyTo(end: number): void {
    const isPassed = ({ span }: TextEdit): boolean => span.start < end || span.end <= end;
    for (let edit = this.pending.at(-1); edit && isPassed(edit); edit = this.pending.at(-1)) {
      this.pending.pop();
      this.copyPlainly(edit.span.start);
      this.write(edit.text.replaceAll("\n", this.lineEnd + this.shift));
      this.skipTo(edit.span.end);
    }
    this.copyPlainly(end);
  }

  skipTo(end: number): void {
    this.offset = Math.max(this.offset, end);
    while ((this.pending.at(-1)?.span.start ?? end) < end) this.pending.pop();
  }

  /** Writes text whose later lines are indented relative to the current one. */
  writeLines(text: string): void {
    this.write(text.replaceAll("\n", this.lineEnd + this.indent));
  }

  newLine(indent: string): void {
    this.write(this.lineEnd + indent);
  }

  write(text: string): void {
    if (text === "") return;
    this.pieces.push(text);
    const lineStart = Math.max(text.lastIndexOf("\n"), text.lastIndexOf("\r")) + 1;
    if (lineStart > 0) {
      this.indent = "";
      this.atLineStart = true;
    }
    if (!this.atLineStart) return;
    const line = text.slice(lineStart);
    const content = line.trimStart();
    this.indent += line.slice(0, line.length - content.length);
    this.atLineStart = content === "";
  }

  finish(): string {
    this.copyTo(this.source.length);
    return this.pieces.join("");
  }

  private copyPlainly(end: number): void {
    if (end <= this.offset) return;
    const text = this.source.slice(this.offset, end);
    this.write(this.shift === "" ? text : text.replace(/(?:\r\n?|\n)(?![\r\n])/g, (lineEnd) => lineEnd + this.shift));
    this.offset = end;
  }
}
