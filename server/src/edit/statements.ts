// Writes a file out again with statements added to its lists and taken from them.

import { needsSemicolon } from "../syntax/print";
import type { SourceFile, Span } from "../syntax/source-file";
import type { Block, Declaration, Fork, Group, Item, Node, Statement } from "../syntax/tree";
import { childrenOf } from "../syntax/walk";
import {
  aboveComments,
  commentsIn,
  endOfLine,
  hasLineBreak,
  past,
  spacesAfter,
  spacesBefore,
  startsLine,
  withItsSpace,
} from "./layout";
import type { Writer } from "./writer";

export type Entry = Statement | Declaration;

/** New entries carry their own `;`. An empty one stands for a blank line. */
export interface ListChanges {
  readonly before: Map<Entry, string[]>;
  readonly after: Map<Entry, string[]>;
  /** What goes into a block or group that is empty, or into an empty file. */
  readonly into: Map<Block | Group | undefined, string[]>;
  readonly removed: Set<Node>;
  readonly touched: Set<Item>;
}

export class ListRewriter {
  private readonly text: string;

  /** With `spread`, each entry of a list that gains one gets a line of its own. */
  constructor(
    private readonly file: SourceFile,
    private readonly changes: ListChanges,
    private readonly out: Writer,
    private readonly spread: boolean,
  ) {
    this.text = file.text;
  }

  rewrite(): string {
    const { nodes } = this.file;
    this.list(nodes, this.spread && this.gains(nodes) ? "" : undefined);
    const last = this.changes.into.get(undefined) ?? [];
    if (last.length > 0) this.out.copyTo(this.text.length);
    for (const entry of last) {
      if (!this.out.atLineStart) this.out.newLine("");
      this.out.writeLines(`${entry}\n`);
    }
    return this.out.finish();
  }

  private gains(entries: readonly Entry[]): boolean {
    return entries.some((entry) => this.changes.before.has(entry) || this.changes.after.has(entry));
  }

  /** With an `indent`, each entry is put on a line of its own. */
  private list(entries: readonly Entry[], indent: string | undefined, terminateLast = false): void {
    const { before, after, removed, touched } = this.changes;
    let previousEnd = this.out.offset;
    entries.forEach((entry, index) => {
      const { start, end } = this.file.span(entry);
      const next = entries[index + 1];
      const gapStart = previousEnd;
      previousEnd = end;
      if (indent === undefined && !touched.has(entry.item) && !(next && touched.has(next.item))) return;
      if (indent !== undefined) this.breakLine(start, indent);
      this.writeBefore(before.get(entry) ?? [], gapStart, start);
      const added = after.get(entry) ?? [];
      const stop = past(this.text, end, ";");
      if (removed.has(entry)) {
        this.replaceEntry({ start, end: stop }, added);
        return;
      }
      this.out.copyTo(start);
      const lineIndent = this.out.atLineStart ? this.out.indent : undefined;
      if (touched.has(entry.item)) this.descend(entry);
      this.out.copyTo(end);
      const followed = next ? before.has(next) || removed.has(next) : terminateLast;
      if (stop === end && (followed || added.length > 0) && this.endsOpen(entry)) this.out.write(";");
      this.out.copyTo(stop);
      this.writeAfter(added, lineIndent, indent !== undefined);
    });
  }

  /** Its comments stay. */
  private replaceEntry(span: Span, entries: readonly string[]): void {
    const comments = commentsIn(this.text.slice(span.start, span.end)).map((it) => it.replace(/\r\n?[ \t]*/g, "\n"));
    const written = [...comments, ...entries];
    if (written.length === 0) {
      const cut = withItsSpace(this.text, span);
      this.cut(cut.start < this.out.offset ? { start: span.start, end: spacesAfter(this.text, span.end) } : cut);
      return;
    }
    const staysOpen = written.at(-1)?.startsWith("//") && !/^[^\S\r\n]*[\r\n]/.test(this.text.slice(span.end));
    this.writeBefore(staysOpen ? written : written.slice(0, -1), span.start, span.start);
    this.cut(span);
    if (!staysOpen) this.out.writeLines(written.at(-1) ?? "");
  }

