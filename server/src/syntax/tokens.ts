// The tokens of a text, for features that must work where there is no tree.

import { Lexer } from "./lexer";
import type { Span } from "./source-file";
import { COMMENT, CONTEXTUAL_WORDS, END, KEYWORDS, NAME, NUMBER, STRAY, UNCLOSED_COMMENT } from "./vocabulary";

export { KEYWORDS };

export type TokenKind = "name" | "number" | "keyword" | "symbol" | "comment" | "stray";

export interface Token extends Span {
  readonly kind: TokenKind;
  /** As it is written, except that `∗` is given as `*`. */
  readonly text: string;
}

const KINDS: ReadonlyMap<string, TokenKind> = new Map<string, TokenKind>([
  ...[NAME, ...CONTEXTUAL_WORDS].map((terminal) => [terminal, "name"] as const),
  [NUMBER, "number"],
  [COMMENT, "comment"],
  [UNCLOSED_COMMENT, "comment"],
  [STRAY, "stray"],
]);

/** Everything in a text but its spaces, in order. */
export function tokensOf(text: string): Token[] {
  const lexer = new Lexer(text);
  const tokens: Token[] = [];
  for (let terminal = lexer.next(); terminal !== END; terminal = lexer.next()) {
    const { start, end } = lexer;
    const kind = KINDS.get(terminal) ?? (KEYWORDS.has(terminal) ? "keyword" : "symbol");
    tokens.push({ kind, text: kind === "symbol" ? terminal : text.slice(start, end), start, end });
  }
  return tokens;
}
