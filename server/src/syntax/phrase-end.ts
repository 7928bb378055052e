// Where a stretch of tokens without blocks ends. Line breaks count only where a valid program could not go on.

import { foreignDeclarationAt } from "./habits/foreign";
import type { TokenStream } from "./token-stream";
import {
  ASSIGNMENT_OPERATORS,
  CLAUSE_WORDS,
  DECLARATION_WORDS,
  END,
  NAME,
  OPERAND_ENDS,
  STATEMENT_WORDS,
  STRAY,
  setOf,
  UNCLOSED_COMMENT,
} from "./vocabulary";

export interface Surroundings {
  /** Whether a `)` may close a group around the phrase. */
  readonly inGroup: boolean;
  /** Whether a block must follow the phrase. */
  readonly isHeading: boolean;
  /** Whether `invariant` is one of the phrase's clauses, rather than a declaration. */
  readonly takesInvariant: boolean;
}

const IN_OUTLINE: Surroundings = { inGroup: false, isHeading: false, takesInvariant: false };

const HARD_ENDS = setOf(`; { } ${END}`);
const FINAL_WORDS = setOf(`exit skip break continue return cancel credit True False int bool ${STRAY}`);
const BEFORE_END = new Set([...OPERAND_ENDS, ...FINAL_WORDS, ...setOf("intro loop atomic else then")]);
const AFTER_END = new Set([...STATEMENT_WORDS, ...DECLARATION_WORDS, ...HARD_ENDS, "else"]);
const BEFORE_ASSIGNED_NAME = setOf("var const ghost");
const BEFORE_APPLIED_NAME = setOf(
  "= , ( ! waits intro proc signal duty settles mutex if while await return acquire release",
);

/** No index or list of arguments that is worth recovering is longer, and a bound keeps the scan linear. */
const MAX_LOOKAHEAD = 200;

/** The first token after the phrase that starts at `start`. */
export function phraseEnd(tokens: TokenStream, start: number, around: Surroundings): number {
  let depth = 0;
  for (let at = start; ; at++) {
    const terminal = tokens.terminal(at);
    if (HARD_ENDS.has(terminal) && (at === start || !isSlip(tokens, at, depth, around))) return at;
    if (at > start && tokens.startsLine(at) && startsAnew(tokens, at, depth, around)) return at;
    if (terminal === UNCLOSED_COMMENT) return at + 1;
    const mayEndOutline = around === IN_OUTLINE && depth === 0 && OPERAND_ENDS.has(tokens.terminal(at - 1));
    if (mayEndOutline && STATEMENT_WORDS.has(terminal) && opensBlock(tokens, at)) return at;
    if (terminal === "(") depth++;
    else if (terminal === ")" && depth > 0) depth--;
    else if (terminal === ")" && around.inGroup) return at;
  }
}

/** Whether a `;` or brace has strayed into a phrase: what is before it is unfinished, and what follows is the rest. */
function isSlip(tokens: TokenStream, at: number, depth: number, { isHeading }: Surroundings): boolean {
  const terminal = tokens.terminal(at);
  const awaitsBlock = isHeading && terminal !== "{";
  const isFinished = BEFORE_END.has(tokens.terminal(at - 1)) || isIncrement(tokens, at - 2);
  if (terminal === END || (depth === 0 && !awaitsBlock && isFinished)) return false;
  const next = tokens.terminal(at + 1);
  const isClause = CLAUSE_WORDS.has(next) && tokens.indent(at + 1) > tokens.indent(0);
  if (isHeading && (isClause || (terminal === ";" && next === "{" && !opensAssertion(tokens, at + 1)))) return true;
  if (tokens.startsLine(at + 1) || (terminal === "{" && closerOnLine(tokens, at + 1) !== undefined)) return false;
  if (next === NAME) return !isAssigned(tokens, at + 1) && (depth > 0 || tokens.terminal(at + 2) !== "(");
  return next === ")" ? depth > 0 : !AFTER_END.has(next);
}

function isIncrement(tokens: TokenStream, at: number): boolean {
  return at >= 0 && ["+", "-"].includes(tokens.terminal(at)) && tokens.terminal(at + 1) === tokens.terminal(at);
}

/** The first `}` in the rest of a line that closes something from before `start`. */
export function closerOnLine(tokens: TokenStream, start: number): number | undefined {
  for (let at = start, depth = 0; at < start + MAX_LOOKAHEAD && !tokens.startsLine(at); at++) {
    if (tokens.terminal(at) === "{") depth++;
    else if (tokens.terminal(at) === "}" && --depth < 0) return at;
  }
  return undefined;
}