  private cut({ start, end }: Span): void {
    this.out.copyTo(start);
    this.out.skipTo(end);
  }

  private breakLine(offset: number, indent: string): void {
    if (startsLine(this.text, offset)) return;
    this.cut({ start: spacesBefore(this.text, offset), end: offset });
    if (!this.out.atLineStart) this.out.newLine(indent);
  }

  private writeBefore(entries: readonly string[], gapStart: number, start: number): void {
    if (entries.length === 0) return;
    this.out.copyTo(aboveComments(this.text, { start: gapStart, end: start }));
    const { atLineStart, indent } = this.out;
    for (const entry of entries) {
      this.out.writeLines(entry);
      if (atLineStart || entry.startsWith("//")) this.out.newLine(indent);
      else if (entry !== "") this.out.write(" ");
    }
  }

  private writeAfter(entries: readonly string[], indent: string | undefined, spread: boolean): void {
    if (entries.length === 0) return;
    const lineEnd = indent === undefined ? undefined : endOfLine(this.text, this.out.offset);
    if (lineEnd !== undefined) this.out.copyTo(lineEnd);
    for (const entry of entries) {
      if (indent !== undefined && (spread || lineEnd !== undefined)) this.out.newLine(entry === "" ? "" : indent);
      else if (entry !== "") this.out.write(" ");
      this.out.writeLines(entry);
    }
  }

  private descend(node: Node): void {
    if (node.kind === "block" || node.kind === "group") this.bracketed(node);
    else if (node.kind === "fork" && this.needsBrackets(node)) this.addBrackets(node);
    else for (const child of childrenOf(node)) this.descendOrCut(child);
  }

  /** The outline step of `fork { A } c` stands in no list. */
  private descendOrCut(node: Node): void {
    if (this.changes.removed.has(node)) this.replaceEntry(this.file.span(node), []);
    else if (node.kind !== "assertion") this.descend(node);
  }

  private bracketed(list: Block | Group): void {
    const { start, end } = this.file.span(list);
    const inside = { start: start + 1, end: end - 1 };
    this.out.copyTo(inside.start);
    const outer = this.out.indent;
    const inner = outer + this.out.indentUnit;
    const first = this.changes.into.get(list) ?? [];
    const spread = this.spread && (first.length > 0 || this.gains(list.statements));
    this.writeAfter(first, spread || hasLineBreak(this.text, inside) ? inner : undefined, spread);
    if (first.length > 0 && !spread && inside.start === inside.end) this.out.write(" ");
    this.list(list.statements, spread ? inner : undefined, spread);
    if (spread) this.breakLine(inside.end, outer);
  }

  private needsBrackets(fork: Fork): boolean {
    return this.gains(looseEntries(fork)) || this.changes.removed.has(fork.body);
  }

  private addBrackets(fork: Fork): void {
    const entries = looseEntries(fork);
    const { start, end } = this.file.span(fork);
    const stop = past(this.text, end, ";");
    this.out.copyTo(start);
    const { indent, shift } = this.out;
    const spread = this.spread || (this.out.atLineStart && endOfLine(this.text, stop) !== undefined);
    this.out.copyTo(start + "fork".length);
    this.out.write(" {");
    if (spread && !startsLine(this.text, this.file.span(entries[0] ?? fork).start)) {
      this.out.shift += this.out.indentUnit;
    }
    this.list(entries, spread ? indent + this.out.indentUnit : undefined, true);
    this.out.shift = shift;
    if (spread) this.out.newLine(indent);
    this.out.write(spread ? "}" : " }");
  }

  /** Whether a `;` must part it from what follows. */
  private endsOpen(entry: Entry | Block): boolean {
    if (entry.kind === "fork") return !this.needsBrackets(entry) && this.endsOpen(entry.body);
    return needsSemicolon(entry);
  }
}

/** What stands after `fork` outside any braces. */
function looseEntries({ handover, body }: Fork): readonly Statement[] {
  return [handover, body].filter((node): node is Statement => node !== undefined && node.kind !== "block");
}
