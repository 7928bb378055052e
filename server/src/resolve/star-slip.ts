// `p * q` between two facts parses as a product. This finds the stars that were meant as `&&`.

import type { Problem } from "../syntax/problem";
import type { Arithmetic, Expression, Type } from "../syntax/tree";

/** The side of a comparison on which a product stands, if any. In `x > 0 * p`, the `0` belongs to the comparison. */
export type Side = "left" | "right" | undefined;

/** The cure, if `&&` in place of each `*` beside a `bool` leaves facts only. `types` has one entry for each operand. */
export function starSlip(node: Arithmetic, types: readonly (Type | undefined)[], side: Side): Problem["replacement"] {
  const stars: number[] = [];
  let before = node.first;
  for (const [index, { operator, operand }] of node.rest.entries()) {
    if (types[index] === "bool" || types[index + 1] === "bool") {
      if (operator !== "*") return undefined;
      stars.push(starBetween(before, operand));
    }
    before = operand;
  }
  const firstFact = types.indexOf("bool");
  const lastFact = types.lastIndexOf("bool");
  const isStray = (type: Type | undefined, index: number): boolean =>
    type === "int" && !(side === "right" && index < firstFact) && !(side === "left" && index > lastFact);
  const [from, last] = [stars[0], stars.at(-1)];
  if (from === undefined || last === undefined || types.some(isStray)) return undefined;
  const pieces = stars.map((star, index) => `&&${node.item.text.slice(star + 1, stars[index + 1] ?? star + 1)}`);
  return { at: { item: node.item, from, to: last + 1 }, text: pieces.join("") };
}

function starBetween(left: Expression, right: Expression): number {
  const gap = left.item.text.slice(left.to, right.from);
  const star = [...gap.matchAll(/\/\/.*|\/\*[\s\S]*?\*\/|([*∗])/g)].find((match) => match[1]);
  return left.to + (star?.index ?? 0);
}
