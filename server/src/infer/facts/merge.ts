// Facts that a person would write as one.

import { append } from "../../resolve/graph";
import type { Expression } from "../../syntax/tree";
import { unwrapped } from "../../syntax/walk";
import { all, among, implies, placesOf, TRUE, textOf } from "../formula";
import type { Fact } from "../sketch";

/** Those with the same premise, and those that bound the same position. `say` gives the text of a formula. */
export function merged(facts: readonly Fact[], say: (formula: Expression) => string): Fact[] {
  const groups = new Map<string, Fact[]>();
  for (const fact of facts) {
    const [premise] = sidesOf(fact.body);
    const subject = premise === TRUE ? textOf(placesOf(fact.body)?.position ?? fact.body) : say(premise);
    append(
      groups,
      `${fact.binders.map(({ low, high }) => [low, high].map(textOf))} ${premise === TRUE} ${subject}`,
      fact,
    );
  }
  return [...groups.values()].flatMap(([first, ...others]) => {
    if (!first || others.length === 0) return first ?? [];
    const [[premise], places] = [sidesOf(first.body), placesOf(first.body)];
    const values = places?.values.map((is, at) => is && others.every(({ body }) => placesOf(body)?.values[at]));
    const conclusions = [first, ...others].map(({ body }) => sidesOf(body)[1]);
    return { ...first, body: places && values ? among({ ...places, values }) : implies(premise, all(conclusions)) };
  });
}

function sidesOf(body: Expression): readonly [Expression, Expression] {
  return body.kind === "implication" ? [unwrapped(body.premise), unwrapped(body.conclusion)] : [TRUE, body];
}
