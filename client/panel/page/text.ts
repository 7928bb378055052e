// Code and prose as elements.

import { type Child, el } from "./dom";
import { KEYWORDS } from "./keywords";

const WORD = /([\p{L}\p{N}\p{M}_]+)/u;

const NUMBER = /^\d+$/;

/** Obligations and credits have one colour each, wherever they stand. */
const STYLES: ReadonlyMap<string, string> = new Map([
  ["obs", "word-owed"],
  ["credit", "word-credit"],
  ["credits", "word-credit"],
  ["own", "word-own"],
]);

export function code(text: string): HTMLElement {
  return el("code", "", text.split(WORD).map(coloured));
}

function coloured(word: string): Child {
  const className = STYLES.get(word) ?? (KEYWORDS.has(word) ? "word-keyword" : NUMBER.test(word) && "word-number");
  return className ? el("span", className, word) : word;
}

export function namesIn(text: string): string[] {
  return text.split(WORD).filter((word, index) => index % 2 === 1 && !KEYWORDS.has(word) && !NUMBER.test(word));
}

/** Plain text, with code in backticks. */
export function prose(text: string): Child {
  return text.split(/`([^`]+)`/).map((piece, index) => (index % 2 === 1 ? code(piece) : piece));
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}
