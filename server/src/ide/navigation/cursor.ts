// Where a cursor stands, worked out from the tokens before it: the text being typed seldom has a tree.

import type { Local } from "../../resolve/program";
import type { SourceFile, Span } from "../../syntax/source-file";
import type { Token } from "../../syntax/tokens";
import { CONTEXTUAL_WORDS, DECLARATION_WORDS, RESOURCE_WORDS, STATEMENT_WORDS, setOf } from "../../syntax/vocabulary";
import { isWord, itemIndexAt, lineEndsIn, tokensOfItem } from "./nearby";

export interface Cursor {
  /** The word that is being typed, which may be empty. */
  readonly word: Span;
  /** The file's own frame, then one for each open bracket. */
  readonly frames: readonly Frame[];
  /** The first of the items whose tokens were read. */
  readonly item: number;
  readonly startsLine: boolean;
  /** The last statement was an `if` that can take an `else`. */
  readonly afterIf: boolean;
}

export interface Frame {
  readonly kind: "statements" | "outline" | "parentheses" | "index";
  readonly opener: string;
  /** The tokens of the statement so far, or all in the brackets. Of inner brackets, only the brackets are kept. */
  phrase: Token[];
  /** The statement so far follows a `fork`. */
  forked: boolean;
  /** The declaration so far follows `inline`. */
  inline: boolean;
  /** The locals that are in scope from here on. */
  readonly locals: SeenLocal[];
  /** Those that the current statement declares: for its own rest, or if variables for what comes after it. */
  pending: SeenLocal[];
}

export interface SeenLocal {
  readonly name: Pick<Token, "text" | "start">;
  readonly role: Local["role"];
  readonly ghost: boolean;
}

const BLOCK_HEADS = setOf("if else while loop for atomic proc");
/** Words that never start a statement if they can go on with the one before. */
const CONTINUING = setOf("if exit skip invariant");
const INDEXED = setOf("signal duty mutex");
const OPERAND_ENDS = setOf("true false True False ) ] credit int bool exit rest skip loop");
const CLOSERS: ReadonlyMap<string, string> = new Map([
  ["}", "{"],
  [")", "("],
  ["]", "["],
]);

/** Nothing inside a comment or a number. */
export function cursorAt(file: SourceFile, offset: number): Cursor | undefined {
  let item = itemIndexAt(file, offset);
  let tokens = tokensOfItem(file, item);
  const touched = tokens.find((token) => token.start < offset && offset <= token.end);
  if (touched && !isWord(touched) && hides(touched, offset)) return undefined;
  const word = tokens.find((token) => isWord(token) && token.start <= offset && offset <= token.end);
  const start = word?.start ?? offset;
  // What is typed after an unfinished item may be cut as an item of its own.
  if (item > 0 && start === file.startOf(item)) tokens = tokensOfItem(file, --item);
  const code = tokens.filter((token) => token.kind !== "comment" && token.end <= start);
  const scanner = new Scanner(file.text);
  for (const [index, token] of code.entries()) scanner.take(token, code[index - 1], code[index + 1]);
  const { frames, afterIf } = scanner;
  const startsLine = lineEndsIn(file.text, code.at(-1)?.end ?? 0, start) > 0;
  return { word: { start, end: word?.end ?? offset }, frames, item, startsLine, afterIf };
}

function hides({ kind, text, end }: Token, offset: number): boolean {
  if (kind === "comment") return offset < end || text.startsWith("//") || !text.endsWith("*/");
  return kind === "number";
}

/** The keyword that says what a statement is, after any `ghost`. */
export function headOf({ phrase }: Frame): string | undefined {
  return keywordOf(phrase[0]?.text === "ghost" ? phrase[1] : phrase[0]);
}

/** In a frame, a word such as `times` is a keyword only where no name could stand. */
export function keywordOf(token: Token | undefined): string | undefined {
  return token?.kind === "keyword" ? token.text : undefined;
}

export function endsOperand({ kind, text }: Token): boolean {
  return kind === "name" || kind === "number" || OPERAND_ENDS.has(text);
}

/** For a frame in parentheses, the word before them. */
export function calleeOf(frames: readonly Frame[], depth: number): Token | undefined {
  const callee = frames[depth]?.kind === "parentheses" ? frames[depth - 1]?.phrase.at(-2) : undefined;
  return callee && isWord(callee) ? callee : undefined;
}

export function commasIn({ phrase }: Frame): number {
  return phrase.filter((token) => token.text === ",").length;
}

/** Whether the frame is inside a `ghost if`. */
export function inGhostIf(frames: readonly Frame[], depth: number): boolean {
  return frames.slice(0, depth).some((frame) => frame.phrase[0]?.text === "ghost" && headOf(frame) === "if");
}

/** Whether the frame lists what a procedure or a family declares. */
export function declaresNames(frames: readonly Frame[], depth: number): boolean {
  const outer = frames[depth - 1];
  const head = outer && headOf(outer);
  if (frames[depth]?.kind !== "parentheses" || (head !== "proc" && !INDEXED.has(head ?? ""))) return false;
  return outer?.phrase.length === 3 || calleeOf(frames, depth)?.text === "returns";
}

function newFrame(kind: Frame["kind"], opener: string): Frame {
  return { kind, opener, phrase: [], forked: false, inline: false, locals: [], pending: [] };
}

