// The tokens of a text without its comments, read on demand and numbered from the start of the current item.

import { Lexer } from "./lexer";
import {
  ASSIGNMENT_OPERATORS,
  COMMENT,
  CONTEXTUAL_WORDS,
  codeOf,
  END,
  NAME,
  terminalOf,
  UNCLOSED_COMMENT,
} from "./vocabulary";

// Tokens are rows of one typed array, since a single item may have millions.
const CODE = 0;
const START = 1;
const STOP = 2;
const LAYOUT = 3;
const ROW = 4;
const INITIAL_ROWS = 64;

/** Where a token ends may depend on the next character, which may take two UTF-16 units. */
const LEXER_LOOKAHEAD = 2;

/** A line that starts with an assignment is never the rest of a declaration. */
const AFTER_ASSIGNED_NAME = new Set([...ASSIGNMENT_OPERATORS, "[", ":"]);

const NAME_CODE = codeOf(NAME);
const FIRST_CONTEXTUAL_CODE = Math.min(...[...CONTEXTUAL_WORDS].map(codeOf));

export class TokenStream {
  private readonly lexer: Lexer;
  private rows = new Int32Array(INITIAL_ROWS * ROW);
  private first = 0;
  private count = 0;
  private furthest = 0;

  constructor(
    private readonly source: string,
    offset: number,
    indent: number,
  ) {
    this.lexer = new Lexer(source, offset, indent);
  }

  code(index: number): number {
    const code = this.field(index, CODE);
    return code < FIRST_CONTEXTUAL_CODE || this.opensDeclaration(index, terminalOf(code)) ? code : NAME_CODE;
  }

  terminal(index: number): string {
    return terminalOf(this.code(index));
  }

  /** Its terminal is that of a name, since only a whole phrase shows whether it is one. */
  isTimes(index: number): boolean {
    return terminalOf(this.field(index, CODE)) === "times";
  }

  text(index: number): string {
    return this.source.slice(this.start(index), this.end(index));
  }

  start(index: number): number {
    return this.field(index, START);
  }

  end(index: number): number {
    return this.field(index, STOP);
  }

  /** The indentation of the line that the token is on. */
  indent(index: number): number {
    return this.field(index, LAYOUT) >> 1;
  }

  startsLine(index: number): boolean {
    return (this.field(index, LAYOUT) & 1) === 1;
  }

  /** No text from this offset on has had a say in the tokens looked at since the last `drop`. */
  reach(): number {
    for (let index = 0; this.lexer.hasReadToEnd && index <= this.furthest; index++) {
      if (this.terminal(index) === UNCLOSED_COMMENT) return Number.POSITIVE_INFINITY;
    }
    return this.end(this.furthest) + LEXER_LOOKAHEAD;
  }

  /** Forgets the first tokens, and numbers the rest from 0. */
  drop(count: number): void {
    this.first += count;
    this.furthest = 0;
  }

  /** Inside an item, a declaration is a mistake, and `obs(duty times 2)` is none. */
  private opensDeclaration(index: number, word: string): boolean {
    if (word === "times") return false;
    const next = this.field(index + 1, CODE);
    if (word === "inline") return terminalOf(next) === "proc";
    if (next !== NAME_CODE && next < FIRST_CONTEXTUAL_CODE) return false;
    if (index > 0) return !this.startsLine(index + 1) && !this.isTimes(index + 1);
    return !this.startsLine(1) || !AFTER_ASSIGNED_NAME.has(terminalOf(this.field(2, CODE)));
  }

  private field(index: number, column: number): number {
    if (index > this.furthest) this.furthest = index;
    while (this.first + index >= this.count) this.read();
    return this.rows[(this.first + index) * ROW + column] ?? 0;
  }

  private read(): void {
    const { lexer } = this;
    let startsLine = false;
    let terminal: string;
    do {
      terminal = lexer.next();
      startsLine ||= lexer.startsLine || terminal === END;
    } while (terminal === COMMENT);
    if (this.count * ROW === this.rows.length) this.makeRoom();
    const row = this.count++ * ROW;
    this.rows[row + CODE] = codeOf(terminal);
    this.rows[row + START] = lexer.start;
    this.rows[row + STOP] = lexer.end;
    this.rows[row + LAYOUT] = lexer.indent * 2 + Number(startsLine);
  }

  private makeRoom(): void {
    const kept = this.rows.subarray(this.first * ROW);
    this.rows = new Int32Array(Math.max(kept.length * 2, INITIAL_ROWS * ROW));
    this.rows.set(kept);
    this.count -= this.first;
    this.first = 0;
  }
}
