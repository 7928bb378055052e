// A habit is a regular expression over a phrase's tokens, each followed by one space, with its blocks emptied.

import { type Phrase, type SyntaxFault, syntaxFault } from "../phrase";

/** A habit is a short text, and a bound keeps the patterns quick. */
export const MAX_TOKENS = 200;

/** Any name or number. Unicode classes are slow to compile. */
export const WORD = String.raw`[\w\u0080-\uffff]+`;
/** A name or a cell. */
export const TARGET = String.raw`${WORD}(?: \[ [^;]* \])?`;
/** Where a statement starts and ends. Neither is part of a match. */
export const START = "(?<=^(?:fork )*(?:ghost )?)";
export const END = "(?=; $|$)";

export function anyOf(words: Iterable<string>): string {
  return `(?:${[...words].join("|")})`;
}

/** The advice may find that the match is no habit after all. */
export type Habit = readonly [pattern: string, advise: (found: Found) => SyntaxFault | undefined];

/** The tokens from `from` up to `to`. */
interface Stretch {
  readonly from: number;
  readonly to: number;
}

export class Found {
  constructor(
    readonly phrase: Phrase,
    private readonly match: RegExpExecArray,
  ) {}

  /** A group that is not there is empty. */
  stretch(group: string | 0): Stretch {
    const [start = 0, end = 0] = (group === 0 ? this.match.indices?.[0] : this.match.indices?.groups?.[group]) ?? [];
    const tokensIn = (text: string): number => text.match(/[^ ]+/g)?.length ?? 0;
    return { from: tokensIn(this.match.input.slice(0, start)), to: tokensIn(this.match.input.slice(0, end)) };
  }

  /** As the user wrote it. */
  text(group: string): string {
    return this.source(this.stretch(group));
  }

  source({ from, to }: Stretch): string {
    return from < to ? this.phrase.item.text.slice(this.phrase.from(from), this.phrase.to(to)) : "";
  }

  /** The error is on the group `at`, or else on the whole match. A cure replaces the whole match. */
  fault(message: string, cure?: string): SyntaxFault {
    const [at, whole] = [this.stretch("at"), this.phrase.placeOf(this.stretch(0))];
    const place = at.from < at.to ? this.phrase.placeOf(at) : whole;
    return syntaxFault(place, message, cure === undefined ? undefined : { at: whole, text: cure });
  }
}

export function afterOperand(phrase: Phrase, start: number): number {
  const bracket = phrase.terminal(start) === "(" ? start : start + 1;
  return ["(", "["].includes(phrase.terminal(bracket)) ? afterGroup(phrase, bracket) : bracket;
}

export function afterGroup(phrase: Phrase, open: number): number {
  let [at, depth] = [open, 0];
  do {
    const terminal = phrase.terminal(at++);
    depth += Number(terminal === "(" || terminal === "[") - Number(terminal === ")" || terminal === "]");
  } while (depth > 0 && at < Math.min(phrase.length, open + MAX_TOKENS));
  return at;
}