class Scanner {
  private readonly root = newFrame("statements", "");
  readonly frames = [this.root];
  afterIf = false;

  constructor(private readonly text: string) {}

  take(read: Token, before: Token | undefined, next: Token | undefined): void {
    const startsLine = (): boolean => lineEndsIn(this.text, before?.end ?? 0, read.start) > 0;
    const token: Token = this.isKeywordHere(read, next, startsLine) ? { ...read, kind: "keyword" } : read;
    const { text } = token;
    this.afterIf = false;
    const opener = CLOSERS.get(text);
    if (opener) {
      this.close(opener, token, next);
      return;
    }
    const starts = token.kind === "keyword" && (STATEMENT_WORDS.has(text) || DECLARATION_WORDS.has(text));
    const continues = CONTINUING.has(text) || this.inHeading || (text === "while" && this.inDuty);
    if (text === ";" || (starts && !continues && startsLine())) this.endStatement();
    if (text === "{") this.openBrace(token, next);
    else if (text === "(" || text === "[") this.openBracket(token);
    else if (text === "fork" && this.top.phrase.length === 0) this.top.forked = true;
    else if (keywordOf(token) === "inline") this.top.inline = true;
    else if (text !== ";") this.add(token);
  }

  private isKeywordHere({ text }: Token, next: Token | undefined, startsLine: () => boolean): boolean {
    if (!CONTEXTUAL_WORDS.has(text)) return false;
    const last = this.top.phrase.at(-1);
    if (text === "times") {
      const takesCount = this.inDuty || calleeOf(this.frames, this.frames.length - 1)?.text === "obs";
      return takesCount && last !== undefined && endsOperand(last);
    }
    const startsItem = this.top === this.root && (!last || (endsOperand(last) && startsLine()));
    return startsItem && (!next || next.kind === "name" || next.text === "proc");
  }

  private get inDuty(): boolean {
    return headOf(this.top) === "duty";
  }

  private get top(): Frame {
    return this.frames.at(-1) ?? this.root;
  }

  private get inHeading(): boolean {
    return declaresNames(this.frames, this.frames.length - 1);
  }

  private add(token: Token): void {
    const { top, frames } = this;
    const before = top.phrase.at(-1)?.text;
    top.phrase.push(token);
    if (token.kind !== "name") return;
    const depth = frames.length - 1;
    if (before === "var") {
      top.pending.push({
        name: token,
        role: "variable",
        ghost: top.phrase[0]?.text === "ghost" || inGhostIf(frames, depth),
      });
    } else if (before === "for") {
      top.pending.push({ name: token, role: "counter", ghost: false });
    } else if (before === "forall" || before === "exists") {
      top.pending.push({ name: token, role: "quantified", ghost: true });
    } else if (this.inHeading && before !== ":") {
      const isIndex = headOf(this.root) !== "proc";
      const role = isIndex ? "index" : calleeOf(frames, depth)?.text === "returns" ? "result" : "parameter";
      frames[depth - 1]?.pending.push({ name: token, role, ghost: isIndex || before === "ghost" });
    }
  }

  private openBracket(token: Token): void {
    const { top } = this;
    const isGroup = token.text === "(" && top.kind === "statements" && top.phrase.length === 0;
    top.phrase.push(token);
    this.frames.push(newFrame(isGroup ? "statements" : token.text === "(" ? "parentheses" : "index", token.text));
  }

  private openBrace(token: Token, next: Token | undefined): void {
    this.leaveExpressions();
    const { top } = this;
    const hasHeading = BLOCK_HEADS.has(headOf(top) ?? "") && top.phrase[1]?.text !== "skip";
    const isForkBody = top.forked && top.phrase.length === 0 && !RESOURCE_WORDS.has(next?.text ?? "");
    const isBlock = hasHeading || isForkBody || top.phrase.at(-1)?.text === "then";
    if (!isBlock && top.phrase.length > 0) this.endStatement();
    top.pending = top.pending.filter(({ role }) => role !== "quantified");
    top.phrase.push(token);
    this.frames.push(newFrame(isBlock ? "statements" : "outline", "{"));
  }

  private close(opener: string, token: Token, next: Token | undefined): void {
    const depth = this.frames.findLastIndex((frame) => frame.opener === opener || frame.opener === "{");
    const closed = this.frames[depth];
    if (closed?.opener !== opener) return;
    this.frames.length = depth;
    const { top } = this;
    top.phrase.push(token);
    if (closed.kind === "outline") top.phrase = [];
    if (closed.kind !== "statements") return;
    if (opener === "(") top.pending = [...closed.locals, ...closed.pending];
    const takesElse = headOf(top) === "if" && top.phrase.at(-3)?.text !== "else";
    if (takesElse && next?.text === "else") return;
    this.endStatement();
    this.afterIf = takesElse;
  }

  private leaveExpressions(): void {
    while (this.top.kind !== "statements") this.frames.pop();
  }

  private endStatement(): void {
    this.leaveExpressions();
    const { top } = this;
    if (!top.forked) for (const local of top.pending) if (local.role === "variable") top.locals.push(local);
    top.pending = [];
    top.phrase = [];
    top.forked = false;
    top.inline = false;
  }
}
