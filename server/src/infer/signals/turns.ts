// Variables that threads write in turn. The invariant lends half of them to the thread whose turn it is: that thread
// raises its tally, and gives the halves back by writing the value that the tallies then call for.

import type { Draft } from "../../edit/draft";
import {
  constant,
  minus,
  numberOf,
  ONE,
  type Polynomial,
  replacing,
  same,
  symbol,
  textOfPolynomial,
} from "../../fixes/polynomial";
import type { Analysis } from "./analysis";
import { equalText } from "./hints";
import { placeOf, tallyingOf } from "./tallies";
import type { Tallied } from "./tally";
import { ROUND, type Turn, turnsOf, type Values } from "./turn-order";
import type { Variable } from "./variables";

export function addTurns(analysis: Analysis, variables: readonly Variable[], draft: Draft): Tallied | undefined {
  const { names } = analysis;
  const tallying = tallyingOf(analysis, variables);
  const turns = tallying && turnsOf(analysis, tallying.writers);
  if (!turns) return undefined;
  const signals = new Map(
    [...new Set(turns.map(({ counter }) => counter))].map((name) => [name, names.fresh(name, "done")]),
  );
  tallying.declare(draft, "insertBefore");
  for (const assertion of invariantsFor(turns)) draft.declare(`invariant ${assertion}`);
  const [t, i] = [names.index("t", "j"), names.index("i", "k")];
  for (const [counter, signal] of signals) {
    const own = turns.filter((turn) => turn.counter === counter);
    const cases = own.map(
      (turn) => `${turn.cell === undefined ? "" : `${t} == ${turn.cell} && `}${doneText(turns, turn, i)}`,
    );
    draft.declare(`signal ${signal}(${own[0]?.cell === undefined ? i : `${t}, ${i}`}) when ${cases.join(" || ")}`);
  }
  const tallies = turns.map(({ counter, cell }) => ({ counter, cell, signal: signals.get(counter) ?? "" }));
  return { variables: [...new Set(turns.map(({ variable }) => variable.name))], kind: "turns", tallies };
}

function valuesText(values: Iterable<readonly [Variable, Polynomial]>, round: Polynomial): string {
  const facts = [...values].map(([{ name, initial }, value]) =>
    typeof initial === "boolean"
      ? equalText(name, numberOf(value) === 1n)
      : `${name} == ${textOfPolynomial(replacing(value, ROUND, round))}`,
  );
  return facts.join(" && ");
}

/** The write of round `i` has been made: it was begun, and its value is there or the next writer has begun. */
function doneText(turns: readonly Turn[], turn: Turn, i: string): string {
  const next = turns[turns.indexOf(turn) + 1];
  const begun = next ? `${placeOf(next)} > ${i}` : `${placeOf(turns[0] ?? turn)} > ${i} + 1`;
  const written = [...turn.leaves].filter(([variable]) => variable === turn.variable);
  return `${placeOf(turn)} > ${i} && (${begun} || ${valuesText(written, symbol(i))})`;
}

/** Who owns what, how far the tallies lie apart, and what the tallies say of the variables. */
function invariantsFor(turns: readonly Turn[]): readonly string[] {
  const places = turns.map(placeOf);
  const [first, last] = [places[0], places.at(-1)];
  const halvesOf = (names: readonly string[]): string =>
    [...new Set(names)].map((name) => `own(${name}, 1/2)`).join(" * ");
  const lent = halvesOf(turns.map(({ variable }) => variable.name));
  const inStep = [
    `0 <= ${last}`,
    ...places
      .slice(1)
      .map((place, at) => `${place} <= ${places[at]}`)
      .reverse(),
    `${first} <= ${last} + 1`,
  ];

  // The last turn that was begun is that of the writer who is ahead of the next, or else of the last writer.
  const latest = (side: "finds" | "leaves"): string => {
    const each = turns.map((turn) => valuesText(turn[side], minus(symbol(placeOf(turn)), ONE)));
    return each
      .map((text, at) => (at + 1 < each.length ? `${places[at]} > ${places[at + 1]} ? ${text} : ` : text))
      .join("");
  };
  const [initial, final] = [turns[0]?.finds, turns.at(-1)?.leaves].map((values): Values => values ?? new Map());
  const isCycle = [...(final ?? [])].every(([variable, value]) =>
    same(replacing(value, ROUND, constant(-1n)), replacing(initial?.get(variable) ?? value, ROUND, constant(0n))),
  );
  const written = isCycle
    ? latest("leaves")
    : `${first} == 0 ? ${valuesText(initial ?? [], constant(0n))} : ${latest("leaves")}`;
  const isOneFlag = final?.size === 1 && typeof turns[0]?.variable.initial === "boolean";
  const pending = isOneFlag ? `${first} > 0` : `${first} > 0 && (${latest("finds")})`;
  return [
    `${lent} * ${halvesOf(turns.map(({ counter }) => counter))}`,
    `((${written}) ? ${lent} : ${pending})`,
    inStep.join(" && "),
  ];
}
