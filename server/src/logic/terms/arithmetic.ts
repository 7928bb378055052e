// Integer terms, kept as polynomials so that `s + n == (k + 1) * n` and `s == k * n` come out as the same term.

import { nth } from "./nth";
import { integer, isLiteral, make, type Term, ZERO } from "./term";

/** Longer sums are sealed, so that adding to one costs the same however long the program is. */
const LONGEST_OPEN_SUM = 32;
/** Multiplying out more summands than this costs more than it decides. */
const LARGEST_EXPANSION = 16;

export type Summand = readonly [coefficient: bigint, term: Term];

export interface Linear {
  readonly constant: bigint;
  readonly summands: readonly Summand[];
}

export function linear(term: Term): Linear {
  if (isLiteral(term)) return { constant: term.value, summands: [] };
  if (term.operator !== "sum") return { constant: 0n, summands: [[1n, term]] };
  return { constant: term.value, summands: term.args.map((arg, at) => [nth(term.coefficients, at), arg]) };
}

/** The sum of terms, each times its coefficient. */
export function combine(parts: readonly Summand[], offset = 0n): Term {
  return termOf(collect(parts, offset));
}

/** Like `combine`, but makes no term. */
export function collect(parts: readonly Summand[], offset = 0n): Linear {
  let constant = offset;
  const found: Summand[] = [];
  for (const part of parts) {
    const factor = part[0];
    const { operator, value, args, coefficients } = part[1];
    if (operator !== "literal" && operator !== "sum") found.push(part);
    else if (value !== 0n) constant += factor * value;
    if (!coefficients) continue;
    for (let at = 0; at < args.length; at++) found.push([factor * nth(coefficients, at), nth(args, at)]);
  }
  if (!isAscending(found, (summand) => summand[1].id)) found.sort((a, b) => a[1].id - b[1].id);
  const summands: Summand[] = [];
  for (let summand of found) {
    const last = summands.at(-1);
    if (last?.[1] === summand[1]) {
      summands.pop();
      summand = [last[0] + summand[0], summand[1]];
    }
    if (summand[0] !== 0n) summands.push(summand);
  }
  return { constant, summands };
}

export function termOf(sum: Linear): Term {
  const { constant, summands } = sum;
  const first = summands[0];
  if (!first) return integer(constant);
  if (summands.length === 1 && first[0] === 1n && constant === 0n) return first[1];
  const args = summands.map((summand) => summand[1]);
  const coefficients = summands.map((summand) => summand[0]);
  const min = extreme(sum, "min");
  const max = extreme(sum, "max");
  const term = make({ operator: "sum", sort: "int", args, coefficients, value: constant, min, max });
  return summands.length > LONGEST_OPEN_SUM ? seal(term) : term;
}

/** The least or the most that a sum can be, whatever the unknowns are. */
export function extreme({ constant, summands }: Linear, end: "min" | "max"): bigint | undefined {
  let total = constant;
  for (const summand of summands) {
    const limit = summand[0] > 0n === (end === "min") ? summand[1].min : summand[1].max;
    if (limit === undefined) return undefined;
    total += summand[0] * limit;
  }
  return total;
}

/** Most lists here are in order already, and seeing that costs far less than sorting. */
export function isAscending<Item>(items: readonly Item[], rank: (item: Item) => number): boolean {
  for (let at = 1; at < items.length; at++) if (rank(nth(items, at - 1)) > rank(nth(items, at))) return false;
  return true;
}

export function seal(term: Term): Term {
  if (term.operator !== "sum") return term;
  return make({ operator: "sealed", sort: "int", args: [term], value: 0n, min: term.min, max: term.max });
}

export function add(...terms: readonly Term[]): Term {
  if (terms.length === 2 && terms.includes(ZERO)) return nth(terms, terms[0] === ZERO ? 1 : 0);
  return combine(terms.map((term) => [1n, term]));
}

export function subtract(a: Term, b: Term): Term {
  if (b === ZERO) return a;
  return combine([
    [1n, a],
    [-1n, b],
  ]);
}

export function negate(term: Term): Term {
  return subtract(ZERO, term);
}

export function multiply(a: Term, b: Term): Term {
  if (isLiteral(a)) return combine([[a.value, b]]);
  if (isLiteral(b)) return combine([[b.value, a]]);
  const left = linear(a);
  const right = linear(b);
  if (left.summands.length * right.summands.length > LARGEST_EXPANSION) return product(seal(a), seal(b));
  const parts = left.summands.flatMap(([p, x]): Summand[] => [
    [p * right.constant, x],
    ...right.summands.map(([q, y]): Summand => [p * q, product(x, y)]),
  ]);
  return combine([...parts, [left.constant, b]]);
}

function product(a: Term, b: Term): Term {
  const factors = [a, b].flatMap((term) => (term.operator === "product" ? term.args : [term]));
  return make({ operator: "product", sort: "int", args: factors.sort((x, y) => x.id - y.id), value: 0n });
}

function euclideanRemainder(a: bigint, b: bigint): bigint {
  const size = b < 0n ? -b : b;
  return ((a % size) + size) % size;
}

/** For a positive divisor this rounds down. */
export function euclideanQuotient(a: bigint, b: bigint): bigint {
  return (a - euclideanRemainder(a, b)) / b;
}

// Dividing by a literal zero gives zero. No proof rests on that: each divisor has a goal that it is not zero.

export function divide(a: Term, b: Term): Term {
  if (isLiteral(b) && b.value === 0n) return ZERO;
  if (isLiteral(b) && b.value === 1n) return a;
  if (isLiteral(a) && isLiteral(b)) return integer(euclideanQuotient(a.value, b.value));
  return make({ operator: "div", sort: "int", args: [a, b], value: 0n });
}

export function remainder(a: Term, b: Term): Term {
  if (!isLiteral(b)) return make({ operator: "mod", sort: "int", args: [a, b], value: 0n });
  if (b.value === 0n) return ZERO;
  if (isLiteral(a)) return integer(euclideanRemainder(a.value, b.value));
  return make({
    operator: "mod",
    sort: "int",
    args: [a, b],
    value: 0n,
    min: 0n,
    max: euclideanRemainder(-1n, b.value),
  });
}

/** What `summand` must be for `term` to be zero, if it stands there with the coefficient 1 or -1. */
export function solveFor(summand: Term, term: Term): Term | undefined {
  const coefficient = linear(term).summands.find(([, other]) => other === summand)?.[0];
  return coefficient === 1n || coefficient === -1n
    ? subtract(summand, multiply(integer(coefficient), term))
    : undefined;
}
