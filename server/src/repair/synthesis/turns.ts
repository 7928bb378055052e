// A variable that threads write in turn. The invariant lends half of it to the thread whose turn it is: that thread
// raises its tally, and gives the half back by writing the value that the tallies then call for.

import { namesIn } from "../../resolve/meaning";
import type { Draft } from "../edits";
import type { Analysis } from "./analysis";
import { valueWith } from "./evaluate";
import { equalText } from "./hints";
import { looksAt, testsIn } from "./loop-tests";
import {
  constant,
  minus,
  numberOf,
  ONE,
  type Polynomial,
  plus,
  replacing,
  same,
  symbol,
  symbolsOf,
  textOfPolynomial,
  times,
  ZERO,
} from "./polynomial";
import { ancestorsOf, contains, isLoop, type Step } from "./steps";
import { placeOf, replicatorOf, type Tallied, type Tallying, type Writer } from "./tallies";
import { sourceOf, type Variable } from "./variables";

/** Every order of the writers is tried. */
const MAX_TURNS = 5;

const ROUND = "#turn";
const OLD = "#old";

/** Values are polynomials in `ROUND`, with 0 and 1 for the truth values. */
interface Turn extends Writer {
  readonly finds: Polynomial;
  readonly leaves: Polynomial;
}

export function addTurns(
  analysis: Analysis,
  variable: Variable,
  tallying: Tallying,
  draft: Draft,
): Tallied | undefined {
  const { writers } = tallying;
  if (writers.length < 2 || writers.length > MAX_TURNS || writers.some(({ write }) => replicatorOf(write)))
    return undefined;
  const initial =
    typeof variable.initial === "boolean" ? constant(BigInt(variable.initial)) : analysis.tracking.initialOf(variable);
  const turns =
    initial &&
    ordersOf(writers)
      .map((order) => turnsIn(analysis, variable, initial, order))
      .find((each) => each);
  if (!initial || !turns) return undefined;

  const signals = new Map(
    [...new Set(turns.map(({ counter }) => counter))].map((name) => [name, analysis.names.fresh(name, "done")]),
  );
  tallying.declare(draft, "insertBefore");
  draft.declare(`invariant ${invariantFor(variable, initial, turns)}`);
  const [t, i] = [analysis.names.index("t", "j"), analysis.names.index("i", "k")];
  for (const [counter, signal] of signals) {
    const own = turns.filter((turn) => turn.counter === counter);
    const cases = own.map(
      (turn) => `${turn.cell === undefined ? "" : `${t} == ${turn.cell} && `}${doneText(variable, turns, turn, i)}`,
    );
    draft.declare(`signal ${signal}(${own[0]?.cell === undefined ? i : `${t}, ${i}`}) when ${cases.join(" || ")}`);
  }
  const tallies = turns.map(({ counter, cell }) => ({ counter, cell, signal: signals.get(counter) ?? "" }));
  return { variable: variable.name, kind: "turns", tallies };
}

function ordersOf<Item>(items: readonly Item[]): readonly (readonly Item[])[] {
  if (items.length === 0) return [[]];
  return items.flatMap((first) => ordersOf(items.filter((item) => item !== first)).map((rest) => [first, ...rest]));
}

/** What each writer finds and leaves, if in this order each changes the value, and finds what it has waited for. */
function turnsIn(
  analysis: Analysis,
  variable: Variable,
  initial: Polynomial,
  order: readonly Writer[],
): readonly Turn[] | undefined {
  const stores = order.map(({ write }) => storedBy(analysis, variable, write));
  const after = (old: Polynomial, some: typeof stores): Polynomial | undefined =>
    some.reduce((value: Polynomial | undefined, store) => value && store && replacing(store, OLD, value), old);
  const repeats = order.some(({ write }) => loopOf(write));
  const whole = after(symbol(OLD), stores);
  if (!whole) return undefined;
  // At the start of a round there is what the last round left: a value of its own, or so much more each time.
  const grows = symbolsOf(whole).includes(OLD);
  const carried = grows
    ? plus(initial, times(symbol(ROUND), minus(whole, symbol(OLD))))
    : replacing(whole, ROUND, minus(symbol(ROUND), ONE));
  if (repeats && !same(replacing(carried, ROUND, ZERO), initial)) return undefined;
  const start = repeats ? carried : initial;
  const turns = order.flatMap((writer, at): Turn | [] => {
    const [finds, leaves] = [at, at + 1].map((count) => after(start, stores.slice(0, count)));
    return finds && leaves && !same(finds, leaves) ? { ...writer, finds, leaves } : [];
  });
  return turns.length === order.length && turns.every((turn) => isAwaited(analysis, variable, turn))
    ? turns
    : undefined;
}

