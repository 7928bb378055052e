// Linear laws in rows of numbers, found by elimination.

import type { Expression } from "../syntax/tree";
import { unwrapped } from "../syntax/walk";
import {
  arithmetic,
  type Interval,
  literalOf,
  minus,
  name,
  number,
  ONE,
  plus,
  replaced,
  textOf,
  ZERO,
} from "./formula";

/**
 * The combinations of columns that are constant within each group of rows, as lists of whole coefficients. Each gives
 * one column, whose coefficient is 1 or 2, in terms of earlier ones.
 */
export function relationsIn(groups: Iterable<readonly (readonly number[])[]>, width: number): number[][] {
  const pivots = new Map<number, number[]>();
  const columns = Array.from({ length: width }, (_, at) => at);
  const relations = (): number[][] =>
    columns
      .filter((free) => !pivots.has(free))
      .map((free) => columns.map((at) => (at === free ? 1 : 0 - (pivots.get(at)?.[free] ?? 0))));
  let left = relations();
  for (const [first = [], ...rows] of groups) {
    for (const row of rows) {
      let rest = row.map((value, at) => value - (first[at] ?? 0));
      if (left.every((relation) => isZero(dot(relation, rest)))) continue;
      for (const [column, pivot] of pivots) rest = without(rest, pivot, column);
      const column = rest.findIndex((value) => !isZero(value));
      const pivot = rest.map((value) => value / (rest[column] ?? 1));
      for (const [other, old] of pivots) pivots.set(other, without(old, pivot, column));
      pivots.set(column, pivot);
      left = relations();
      if (left.length === 0) return [];
    }
  }
  const isWhole = (relation: readonly number[]): boolean => relation.every((it) => isZero(it - Math.round(it)));
  return left
    .map((it) => (isWhole(it) ? it : it.map((value) => 2 * value)))
    .filter(isWhole)
    .map((it) => it.map((value) => Math.round(value) + 0));
}

export function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += (a[at] as number) * (b[at] as number);
  return sum;
}

function isZero(value: number): boolean {
  return !(Math.abs(value) > 1e-7);
}

function without(row: number[], pivot: readonly number[], column: number): number[] {
  const factor = row[column] ?? 0;
  return factor === 0 ? row : row.map((value, at) => value - factor * (pivot[at] ?? 0));
}

/** One case: what the terms come to, and what their sum should. */
export interface Observation {
  readonly read: (term: Expression) => number;
  readonly value: number;
}

/** A sum of more terms is more often an accident of small runs than a law. */
const MOST_TERMS = 4;

/** A sum of multiples of the terms, the earlier ones preferred, that has the right value in every case. */
export function sumFor(terms: readonly Expression[], cases: readonly Observation[]): Expression | undefined {
  const rows = cases.map(({ read, value }) => [...terms.map(read), value]);
  const relation = relationsIn([rows], terms.length + 1).find((it) => it.at(-1) === 1);
  if (!relation || !rows[0] || relation.filter((it) => it !== 0).length > MOST_TERMS + 1) return undefined;
  return sumOf(
    terms.map((term, at) => ({ term, factor: 0 - (relation[at] ?? 0) })),
    dot(relation, rows[0]),
  );
}

function sumOf(parts: readonly { readonly term: Expression; readonly factor: number }[], offset: number): Expression {
  const added = (sum: Expression, sign: 1 | -1): Expression =>
    parts
      .filter(({ factor }) => factor * sign > 0)
      .reduce(
        (it, { term, factor }) => arithmetic(it, sign > 0 ? "+" : "-", arithmetic(number(factor * sign), "*", term)),
        sum,
      );
  const positive = added(ZERO, 1);
  return positive === ZERO ? added(number(offset), -1) : plus(added(positive, -1), offset);
}

/** Some terms, and then the products of two of which one is a factor. */
export function withProducts(terms: readonly Expression[], factors: readonly Expression[]): Expression[] {
  const others = terms.filter((it) => !factors.includes(it));
  return [
    ...terms,
    ...factors.flatMap((a, at) => [...factors.slice(0, at + 1), ...others].map((b) => arithmetic(b, "*", a))),
  ];
}

/** A sum with like terms collected. */
function collected(formula: Expression): Expression {
  const factors = new Map<string, { term: Expression; factor: number }>();
  const add = (given: Expression, sign: number): void => {
    const part = unwrapped(given);
    if (part.kind === "arithmetic" && part.rest.every(({ operator }) => "+-".includes(operator))) {
      add(part.first, sign);
      for (const { operator, operand } of part.rest) add(operand, operator === "+" ? sign : -sign);
      return;
    }
    const value = literalOf(part);
    const term = value === undefined ? part : ONE;
    factors.set(textOf(term), { term, factor: (factors.get(textOf(term))?.factor ?? 0) + sign * (value ?? 1) });
  };
  add(formula, 1);
  return sumOf(
    [...factors.values()].filter(({ term }) => term !== ONE),
    factors.get(textOf(ONE))?.factor ?? 0,
  );
}

/** The values that a formula takes as a counter goes through a range, if it goes up or down in step with that. */
export function swept(formula: Expression, counter: string, { low, high }: Interval): Interval | undefined {
  const at = (value: Expression, more = 0): Expression => collected(plus(replaced(formula, counter, value), more));
  const slope = literalOf(collected(minus(at(plus(name(counter), 1)), formula)));
  return slope === 1
    ? { low: at(low), high: at(high) }
    : slope === -1
      ? { low: at(high, 1), high: at(low, 1) }
      : undefined;
}
