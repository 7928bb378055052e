// Short texts for code and values.

import type { Place, Type } from "../syntax/tree";

/** Code longer than this would crowd out the other columns of a table. */
const MAX_EXCERPT_LENGTH = 40;

/** How much of the source is looked at: enough to fill an excerpt, whatever the indentation and comments. */
const EXCERPT_WINDOW = 600;

/** A larger number is shown by its size: all its digits would take long to work out, and nobody reads them. */
const LARGEST_IN_FULL = 10n ** 40n;

/** As many as a `number` holds exactly. */
const LEADING_HEX_DIGITS = 13;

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
  const size = value < 0n ? -value : value;
  if (size <= LARGEST_IN_FULL) return String(value);
  const hex = size.toString(16);
  const leading = Number.parseInt(hex.slice(0, LEADING_HEX_DIGITS), 16);
  const logarithm = Math.log10(leading) + (hex.length - LEADING_HEX_DIGITS) * Math.log10(16);
  return `about ${value < 0n ? "-" : ""}${(10 ** (logarithm % 1)).toFixed(3)}e${Math.floor(logarithm)}`;
}

/** Such as `1,000`. `toLocaleString` would load its tables, which takes longer than a small search. */
export function grouped(count: number | bigint): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** Such as `1 step` and `1,000 steps`. */
export function counted(count: number | bigint, noun: string): string {
  return `${grouped(count)} ${noun}${Number(count) === 1 ? "" : "s"}`;
}
