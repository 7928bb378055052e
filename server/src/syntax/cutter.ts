// Cuts tokens into pieces, one for each declaration and statement, so that Ohm can match each piece on its own.
// An error then costs one piece, and neither a long procedure nor a deep one is ever matched whole.

import { foreignDeclarationAt, lastSemicolonOfFor, startsDoLoop, startsElif, startsWithLabel } from "./habits/foreign";
import { MAX_NESTING } from "./nesting";
import { assertionEnd, closerOnLine, opensAssertion, phraseEnd } from "./phrase-end";
import type { TokenStream } from "./token-stream";
import { CLAUSE_WORDS, DECLARATION_WORDS, END, RESOURCE_WORDS, setOf, UNCLOSED_COMMENT } from "./vocabulary";

/** The tokens from `start` up to `end`, with the `;` after them if there is one. */
export interface Piece {
  readonly start: number;
  readonly end: number;
  /** How many blocks, groups and forks are around its innermost statement. */
  readonly depth: number;
  readonly bodies: readonly Body[];
  /** Each `else if` arm is matched as a statement of its own, since there may be any number. */
  readonly laterArms: readonly Piece[];
  /** Whether it stops where a `;` may not be left out. */
  readonly cutShort: boolean;
  /** Where its blocks nest too deeply, in which case they are not cut. */
  readonly tooDeepAt?: number;
}

/** A block or a group: the tokens from `start` up to `end`, with those of its brackets that are there. */
export interface Body {
  readonly start: number;
  readonly end: number;
  readonly closer: "}" | ")";
  readonly opened: boolean;
  readonly closed: boolean;
  readonly pieces: readonly Piece[];
}

const HEADS_OF_BLOCKS = setOf("if else while loop for atomic proc inline");
const TAKERS_OF_INVARIANTS = setOf("while loop for");
const MAY_END_STATEMENT = setOf(`) } { ${END}`);
const STRAY_STARTS = new Set([...setOf(") } ;"), UNCLOSED_COMMENT]);
const NONE: readonly never[] = [];

class TooDeep {
  constructor(readonly at: number) {}
}

/** Cuts the item at token 0. Indentation decides only once the brackets have proved not to balance. */
export function cutItem(tokens: TokenStream): Piece {
  try {
    const byBrackets = new Cutter(tokens, false);
    const piece = byBrackets.piece(0, false);
    const balanced = !byBrackets.metUnclosed && !closesTooEarly(tokens, piece);
    return balanced ? piece : new Cutter(tokens, true).piece(0, false);
  } catch (error) {
    if (!(error instanceof TooDeep)) throw error;
    const end = endOfDeepItem(tokens, error.at);
    return { start: 0, end, depth: 0, bodies: NONE, laterArms: NONE, cutShort: false, tooDeepAt: error.at };
  }
}

/** Whether the lines that are indented under an item go on after its end, up to a `}` that closes nothing. */
function closesTooEarly(tokens: TokenStream, piece: Piece): boolean {
  if (piece.bodies.length === 0 || tokens.indent(piece.end - 1) <= tokens.indent(0)) return false;
  for (let at = piece.end, depth = 0; tokens.terminal(at) !== END; at++) {
    const terminal = tokens.terminal(at);
    if (terminal === "}" && --depth < 0) return true;
    if (tokens.indent(at) <= tokens.indent(0)) return false;
    if (terminal === "{") depth++;
  }
  return false;
}

function endOfDeepItem(tokens: TokenStream, tooDeepAt: number): number {
  for (let at = 0, depth = 0; ; at++) {
    const terminal = tokens.terminal(at);
    if (terminal === END || (at > tooDeepAt && startsDeclaration(tokens, at) && terminal !== "invariant")) return at;
    if (terminal === "{" || terminal === "(") depth++;
    else if (terminal === "}" || terminal === ")") depth--;
    const next = tokens.terminal(at + 1);
    const ends = terminal === ";" || ((terminal === "}" || terminal === ")") && tokens.startsLine(at + 1));
    if (at >= tooDeepAt && depth <= 0 && ends && next !== "else" && next !== ";") return at + 1;
  }
}

/** A declaration that is indented inside a block is a mistake in that block. One that is not ends the block. */
function startsDeclaration(tokens: TokenStream, at: number): boolean {
  if (!tokens.startsLine(at) || tokens.indent(at) > tokens.indent(0)) return false;
  const terminal = tokens.terminal(at);
  return DECLARATION_WORDS.has(terminal) || (terminal === "ghost" && tokens.terminal(at + 1) === "shared");
}

