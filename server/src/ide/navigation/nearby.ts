// Tokens and comments around an offset, read from no further back than the item that holds it.

import { lastAtMost } from "../../syntax/lines";
import type { SourceFile, Span } from "../../syntax/source-file";
import { type Token, tokensOf } from "../../syntax/tokens";

export const LINE_END = /\r\n?|\n/g;

/** The index in `file.nodes` of the last item that starts at or before an offset, or -1. */
export function itemIndexAt(file: SourceFile, offset: number): number {
  return lastAtMost(file.nodes.length, (index) => file.startOf(index), offset);
}

/** The span must not start inside a token. */
export function tokensIn(text: string, { start, end }: Span): Token[] {
  return tokensOf(text.slice(start, end)).map((token) => ({
    ...token,
    start: token.start + start,
    end: token.end + start,
  }));
}

/** The tokens of an item, and the comments after it. Index -1 gives the comments before the first. */
export function tokensOfItem(file: SourceFile, index: number): Token[] {
  const start = index < 0 ? 0 : file.startOf(index);
  return tokensIn(file.text, {
    start,
    end: index + 1 < file.nodes.length ? file.startOf(index + 1) : file.text.length,
  });
}

export function isWord({ kind }: Token): boolean {
  return kind === "name" || kind === "keyword";
}

/** The name or keyword that a cursor is in, or touches. */
export function wordAt(file: SourceFile, offset: number): Token | undefined {
  const touched = (token: Token): boolean => isWord(token) && token.start <= offset && offset <= token.end;
  return tokensOfItem(file, itemIndexAt(file, offset)).find(touched);
}

export function lineEndsIn(text: string, start: number, end: number): number {
  return text.slice(start, end).match(LINE_END)?.length ?? 0;
}

const TRAILING_COMMENT = /[ \t;,]*(\/\/.*|\/\*.*?\*\/(?=[ \t]*$))/my;

/** The words of the comments on the lines just above a declaration, or else of the one that ends its line. */
export function commentOn(file: SourceFile, { start, end }: Span): string | undefined {
  const { text } = file;
  const before = tokensOfItem(file, itemIndexAt(file, start - 1)).filter((token) => token.end <= start);
  const comments: string[] = [];
  for (let next = start, token = before.pop(); token?.kind === "comment"; next = token.start, token = before.pop()) {
    const code = before.at(-1);
    const trailsCode = code && code.kind !== "comment" && lineEndsIn(text, code.end, token.start) === 0;
    if (trailsCode || lineEndsIn(text, token.end, next) > 1) break;
    comments.push(token.text);
  }
  TRAILING_COMMENT.lastIndex = end;
  const found = comments.length > 0 ? comments.reverse() : (TRAILING_COMMENT.exec(text)?.slice(1) ?? []);
  return found.flatMap(linesOfComment).join("\n").trim() || undefined;
}

function linesOfComment(comment: string): string[] {
  if (comment.startsWith("//")) return [comment.replace(/^\/+/, "").trim()];
  const lines = comment.slice(2).replace(/\*\/$/, "").split(LINE_END);
  return lines.map((line) => line.trim().replace(/^\*+(\s|$)/, ""));
}
