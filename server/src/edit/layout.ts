// Reading the layout around a node: its line, its indentation, its comments and its `;`.

import type { Span } from "../syntax/source-file";

const COMMENT = /\/\/[^\r\n]*|\/\*[\s\S]*?\*\//g;
const TRIVIA = /(?:\s+|\/\/[^\r\n]*|\/\*[\s\S]*?\*\/)/y;
const REST_OF_LINE = /[^\S\r\n]*(?:\/\*(?:(?!\*\/)[^\r\n])*\*\/[^\S\r\n]*)*(?:\/\/[^\r\n]*)?(?=[\r\n]|$)/y;
const SPACE = /[^\S\r\n]/;

/** What the examples use, for a file that has no indented line to go by. */
const USUAL_INDENT = "  ";

export function commentsIn(text: string): readonly string[] {
  return text.match(COMMENT) ?? [];
}

export function hasLineBreak(text: string, { start, end }: Span): boolean {
  return /[\r\n]/.test(text.slice(start, end));
}

/** The start of the next token. */
export function skipTrivia(text: string, offset: number): number {
  let next = offset;
  for (TRIVIA.lastIndex = next; TRIVIA.test(text); ) next = TRIVIA.lastIndex;
  return next;
}

/** Just past `token` if that comes next, else `offset`. */
export function past(text: string, offset: number, token: string): number {
  const next = skipTrivia(text, offset);
  return text.startsWith(token, next) ? next + token.length : offset;
}

export function spacesBefore(text: string, offset: number): number {
  let start = offset;
  while (SPACE.test(text.charAt(start - 1))) start--;
  return start;
}

export function spacesAfter(text: string, offset: number): number {
  let end = offset;
  while (SPACE.test(text.charAt(end))) end++;
  return end;
}

export function startsLine(text: string, offset: number): boolean {
  const start = spacesBefore(text, offset);
  return start === 0 || /[\r\n]/.test(text.charAt(start - 1));
}

/** The end of the line, if only spaces and comments stand before it. */
export function endOfLine(text: string, offset: number): number | undefined {
  REST_OF_LINE.lastIndex = offset;
  return REST_OF_LINE.test(text) ? REST_OF_LINE.lastIndex : undefined;
}

export function indentAt(text: string, offset: number): string {
  let start = offset;
  while (start > 0 && !/[\r\n]/.test(text.charAt(start - 1))) start--;
  return text.slice(start, spacesAfter(text, start));
}

/** One step of indentation: what the first bracket that opens an indented line adds. */
export function indentUnitOf(text: string): string {
  return /^(?:\S[^\r\n]*)?[{(][ \t]*[\r\n]+([ \t]+)\S/m.exec(text)?.[1] ?? USUAL_INDENT;
}

/** What to cut so that no empty line or doubled space is left where `span` stood. */
export function withItsSpace(text: string, { start, end }: Span): Span {
  const after = spacesAfter(text, end);
  const lineBreak = /^(?:\r\n?|\n|$)/.exec(text.slice(after, after + 2))?.[0];
  if (lineBreak === undefined) {
    return /[);]/.test(text.charAt(after)) ? { start: spacesBefore(text, start), end } : { start, end: after };
  }
  return { start: spacesBefore(text, start), end: startsLine(text, start) ? after + lineBreak.length : after };
}

/** Where the comment lines that introduce the text at `gap.end` begin. A file's opening comment introduces the file. */
export function aboveComments(text: string, gap: Span): number {
  const trivia = text.slice(gap.start, gap.end);
  if (!trivia.includes("//") || trivia.includes("/*")) return gap.end;
  let top = gap.end;
  for (const comment of [...trivia.matchAll(COMMENT)].reverse()) {
    const start = gap.start + comment.index;
    const between = text.slice(start + comment[0].length, top);
    if (!startsLine(text, start) || !/^(?:\r\n?|\n)[^\S\r\n]*$/.test(between)) break;
    top = start;
  }
  return spacesBefore(text, top) === 0 ? gap.end : top;
}