class Cutter {
  metUnclosed = false;
  private at = 0;

  constructor(
    private readonly tokens: TokenStream,
    private readonly byIndentation: boolean,
  ) {}

  /** Takes at least one token. */
  piece(outerDepth: number, inGroup: boolean): Piece {
    const start = this.at;
    const indent = this.tokens.indent(start);
    const bodies: Body[] = [];
    let laterArms: readonly Piece[] = NONE;
    let cutShort = false;
    const depth = this.forks(outerDepth, indent);
    const isForked = this.at > start;
    const first = this.next();
    const isDeclaration = DECLARATION_WORDS.has(first) && this.tokens.startsLine(this.at);
    if (isForked && (first === "}" || isDeclaration)) cutShort = true;
    else if (first === "(") bodies.push(this.body(")", depth, indent));
    else if (first === "{" && !isForked && opensAssertion(this.tokens, this.at)) this.outline(indent);
    else if (first === "{") bodies.push(this.body("}", depth, indent));
    else if (!isForked && STRAY_STARTS.has(first)) {
      // A run of them is one mistake, but inside brackets the next closer may be the right one.
      do this.at++;
      while (depth === 0 ? STRAY_STARTS.has(this.next()) : this.next() === ";");
    } else if (startsWithLabel(this.tokens, this.at)) {
      this.at += 2;
    } else if (startsDoLoop(this.tokens, this.at)) {
      this.doLoop(bodies, depth, indent, inGroup);
    } else if (this.phrase(inGroup)) {
      const isIf = first === "if" || first === "ghost" || first === "else";
      if (this.block(bodies, depth, indent) && isIf) laterArms = this.elses(bodies, depth, indent, inGroup);
      cutShort = bodies.length === 0;
      if (cutShort) this.skipToCloser(start);
      if (cutShort && isIf) this.skipBareElses(inGroup);
    } else if (RESOURCE_WORDS.has(first)) this.skipToCloser(start);
    else cutShort = this.next() !== ";" && !MAY_END_STATEMENT.has(this.next());
    if (this.next() === ";") this.at++;
    return { start, end: this.at, depth, bodies, laterArms, cutShort };
  }

  private next(): string {
    return this.tokens.terminal(this.at);
  }

  /** Takes each `fork` and its outline step. A fork and the brackets around its body are one level. */
  private forks(outerDepth: number, indent: number): number {
    let depth = outerDepth;
    while (this.next() === "fork") {
      const fork = this.at++;
      if (this.next() === "{" && this.isHandover()) {
        this.outline(indent);
        if (this.next() === ";") this.at++;
      }
      if (this.next() !== "{" && this.next() !== "(" && ++depth > MAX_NESTING) throw new TooDeep(fork);
    }
    return depth;
  }

  private isHandover(): boolean {
    return opensAssertion(this.tokens, this.at) && this.tokens.terminal(assertionEnd(this.tokens, this.at)) === "}";
  }

  private outline(indent: number): void {
    const { tokens } = this;
    this.at = assertionEnd(this.tokens, this.at);
    if (this.next() === ";" && tokens.terminal(this.at + 1) === "}" && !tokens.startsLine(this.at + 1)) this.at++;
    if (this.next() === "}" && !this.isOutdented(indent)) this.at++;
  }

  private doLoop(bodies: Body[], depth: number, indent: number, inGroup: boolean): void {
    this.at++;
    this.block(bodies, depth, indent);
    if (this.next() !== "while") return;
    const end = phraseEnd(this.tokens, this.at, { inGroup, isHeading: false, takesInvariant: false });
    if (this.tokens.terminal(end) !== "{") this.at = end;
  }

  /** In `if (c) a; else b;`, the braces are left out once. */
  private skipBareElses(inGroup: boolean): void {
    const { tokens } = this;
    while (this.next() === ";" && tokens.terminal(this.at + 1) === "else") {
      const end = phraseEnd(tokens, this.at + 1, { inGroup, isHeading: false, takesInvariant: false });
      if (tokens.terminal(end) !== ";") return;
      this.at = end;
    }
  }