function startsAnew(tokens: TokenStream, at: number, depth: number, around: Surroundings): boolean {
  const before = tokens.terminal(at - 1);
  const terminal = tokens.terminal(at);
  switch (terminal) {
    case NAME:
      return nameStartsAnew(tokens, at, depth);
    case "while":
      return tokens.terminal(0) !== "duty" || hasAmount(tokens, at);
    case "int":
    case "bool":
      return foreignDeclarationAt(tokens, at) !== undefined && depth === 0;
    case "proc":
      return before !== "inline";
    case "invariant":
      return !around.takesInvariant;
    case "exit":
      return before !== "waits" && before !== ",";
    case "skip":
      return before !== "loop";
    case "if":
      return before !== "ghost" && !(depth > 0 && !opensBlock(tokens, at));
    case "ghost":
      return !(depth > 0 && tokens.terminal(at + 1) === NAME && tokens.terminal(at + 2) === ":");
    case "var":
    case "intro":
    case "cancel":
    case "shared":
      return before !== "ghost";
    default:
      return STATEMENT_WORDS.has(terminal) || DECLARATION_WORDS.has(terminal);
  }
}

/** Whether the duty that is being cut has had its `while` or `times` before this token. */
function hasAmount(tokens: TokenStream, end: number): boolean {
  for (let at = 1; at < end; at++) {
    if (tokens.terminal(at) === "while" || (tokens.isTimes(at) && OPERAND_ENDS.has(tokens.terminal(at - 1))))
      return true;
  }
  return false;
}

function nameStartsAnew(tokens: TokenStream, at: number, depth: number): boolean {
  const before = tokens.terminal(at - 1);
  // These words may be operators, Obligo's own or another language's, that join two lines.
  const isOperator = (word: number): boolean =>
    word > 0 &&
    OPERAND_ENDS.has(tokens.terminal(word - 1)) &&
    (tokens.isTimes(word) ? depth > 0 || tokens.terminal(0) === "duty" : ["and", "or"].includes(tokens.text(word)));
  if (isOperator(at) || before === "return") return isAssigned(tokens, at);
  if (!isOperator(at - 1) && (OPERAND_ENDS.has(before) || FINAL_WORDS.has(before))) return true;
  if (isAssigned(tokens, at)) return !BEFORE_ASSIGNED_NAME.has(before);
  if (tokens.terminal(at + 1) !== "(") return false;
  return !BEFORE_APPLIED_NAME.has(before) || (depth > 0 && tokens.terminal(afterBrackets(tokens, at + 1)) === ";");
}

/** Tells the `if` of a statement from that of an item in `obs`, which a `)` follows before any block. */
function opensBlock(tokens: TokenStream, start: number): boolean {
  for (let at = start, depth = 0; depth >= 0 && at < start + MAX_LOOKAHEAD; at++) {
    const terminal = tokens.terminal(at);
    if (HARD_ENDS.has(terminal)) return true;
    depth += Number(terminal === "(") - Number(terminal === ")");
  }
  return false;
}

function isAssigned(tokens: TokenStream, name: number): boolean {
  const after = tokens.terminal(name + 1) === "[" ? afterBrackets(tokens, name + 1) : name + 1;
  const terminal = tokens.terminal(after);
  return ASSIGNMENT_OPERATORS.has(terminal) || (terminal === ":" && tokens.terminal(after + 1) === "=");
}

function afterBrackets(tokens: TokenStream, open: number): number {
  for (let at = open, depth = 0; at < open + MAX_LOOKAHEAD && !HARD_ENDS.has(tokens.terminal(at)); at++) {
    const terminal = tokens.terminal(at);
    if (terminal === "(" || terminal === "[") depth++;
    else if ((terminal === ")" || terminal === "]") && --depth === 0) return at + 1;
  }
  return open;
}

/** The first token after the assertion that follows the `{` at `open`. */
export function assertionEnd(tokens: TokenStream, open: number): number {
  return phraseEnd(tokens, open + 1, IN_OUTLINE);
}

/** Whether the `{` at `open` starts an assertion, judging by all up to the next `;` or brace. */
export function opensAssertion(tokens: TokenStream, open: number): boolean {
  let first = open + 1;
  while (tokens.terminal(first) === "(") first++;
  const terminal = tokens.terminal(first);
  if (HARD_ENDS.has(terminal) || terminal === ")" || STATEMENT_WORDS.has(terminal)) return false;
  if (terminal === NAME && tokens.terminal(first + 1) === "(") return false;
  const end = assertionEnd(tokens, open);
  for (let at = first; at < end; at++) {
    if (ASSIGNMENT_OPERATORS.has(tokens.terminal(at))) return terminal !== NAME;
    if (at + 2 === end && isIncrement(tokens, at)) return false;
  }
  return true;
}
