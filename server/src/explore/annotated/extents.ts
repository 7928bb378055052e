// An expression over indexes has a value for each of endlessly many. This finds ranges in which that value is one and
// the same, by interval arithmetic on the store at hand: a range in which it may vary is halved.

import type { ArithmeticOperator, ComparisonOperator, Expression, Quantifier } from "../../syntax/tree";
import { LimitError } from "../machine/halts";
import type { Memory, SharedSlot } from "../machine/memory";
import { type Bound, type Box, boxAround, EVERYWHERE, type Interval } from "./ledger";

/** Bounds the cost of one partition to some tens of milliseconds. A condition such as `i % 2 == 0` never comes to an end. */
const MAX_BOXES = 5_000;

/** A quantifier over more values than this may come out either way. */
const MAX_QUANTIFIED = 256n;

/** The least and the greatest value that something may have, both included. */
export interface Extent {
  readonly min: Bound;
  readonly max: Bound;
}

type Extents = ReadonlyMap<string, Extent>;

const ANY: Extent = { min: -Infinity, max: Infinity };
const EITHER: Extent = { min: 0n, max: 1n };
const [NO, YES] = [exactly(0n), exactly(1n)];

export function isExact({ min, max }: Extent): boolean {
  return min === max;
}

/**
 * Boxes that together hold every tuple of indexes. Each is a single point, or passes `isUniform`.
 * `subject` names what the ranges are for, should there be too many.
 */
export function partition(
  indexes: readonly string[],
  memory: Memory,
  isUniform: (extentOf: (expression: Expression) => Extent) => boolean,
  subject: string,
): Box[] {
  const estimator = new Estimator(memory);
  const passes = (box: Box): boolean => {
    const extents = new Map(box.map(({ low, high }, at) => [indexes[at] ?? "", { min: low, max: plus(high, -1n) }]));
    return isUniform((expression) => estimator.extentOf(expression, extents));
  };
  const uniform: Box[] = [];
  const queue: { box: Box; depth: number }[] = [{ box: indexes.map(() => EVERYWHERE), depth: 0 }];
  for (const { box, depth } of queue) {
    if (queue.length > MAX_BOXES) throw new LimitError(`${subject} cannot be told as a few ranges of indexes`);
    const wide = box.flatMap((interval, at) => (plus(interval.low, 1n) === interval.high ? [] : { interval, at }));
    const inTurn = wide[depth % wide.length];
    if (!inTurn || passes(box)) {
      uniform.push(box);
      continue;
    }
    // To halve an index that makes no difference would double the work.
    const corner = boxAround(pointIn(box));
    const { interval, at } = wide.find(({ interval, at }) => !passes(corner.with(at, interval))) ?? inTurn;
    for (const half of halves(interval)) queue.push({ box: box.with(at, half), depth: depth + 1 });
  }
  return uniform;
}

/** The point of a box that is nearest to 0. */
export function pointIn(box: Box): bigint[] {
  return box.map(({ low, high }) => BigInt(low > 0n ? low : high <= 0n ? plus(high, -1n) : 0n));
}

function halves({ low, high }: Interval): Interval[] {
  let middle = 0n;
  if (typeof low === "bigint") middle = typeof high === "bigint" ? (low + high) >> 1n : 2n * low + 1n;
  else if (typeof high === "bigint") middle = 2n * high - 1n;
  return [
    { low, high: middle },
    { low: middle, high },
  ];
}

class Estimator {
  private readonly cells = new Map<SharedSlot, { index: bigint; value: bigint }[]>();

  constructor(private readonly memory: Memory) {}

  extentOf(expression: Expression, extents: Extents): Extent {
    const of = (inner: Expression): Extent => this.extentOf(inner, extents);
    switch (expression.kind) {
      case "number":
        return exactly(expression.value);
      case "boolean":
        return expression.value ? YES : NO;
      case "name": {
        const constant = this.memory.constants.get(expression.text);
        return constant === undefined
          ? (extents.get(expression.text) ?? this.read(expression.text, NO))
          : exactly(constant);
      }
      case "cell":
        return this.read(expression.array.text, of(expression.index));
      case "parenthesized":
        return of(expression.inner);
      case "unary":
        return calculate("-", expression.operator === "-" ? NO : YES, of(expression.operand));
      case "arithmetic":
        return expression.rest.reduce(
          (left, { operator, operand }) => calculate(operator, left, of(operand)),
          of(expression.first),
        );
      case "comparison":
        return compare(expression.operator, calculate("-", of(expression.left), of(expression.right)));
      case "logical":
        return expression.operands.map(of).reduce(expression.operator === "&&" ? both : either);
      case "implication":
        return either(calculate("-", YES, of(expression.premise)), of(expression.conclusion));
      case "conditional": {
        const condition = of(expression.condition);
        if (isExact(condition)) return of(condition.min ? expression.whenTrue : expression.whenFalse);
        return hull([of(expression.whenTrue), of(expression.whenFalse)]);
      }
      case "quantifier":
        return this.quantified(expression, extents);
    }
  }

