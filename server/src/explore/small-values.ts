// Small values for the open constants that were given none.

import { listed } from "../syntax/prose";
import type { Constant, Expression } from "../syntax/tree";
import { visit } from "../syntax/walk";
import { type Condition, type ConstantTable, isBoolean, type Valuation } from "./constants";

/** With three values, a count of threads covers none, one, and two that can get in each other's way. */
const VALUES_PER_CONSTANT = 3;

/** Enough for every combination of three constants. */
const MAX_VALUATIONS = 64;

/** Every integer up to this size is a candidate, besides those near what a `where` compares with. */
const NEAR_ZERO = 64;

/** For one constant. It gives up on conditions that nothing small meets within about a tenth of a second. */
const MAX_TRIALS = 30_000;

/** Each meets every `where`. The smallest come first; there are none if the search finds none. */
export function smallValuations(table: ConstantTable, given: Valuation): Valuation[] {
  return new Search(table, given).valuations();
}

/** Why there are none, as a clause. */
export function noSmallValues(table: ConstantTable, given: Valuation): string {
  const names = table.open.flatMap(({ name }) => (given.has(name.text) ? [] : `\`${name.text}\``));
  return `no small values were found for ${listed(names)} that meet every \`where\``;
}

class Search {
  private readonly unknown: readonly Constant[];
  /** Each condition, with the first and the last position in `unknown` that it depends on. */
  private readonly conditions: readonly (Condition & { first: number; last: number })[];
  private trials = 0;

  constructor(
    private readonly table: ConstantTable,
    private readonly given: Valuation,
  ) {
    this.unknown = table.open.filter(({ name }) => !given.has(name.text));
    const positions = new Map(this.unknown.map(({ name }, position) => [name.text, position]));
    this.conditions = table.conditions.map((condition) => {
      const own = condition.open.flatMap((name) => positions.get(name) ?? []);
      return { ...condition, first: Math.min(...own), last: Math.max(0, ...own) };
    });
  }

  valuations(): Valuation[] {
    let valuations = [this.given];
    for (const [position, { name }] of this.unknown.entries()) {
      this.trials = 0;
      const looksBack = this.conditions.some(({ first, last }) => first < position && position <= last);
      const forAll = looksBack ? undefined : this.values(this.given, position);
      const extended = valuations.flatMap((valuation) =>
        (forAll ?? this.values(valuation, position)).map((value) => new Map(valuation).set(name.text, value)),
      );
      valuations = thinned(extended);
    }
    return valuations;
  }

  /** The smallest values that are not negative, and one negative value too, since that is an easy case to forget. */
  private values(valuation: Valuation, position: number): bigint[] {
    const upwards = this.viable(valuation, position, 1n, VALUES_PER_CONSTANT);
    return [...upwards, ...this.viable(valuation, position, -1n, upwards.length > 0 ? 1 : VALUES_PER_CONSTANT)];
  }

  /** Values with which the later constants can meet their conditions too. */
  private viable(valuation: Valuation, position: number, sign: bigint, count: number): bigint[] {
    const found: bigint[] = [];
    const constant = this.unknown[position];
    if (!constant) return found;
    const due = this.conditions.filter(({ last }) => last === position);
    const looksAhead = this.conditions.some(({ first, last }) => first <= position && position < last);
    const relevant = looksAhead ? this.conditions.filter(({ last }) => last >= position) : due;
    const trial = new Map(valuation);
    for (const value of this.candidates(constant, relevant, valuation, sign)) {
      if (found.length === count || this.trials++ > MAX_TRIALS) break;
      trial.set(constant.name.text, value);
      if (!due.every(({ where }) => this.table.tryToEvaluate(where, trial))) continue;
      if (!looksAhead || this.canGoOn(trial, position + 1)) found.push(value);
    }
    return found;
  }

  private canGoOn(valuation: Valuation, position: number): boolean {
    return this.trials <= MAX_TRIALS && [1n, -1n].some((sign) => this.viable(valuation, position, sign, 1).length > 0);
  }

  /** Of one sign, with zero among the positive, the smallest in size first. */
  private candidates(
    constant: Constant,
    conditions: readonly Condition[],
    valuation: Valuation,
    sign: bigint,
  ): bigint[] {
    if (isBoolean(constant)) return sign > 0n ? [0n, 1n] : [];
    const sizes = new Set(Array.from({ length: NEAR_ZERO + 1 }, (_, size) => BigInt(size)));
    for (const { where } of conditions) {
      for (const landmark of landmarksIn(where)) {
        const value = this.table.tryToEvaluate(landmark, valuation) ?? 0n;
        for (let offset = -VALUES_PER_CONSTANT; offset <= VALUES_PER_CONSTANT; offset++) {
          sizes.add((value < 0n ? -value : value) + BigInt(offset));
        }
      }
    }
    return [...sizes]
      .filter((size) => size >= (sign > 0n ? 0n : 1n))
      .sort((a, b) => (a < b ? -1 : 1))
      .map((size) => size * sign);
  }
}

/** The numbers in a condition, and both sides of its comparisons. */
function landmarksIn(where: Expression): Expression[] {
  const landmarks: Expression[] = [];
  visit(where, (node) => {
    if (node.kind === "number") landmarks.push(node);
    if (node.kind === "comparison") landmarks.push(node.left, node.right);
    return node.kind !== "quantifier";
  });
  return landmarks;
}

/** Keeps an even spread, with the first and the last. */
function thinned(valuations: Valuation[]): Valuation[] {
  if (valuations.length <= MAX_VALUATIONS) return valuations;
  const stride = (valuations.length - 1) / (MAX_VALUATIONS - 1);
  return Array.from({ length: MAX_VALUATIONS }, (_, rank) => valuations[Math.round(rank * stride)] ?? []).flat();
}