  /** Takes a simple statement or a heading, and says whether a block must follow. */
  private phrase(inGroup: boolean): boolean {
    const { tokens, at: start } = this;
    const first = this.next();
    const second = tokens.terminal(start + 1);
    const isSpin = first === "loop" && second === "skip";
    const isOwnHeading = !isSpin && (HEADS_OF_BLOCKS.has(first) || (first === "ghost" && second === "if"));
    const isHeading = isOwnHeading || startsElif(tokens, start) || foreignDeclarationAt(tokens, start)?.kind === "proc";
    const takesInvariant = isHeading ? TAKERS_OF_INVARIANTS.has(first) : first === "mutex";
    const semicolon = lastSemicolonOfFor(tokens, start);
    this.at = semicolon
      ? phraseEnd(tokens, semicolon + 1, { inGroup: false, isHeading, takesInvariant })
      : phraseEnd(tokens, start, { inGroup, isHeading, takesInvariant });
    if (this.at === start || isSpin) return false;
    const mentions = (wanted: (terminal: string) => boolean): boolean => {
      for (let at = start; at < this.at; at++) if (wanted(tokens.terminal(at))) return true;
      return false;
    };
    if (isHeading || (first === "await" && mentions((terminal) => terminal === "then"))) return true;
    if (this.next() !== "{") return first === "await" && this.isIndented(tokens.indent(start)) && this.next() !== ";";
    // Only an outline step may follow a simple statement, so any other braces belong to a misspelt heading.
    if (opensAssertion(tokens, this.at)) return false;
    return !tokens.startsLine(this.at) || mentions((terminal) => CLAUSE_WORDS.has(terminal));
  }

  /** After a `{` was left out, takes the line up to its `}`, unless that may close a block that the line opened. */
  private skipToCloser(start: number): void {
    const closer = start === 0 || this.tokens.startsLine(start) ? closerOnLine(this.tokens, this.at) : undefined;
    if (closer !== undefined) this.at = closer + 1;
  }

  private isIndented(indent: number): boolean {
    const { tokens, at } = this;
    return (
      tokens.startsLine(at) &&
      tokens.indent(at) > indent &&
      this.next() !== END &&
      this.next() !== "}" &&
      this.next() !== ")"
    );
  }

  /** Takes a heading's block. If the `{` is missing, the lines indented under the heading are taken for it. */
  private block(bodies: Body[], depth: number, indent: number): boolean {
    if (this.next() !== "{" && !this.isIndented(indent)) return false;
    bodies.push(this.body("}", depth, indent));
    return true;
  }

  private elses(bodies: Body[], depth: number, indent: number, inGroup: boolean): readonly Piece[] {
    const arms: Piece[] = [];
    let lastBodies = bodies;
    while (startsElif(this.tokens, this.at) || (this.next() === "else" && this.tokens.terminal(this.at + 1) === "if")) {
      const start = this.next() === "else" ? ++this.at : this.at;
      lastBodies = [];
      this.phrase(inGroup);
      const cutShort = !this.block(lastBodies, depth, indent);
      arms.push({ start, end: this.at, depth, bodies: lastBodies, laterArms: NONE, cutShort });
    }
    if (this.next() !== "else") return arms;
    this.phrase(inGroup);
    this.block(lastBodies, depth, indent);
    const last = arms.pop();
    return last ? [...arms, { ...last, end: this.at }] : arms;
  }

  private body(closer: Body["closer"], outerDepth: number, indent: number): Body {
    const { tokens, at: start } = this;
    if (outerDepth >= MAX_NESTING) throw new TooDeep(start);
    const opened = this.next() === (closer === "}" ? "{" : "(");
    const byIndentation = this.byIndentation || !opened;
    if (opened) this.at++;
    const pieces: Piece[] = [];
    for (; ; pieces.push(this.piece(outerDepth + 1, closer === ")"))) {
      const terminal = this.next();
      const offset = byIndentation && tokens.startsLine(this.at) ? tokens.indent(this.at) - indent : undefined;
      if (terminal === closer && (offset ?? 0) === 0) {
        return { start, end: ++this.at, closer, opened, closed: true, pieces };
      }
      const isOver = terminal === END || (terminal === "}" && closer === ")") || startsDeclaration(tokens, this.at);
      if (isOver || (offset !== undefined && offset <= 0)) {
        this.metUnclosed ||= opened;
        return { start, end: this.at, closer, opened, closed: false, pieces };
      }
    }
  }

  private isOutdented(indent: number): boolean {
    return this.byIndentation && this.tokens.startsLine(this.at) && this.tokens.indent(this.at) < indent;
  }
}
