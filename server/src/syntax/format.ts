// Formats a file by changing only the space between its tokens, so the tree and the comments cannot change.
// The author's line breaks are kept, apart from those that put statements and braces in their places.

import { Layout } from "./layout";
import { lineEndOf } from "./lines";
import type { SourceFile } from "./source-file";
import { type Token, tokensOf } from "./tokens";
import { OPERAND_ENDS, setOf } from "./vocabulary";

const INDENT = "  ";
const BYTE_ORDER_MARK = "\ufeff";
const LINE_ENDS = /\r\n?|\n/g;
/** Two line ends make one blank line. */
const MAX_LINE_ENDS = 2;

const OPENERS = setOf("( [ {");
const CLOSERS = setOf(") ] }");
const TIGHT_BEFORE = setOf(", ; ) ] [");
const TIGHT_AFTER = setOf("( [ .. !");
const APPLIED_WORDS = setOf("obs own credit credits holds");
const JOINS_LINE_BEFORE = setOf(", ; else");
const ALIGNED_WITH_START = setOf(") ] } else");

/** Nothing if the file has a syntax error. */
export function format(file: SourceFile): string | undefined {
  return file.problems.length > 0 ? undefined : new Formatter(file).run();
}

/** A statement, clause or bracket that is open, and the indentation of the line on which it began. */
interface Scope {
  readonly indent: number;
  /** A bracket has none: its closer ends it. */
  readonly end: number | undefined;
}

class Formatter {
  private readonly text: string;
  private readonly lineEnd: string;
  private readonly tokens: readonly Token[];
  private readonly layout: Layout;
  private readonly output: string[] = [];
  private readonly scopes: Scope[] = [];
  private indent = 0;
  /** Where in the old text the current line of the new one starts. */
  private lineStart = 0;
  /** The last two tokens that are no comments. */
  private previous: Token | undefined;
  private beforePrevious: Token | undefined;
  private hasBrokenLine = false;

  constructor(file: SourceFile) {
    this.text = file.text;
    this.lineEnd = lineEndOf(file.text);
    this.tokens = tokensOf(file.text);
    this.layout = new Layout(file);
  }

  run(): string {
    this.tokens.forEach((token, index) => {
      while ((this.scopes.at(-1)?.end ?? Number.POSITIVE_INFINITY) <= token.start) this.scopes.pop();
      const before = this.tokens[index - 1];
      if (before) this.separate(before, token, index);
      if (token.kind === "comment") this.output.push(token.text.trimEnd().replace(LINE_ENDS, this.lineEnd));
      else this.write(token);
    });
    const mark = this.text.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : "";
    return mark + this.output.join("") + (this.tokens.length > 0 ? this.lineEnd : "");
  }

  private write(token: Token): void {
    const { indent, scopes } = this;
    const end = this.layout.extents.get(token.start);
    if (end !== undefined) scopes.push({ indent, end });
    if (token.text === "(" || token.text === "[") scopes.push({ indent, end: undefined });
    if (token.text === ")" || token.text === "]") scopes.pop();
    this.output.push(token.text);
    this.beforePrevious = this.previous;
    this.previous = token;
    this.hasBrokenLine = false;
  }

  private separate(before: Token, token: Token, index: number): void {
    const lineEnds = this.lineEndsBetween(before, token);
    if (lineEnds === 0) {
      this.output.push(this.spaceBetween(before, token, index));
      return;
    }
    const scope = this.scopes.at(-1);
    const isAligned = ALIGNED_WITH_START.has(token.text) || this.layout.blocks.has(token.start);
    this.indent = scope ? scope.indent + Number(!isAligned) : 0;
    this.lineStart = token.start;
    this.hasBrokenLine = true;
    this.output.push(this.lineEnd.repeat(lineEnds) + INDENT.repeat(this.indent));
  }

  private lineEndsBetween(before: Token, token: Token): number {
    const written = this.text.slice(before.end, token.start).match(LINE_ENDS)?.length ?? 0;
    const block = this.layout.blocks.get(token.start);
    const followsClauseLine = block?.firstClause !== undefined && this.lineStart >= block.firstClause;
    const mustBreak = followsClauseLine || this.layout.breaks.has(token.start);
    if (written === 0) return Number(mustBreak && !this.hasBrokenLine);
    if (!mustBreak && before.kind !== "comment" && (block || JOINS_LINE_BEFORE.has(token.text))) return 0;
    const allowsBlankLine = !block && !OPENERS.has(before.text) && !CLOSERS.has(token.text);
    return allowsBlankLine ? Math.min(written, MAX_LINE_ENDS) : 1;
  }

  private spaceBetween(before: Token, token: Token, index: number): string {
    // Comments at the ends of lines may have been lined up on purpose.
    if (token.text.startsWith("//")) return " ".repeat(Math.max(token.start - before.end, 1));
    if (token.kind === "comment") return " ";
    if (TIGHT_BEFORE.has(token.text)) return "";
    if (before.kind === "comment") return " ";
    return this.isTight(before, token, index) ? "" : " ";
  }

  private isTight(before: Token, token: Token, index: number): boolean {
    if (TIGHT_AFTER.has(before.text) || this.layout.tight.has(token.start)) return true;
    const { multiples } = this.layout;
    if (before.text === "-" && (!endsOperand(this.beforePrevious) || multiples.has(before.start))) return true;
    if (multiples.has(token.start)) return false;
    switch (token.text) {
      case "..":
        return before.text !== ",";
      case "(":
        return before.kind === "name" || APPLIED_WORDS.has(before.text);
      case ":": {
        let next = index + 1;
        while (this.tokens[next]?.kind === "comment") next++;
        return !this.layout.alternatives.has(this.tokens[next]?.start ?? 0);
      }
      default:
        return false;
    }
  }
}

function endsOperand(token: Token | undefined): boolean {
  return token !== undefined && (token.kind === "name" || token.kind === "number" || OPERAND_ENDS.has(token.text));
}
