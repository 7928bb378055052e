// Places for steps that are not whole statements.

import type { Program } from "../../resolve/program";
import type { Span } from "../../syntax/source-file";
import type { Place } from "../../syntax/tree";

/** Where the main thread of a file with no statements ends. */
export const NOWHERE: Place = { item: { text: "" }, from: 0, to: 0 };

export function upTo(start: Place, end: Place): Place {
  return { item: start.item, from: start.from, to: end.to };
}

/** The closing brace, or else the empty place after the last character. */
export function endOf({ item, to }: Place): Place {
  return to === 0 ? NOWHERE : { item, from: item.text[to - 1] === "}" ? to - 1 : to, to };
}

export function spanOf(program: Program, place: Place): Span {
  return place === NOWHERE ? { start: 0, end: 0 } : program.span(place);
}