  private quantified({ quantifier, variable, low, high, body }: Quantifier, extents: Extents): Extent {
    const [from, to] = [this.extentOf(low, extents), this.extentOf(high, extents)];
    const [combine, empty] = quantifier === "forall" ? [both, YES] : [either, NO];
    if (from.min >= to.max) return empty;
    if (typeof from.min !== "bigint" || typeof to.max !== "bigint" || to.max - from.min > MAX_QUANTIFIED) return EITHER;
    let result = empty;
    for (let value = from.min; value < to.max; value++) {
      const instance = this.extentOf(body, new Map(extents).set(variable.text, exactly(value)));
      result = combine(result, from.max <= value && value < to.min ? instance : hull([instance, empty]));
    }
    return result;
  }

  private read(name: string, index: Extent): Extent {
    const { memory } = this;
    const variable = memory.variables.get(name);
    if (!variable) throw new Error(`${name} is no shared variable.`);
    if (isExact(index)) return exactly(memory.read(variable, BigInt(index.min)));
    const changed = this.cells.get(variable) ?? memory.changedCells(variable, Infinity);
    this.cells.set(variable, changed);
    const values = changed
      .filter((cell) => index.min <= cell.index && cell.index <= index.max)
      .map(({ value }) => value);
    if (plus(index.min, BigInt(values.length)) <= index.max) values.push(memory.heap.valueOf(variable.initial));
    return hull(values.map(exactly));
  }
}

function exactly(value: Bound): Extent {
  return { min: value, max: value };
}

function hull(extents: readonly Extent[]): Extent {
  return extents.reduce((a, b) => ({ min: (a.min < b.min ? a : b).min, max: (a.max > b.max ? a : b).max }));
}

function both(a: Extent, b: Extent): Extent {
  return { min: a.min && b.min, max: a.max && b.max };
}

function either(a: Extent, b: Extent): Extent {
  return { min: a.min || b.min, max: a.max || b.max };
}

function plus(a: Bound, b: Bound): Bound {
  if (typeof a === "number") return a;
  return typeof b === "number" ? b : a + b;
}

function times(a: Bound, b: Bound): Bound {
  if (typeof a === "bigint" && typeof b === "bigint") return a * b;
  return a === 0n || b === 0n ? 0n : Number(a) * Number(b);
}

/** Euclidean. */
function quotient(a: Bound, divisor: bigint): Bound {
  if (typeof a === "number") return times(a, divisor);
  const truncated = a / divisor;
  return a % divisor >= 0n ? truncated : truncated + (divisor > 0n ? -1n : 1n);
}

function calculate(operator: ArithmeticOperator, a: Extent, b: Extent): Extent {
  if (operator === "+") return { min: plus(a.min, b.min), max: plus(a.max, b.max) };
  if (operator === "-") return { min: plus(a.min, -b.max), max: plus(a.max, -b.min) };
  if (operator === "*") return hull([a.min, a.max].flatMap((x) => [b.min, b.max].map((y) => exactly(times(x, y)))));
  if (!isExact(b) || b.min === 0n) return ANY;
  const divisor = BigInt(b.min);
  const quotients = hull([a.min, a.max].map((x) => exactly(quotient(x, divisor))));
  if (operator === "/") return quotients;
  if (isExact(quotients)) return calculate("-", a, calculate("*", quotients, b));
  return { min: 0n, max: (divisor < 0n ? -divisor : divisor) - 1n };
}

/** Of a difference with 0. */
function compare(operator: ComparisonOperator, { min, max }: Extent): Extent {
  const outcomes = [
    ...(min < 0n ? [operator.includes("<") || operator === "!="] : []),
    ...(min <= 0n && max >= 0n ? [operator.includes("=") && operator !== "!="] : []),
    ...(max > 0n ? [operator.includes(">") || operator === "!="] : []),
  ];
  return hull(outcomes.map((outcome) => (outcome ? YES : NO)));
}
