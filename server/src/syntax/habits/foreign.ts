// Where a statement or declaration in the style of another language starts and ends, so that it costs one error.
// No valid statement starts like any of these.

import type { TokenStream } from "../token-stream";
import { END, NAME, NUMBER, setOf } from "../vocabulary";

export const TYPE_WORDS = setOf("int bool boolean long unsigned size_t atomic_int atomic_bool");
export const PROCEDURE_WORDS = setOf("fn func fun function def procedure void");
export const LOCAL_WORDS = setOf("let val auto");
const STARTS_TEST = setOf(`${NAME} ${NUMBER} !`);
const MODIFIERS = setOf("ghost shared const var inline mut static volatile public private pub");

/** No declaration has more words before its name, and no heading worth recovering is longer. */
const MAX_WORDS_BEFORE_NAME = 8;
const MAX_HEADING = 200;

export interface ForeignDeclaration {
  /** Outside all blocks, `int x` may mean either kind of variable. */
  readonly kind: "proc" | "var" | "shared or var";
  /** The token of its name. */
  readonly name: number;
}

/** As in `int x`, `let mut x`, `void f(` or `fn f(`. */
export function foreignDeclarationAt(tokens: TokenStream, start: number): ForeignDeclaration | undefined {
  let isForeign = false;
  let isLocal = false;
  for (let at = start; at <= start + MAX_WORDS_BEFORE_NAME; at++) {
    if (at > start && tokens.startsLine(at)) return undefined;
    const word = tokens.text(at);
    const isBracket = isForeign && (word === "]" || (word === "[" && tokens.terminal(at + 1) === "]"));
    if (isForeign && tokens.terminal(at) === NAME && tokens.terminal(at + 1) !== NAME && !isKnown(word)) {
      return { kind: tokens.terminal(at + 1) === "(" ? "proc" : isLocal ? "var" : "shared or var", name: at };
    }
    if (!isKnown(word) && !isBracket) return undefined;
    isForeign ||= !MODIFIERS.has(word) || word === "mut" || (word === "inline" && tokens.terminal(at + 2) === "(");
    isLocal ||= LOCAL_WORDS.has(word) || word === "var";
  }
  return undefined;
}

function isKnown(word: string): boolean {
  return TYPE_WORDS.has(word) || PROCEDURE_WORDS.has(word) || LOCAL_WORDS.has(word) || MODIFIERS.has(word);
}

export function startsDoLoop(tokens: TokenStream, start: number): boolean {
  return tokens.terminal(start) === NAME && tokens.terminal(start + 1) === "{" && tokens.text(start) === "do";
}

/** But not `elif (…)`, which may be a call. */
export function startsElif(tokens: TokenStream, start: number): boolean {
  if (tokens.terminal(start) !== NAME || !["elif", "elsif", "elseif"].includes(tokens.text(start))) return false;
  return STARTS_TEST.has(tokens.terminal(start + 1)) && !tokens.startsLine(start + 1);
}

/** As in `retry:`, but not `x := 0` or `x: int = 0`. */
export function startsWithLabel(tokens: TokenStream, start: number): boolean {
  if (tokens.terminal(start) !== NAME || tokens.terminal(start + 1) !== ":") return false;
  return tokens.startsLine(start + 2) || !["=", "int", "bool"].includes(tokens.terminal(start + 2));
}

/** The last `;` in the heading `for (…; …; …)`, which may lack its parentheses. */
export function lastSemicolonOfFor(tokens: TokenStream, start: number): number | undefined {
  if (tokens.terminal(start) !== "for" || tokens.terminal(start + 2) === "in") return undefined;
  for (let at = start + 1, seen = 0, depth = 0; at < start + MAX_HEADING; at++) {
    const terminal = tokens.terminal(at);
    if (terminal === END || terminal === "{" || terminal === "}" || (depth <= 0 && tokens.startsLine(at))) break;
    if (terminal === ";" && ++seen === 2) return at;
    depth += Number(terminal === "(") - Number(terminal === ")");
  }
  return undefined;
}