function loopOf(write: Step): Step | undefined {
  return ancestorsOf(write).find(isLoop);
}

function storedBy({ tracking, survey }: Analysis, variable: Variable, write: Step): Polynomial | undefined {
  const source = sourceOf(write);
  const loop = loopOf(write);
  const rounds = loop && tracking.rounds.get(loop);
  if (!source || (loop && !rounds)) return undefined;
  const truth = valueWith(source, survey.constant);
  if (typeof truth === "boolean") return constant(BigInt(truth));
  const { values, basis } = tracking.at(write);
  const others = { values: new Map([...values].filter(([name]) => name !== variable.name)), basis };
  const term = tracking.termOf(source, write, others, (leaf) =>
    namesIn(leaf)[0]?.text === variable.name ? symbol(OLD) : undefined,
  );
  const stored = term && replacing(tracking.resolved(term), rounds?.done ?? ROUND, symbol(ROUND));
  return stored && symbolsOf(stored).every((name) => name === OLD || name === ROUND || !name.startsWith("#"))
    ? stored
    : undefined;
}

/** Whether the last test of the variable before a write, in the same round, lets through what the turn finds. */
function isAwaited(analysis: Analysis, variable: Variable, { write, finds }: Turn): boolean {
  const loop = loopOf(write);
  const earlier = variable.writes.findLast(({ id, thread }) => id < write.id && thread === write.thread);
  const test = testsIn(analysis.survey)
    .filter((each) => looksAt(each, variable.name))
    .findLast(
      ({ step }) =>
        step.thread === write.thread &&
        step.id < write.id &&
        step.id > (earlier?.id ?? -1) &&
        (!loop || contains(loop, step)),
    );
  if (!test) return true;
  const done = loop && analysis.tracking.rounds.get(loop)?.done;
  const value = replacing(finds, ROUND, done ? symbol(done) : ZERO);
  return !analysis.samples.truthsOf(test.literal.atom, test.step, variable, value).includes(!test.literal.wanted);
}

function holdsText({ name, initial }: Variable, value: Polynomial): string {
  return typeof initial === "boolean"
    ? equalText(name, numberOf(value) === 1n)
    : `${name} == ${textOfPolynomial(value)}`;
}

/** The write of round `i` has been made: it was begun, and its value is there or the next writer has begun. */
function doneText(variable: Variable, turns: readonly Turn[], turn: Turn, i: string): string {
  const next = turns[turns.indexOf(turn) + 1];
  const begun = next ? `${placeOf(next)} > ${i}` : `${placeOf(turns[0] ?? turn)} > ${i} + 1`;
  return `${placeOf(turn)} > ${i} && (${begun} || ${holdsText(variable, replacing(turn.leaves, ROUND, symbol(i)))})`;
}

function invariantFor(variable: Variable, initial: Polynomial, turns: readonly Turn[]): string {
  const { name } = variable;
  const places = turns.map(placeOf);
  const [first, last] = [places[0], places.at(-1)];
  const owned = [name, ...new Set(turns.map(({ counter }) => counter))].map((each) => `own(${each}, 1/2)`);
  const inStep = [
    `0 <= ${last}`,
    ...places
      .slice(1)
      .map((place, at) => `${place} <= ${places[at]}`)
      .reverse(),
    `${first} <= ${last} + 1`,
  ];
  // The last turn that was begun is that of the last writer who is ahead of the next.
  const latest = (side: "finds" | "leaves"): string => {
    const each = turns.map((turn) =>
      holdsText(variable, replacing(turn[side], ROUND, minus(symbol(placeOf(turn)), ONE))),
    );
    const cases = each.map((text, at) =>
      at + 1 < each.length ? `${places[at]} > ${places[at + 1]} ? ${text} : ` : text,
    );
    return `(${cases.join("")})`;
  };
  const before = turns.at(-1)?.leaves;
  const startsRight = before && same(replacing(before, ROUND, constant(-1n)), initial);
  const written = startsRight
    ? latest("leaves")
    : `(${first} == 0 ? ${holdsText(variable, initial)} : ${latest("leaves")})`;
  const pending = typeof variable.initial === "boolean" ? `${first} > 0` : `${first} > 0 && ${latest("finds")}`;
  return `${owned.join(" * ")} * ${inStep.join(" && ")}\n  * (${written} ? own(${name}, 1/2) : ${pending})`;
}
