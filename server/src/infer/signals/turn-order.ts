// The order in which some writes take turns, and the values that each finds and leaves.

import {
  constant,
  minus,
  ONE,
  type Polynomial,
  plus,
  replacing,
  same,
  symbol,
  symbolsOf,
  times,
  ZERO,
} from "../../fixes/polynomial";
import type { Analysis } from "./analysis";
import { valueWith, variableOf } from "./evaluate";
import { looksAt, testsIn } from "./loop-tests";
import { ancestorsOf, contains, isLoop, type Step } from "./steps";
import { replicatorOf, type Writer } from "./tallies";
import { sourceOf, type Variable } from "./variables";

/** Every order of the writers is tried. */
const MAX_TURNS = 6;

/** How often all the writers have had their turn. */
export const ROUND = "#turn";
const OLD = "#old";

/** Polynomials in `ROUND`, with 0 and 1 for the truth values. */
export type Values = ReadonlyMap<Variable, Polynomial>;

export interface Turn extends Writer {
  readonly finds: Values;
  readonly leaves: Values;
}

/** A writer, and what it stores, in terms of the round and of the variable's old value. */
interface Store extends Writer {
  readonly value: Polynomial;
}

/** The first order in which each write changes its variable, and finds what its thread has waited for. */
export function turnsOf(analysis: Analysis, writers: readonly Writer[]): readonly Turn[] | undefined {
  if (writers.length < 2 || writers.length > MAX_TURNS) return undefined;
  const stores = writers.flatMap((writer): Store | [] => {
    const value = replicatorOf(writer.write) ? undefined : storedBy(analysis, writer);
    return value ? { ...writer, value } : [];
  });
  for (const order of stores.length === writers.length ? ordersOf(stores) : []) {
    let values = valuesAtStart(analysis, order);
    const turns = order.flatMap((store): Turn | [] => {
      const finds = values;
      const old = finds?.get(store.variable);
      if (!finds || !old) return [];
      const value = replacing(store.value, OLD, old);
      values = new Map(finds).set(store.variable, value);
      return !same(old, value) && isAwaited(analysis, store.write, finds, order)
        ? { ...store, finds, leaves: values }
        : [];
    });
    if (turns.length === order.length) return turns;
  }
  return undefined;
}

/** Those that keep each thread's writes in the order of its code. */
function ordersOf(stores: readonly Store[]): readonly (readonly Store[])[] {
  if (stores.length === 0) return [[]];
  return stores
    .filter(({ write }) => !stores.some((other) => other.write.thread === write.thread && other.write.id < write.id))
    .flatMap((first) => ordersOf(stores.filter((store) => store !== first)).map((rest) => [first, ...rest]));
}

/** At the start of a round there is what the round before left: a value of its own, or so much more each time. */
function valuesAtStart({ tracking }: Analysis, order: readonly Store[]): Values | undefined {
  const values = new Map<Variable, Polynomial>();
  for (const variable of new Set(order.map((store) => store.variable))) {
    const initial =
      typeof variable.initial === "boolean" ? constant(BigInt(variable.initial)) : tracking.initialOf(variable);
    if (!initial) return undefined;
    const own = order.filter((store) => store.variable === variable);
    const left = own.reduce((old, { value }) => replacing(value, OLD, old), symbol(OLD));
    const carried = symbolsOf(left).includes(OLD)
      ? plus(initial, times(symbol(ROUND), minus(left, symbol(OLD))))
      : replacing(left, ROUND, minus(symbol(ROUND), ONE));
    const repeats = order.some(({ write }) => loopOf(write));
    if (repeats && (symbolsOf(carried).includes(OLD) || !same(replacing(carried, ROUND, ZERO), initial)))
      return undefined;
    values.set(variable, repeats ? carried : initial);
  }
  return values;
}

function loopOf(write: Step): Step | undefined {
  return ancestorsOf(write).find(isLoop);
}

function storedBy({ tracking, survey }: Analysis, { write, variable }: Writer): Polynomial | undefined {
  const source = sourceOf(write);
  const loop = loopOf(write);
  const rounds = loop && tracking.rounds.get(loop);
  if (!source || (loop && !rounds)) return undefined;
  const truth = valueWith(source, survey.constant);
  if (typeof truth === "boolean") return constant(BigInt(truth));
  const term = tracking.termOf(source, undefined, tracking.at(write), (leaf) =>
    variableOf(leaf) === variable.name ? symbol(OLD) : undefined,
  );
  const stored = term && replacing(tracking.resolved(term), rounds?.done ?? ROUND, symbol(ROUND));
  return stored && symbolsOf(stored).every((name) => name === OLD || name === ROUND || !name.startsWith("#"))
    ? stored
    : undefined;
}

/** Whether the tests that a thread makes since its last write, in the same round, let through what a write finds. */
function isAwaited(
  { survey, tracking, samples }: Analysis,
  write: Step,
  finds: Values,
  order: readonly Store[],
): boolean {
  const loop = loopOf(write);
  const done = loop && tracking.rounds.get(loop)?.done;
  const earlier =
    order.findLast((other) => other.write.thread === write.thread && other.write.id < write.id)?.write.id ?? -1;
  return testsIn(survey)
    .filter(
      ({ step }) =>
        step.thread === write.thread && earlier < step.id && step.id < write.id && (!loop || contains(loop, step)),
    )
    .every((test) =>
      [...finds]
        .filter(([{ name }]) => looksAt(test, name))
        .every(([variable, value]) => {
          const found = replacing(value, ROUND, done ? symbol(done) : ZERO);
          return !samples.truthsOf(test.literal.atom, test.step, variable, found).includes(!test.literal.wanted);
        }),
    );
}
