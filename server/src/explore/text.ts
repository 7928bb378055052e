// Short texts for code and values.

import type { Place, Type } from "../syntax/tree";

/** Code longer than this would crowd out the other columns of a table. */
const MAX_EXCERPT_LENGTH = 40;

/** How much of the source is looked at: enough to fill an excerpt, whatever the indentation and comments. */
const EXCERPT_WINDOW = 600;

const MAX_DIGITS = 40;

/** The code at a place, on one short line and without comments. */
export function excerptOf({ item, from, to }: Place): string {
  const end = Math.min(to, from + EXCERPT_WINDOW);
  const line = item.text
    .slice(from, end)
    .replace(/\/\/[^\r\n]*|\/\*[\s\S]*?(?:\*\/|$)/g, " ")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim();
  const characters = [...line];
  if (end === to && characters.length <= MAX_EXCERPT_LENGTH) return line;
  return `${characters
    .slice(0, MAX_EXCERPT_LENGTH - 1)
    .join("")
    .trimEnd()}…`;
}

export function textOfValue(value: bigint, type?: Type): string {
  if (type?.startsWith("bool")) return String(value !== 0n);
  const text = String(value);
  if (text.length <= MAX_DIGITS) return text;
  return `${text.slice(0, MAX_DIGITS / 4)}… (${counted(text.length - (value < 0n ? 1 : 0), "digit")})`;
}

/** Such as `1 step` and `1,000 steps`. */
export function counted(count: number | bigint, noun: string): string {
  return `${count.toLocaleString("en")} ${noun}${Number(count) === 1 ? "" : "s"}`;
}

/** Such as `a, b and c`. */
export function listed(items: readonly string[]): string {
  return items.length <= 1 ? items.join("") : `${items.slice(0, -1).join(", ")} and ${items.at(-1)}`;
}
