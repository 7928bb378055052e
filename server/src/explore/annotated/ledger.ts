// Obligations, credits and permissions all give an amount to each index, and an index may range without end.

/** An integer, or `Infinity` or `-Infinity` for an open end. */
export type Bound = bigint | number;

/** From `low` up to, but not including, `high`. */
export interface Interval {
  readonly low: Bound;
  readonly high: Bound;
}

/** An interval for each index. */
export type Box = readonly Interval[];

export const EVERYWHERE: Interval = { low: -Infinity, high: Infinity };

/**
 * An amount for each tuple of indexes: one for all, or else pieces by the first index, parted at `cuts`.
 * Neighbouring pieces differ, so equal functions are written alike.
 */
export type Amounts = bigint | { readonly cuts: readonly bigint[]; readonly pieces: readonly Amounts[] };

/** Amounts by name, sorted by name and without those that are zero everywhere. */
export type Ledger = readonly (readonly [name: string, amounts: Amounts])[];

export function entry(name: string, box: Box, amount: bigint): Ledger {
  const amounts = box.reduceRight<Amounts>((inner, { low, high }) => {
    if (low >= high) return 0n;
    const cuts = [low, high].filter((bound) => typeof bound === "bigint");
    return simplified(cuts, [...(low === -Infinity ? [] : [0n]), inner, ...(high === Infinity ? [] : [0n])]);
  }, amount);
  return amounts === 0n ? [] : [[name, amounts]];
}

export function boxAround(point: readonly bigint[]): Box {
  return point.map((index) => ({ low: index, high: index + 1n }));
}

export function amountAt(ledger: Ledger, name: string, point: readonly bigint[] = []): bigint {
  let amounts = amountsOf(ledger, name);
  for (let dimension = 0; typeof amounts !== "bigint"; dimension++) amounts = pieceAt(amounts, point[dimension] ?? 0n);
  return amounts;
}

export function sum(a: Ledger, b: Ledger): Ledger {
  return b.length === 0 ? a : merged(a, b, (x, y) => x + y);
}

export function union(a: Ledger, b: Ledger): Ledger {
  return b.length === 0 ? a : merged(a, b, (x, y) => (ascending(x, y) > 0 ? x : y));
}

/** What is left of `a` when as much of `b` as it has is taken away. */
export function without(a: Ledger, b: Ledger): Ledger {
  return a.length === 0 || b.length === 0 ? a : merged(a, b, (x, y) => (x > y ? x - y : 0n));
}

/** The boxes in which the amount is not zero, in order. */
export function boxesOf(amounts: Amounts, dimensions: number): { box: Box; amount: bigint }[] {
  if (typeof amounts === "bigint") {
    return amounts === 0n ? [] : [{ box: Array.from({ length: dimensions }, () => EVERYWHERE), amount: amounts }];
  }
  return amounts.pieces.flatMap((piece, position) => {
    const interval = { low: amounts.cuts[position - 1] ?? -Infinity, high: amounts.cuts[position] ?? Infinity };
    return boxesOf(piece, dimensions - 1).map(({ box, amount }) => ({ box: [interval, ...box], amount }));
  });
}

/** A text that is equal for two pieces of plain data of one shape exactly if they are equal. */
export function keyOf(data: unknown): string {
  if (typeof data !== "object" || data === null) return String(data);
  let key = "(";
  for (const part of Array.isArray(data) ? data : Object.values(data)) key += `${keyOf(part)} `;
  return `${key})`;
}

export function ascending(a: bigint, b: bigint): number {
  return a < b ? -1 : Number(a > b);
}

export function greatestCommonDivisor(a: bigint, b: bigint): bigint {
  let [larger, smaller] = [a, b];
  while (smaller !== 0n) [larger, smaller] = [smaller, larger % smaller];
  return larger;
}

type Combine = (a: bigint, b: bigint) => bigint;

function amountsOf(ledger: Ledger, name: string): Amounts {
  return ledger.find(([known]) => known === name)?.[1] ?? 0n;
}

function merged(a: Ledger, b: Ledger, combine: Combine): Ledger {
  const entries: [string, Amounts][] = [];
  for (let i = 0, j = 0; ; ) {
    const left = a[i];
    const right = b[j];
    const name = left && (!right || left[0] <= right[0]) ? left[0] : right?.[0];
    if (name === undefined) return entries;
    const amounts = combined(left?.[0] === name ? left[1] : 0n, right?.[0] === name ? right[1] : 0n, combine);
    if (amounts !== 0n) entries.push([name, amounts]);
    if (left?.[0] === name) i++;
    if (right?.[0] === name) j++;
  }
}

function combined(a: Amounts, b: Amounts, combine: Combine): Amounts {
  if (typeof a === "bigint" && typeof b === "bigint") return combine(a, b);
  // Each of our combinations leaves its left side alone where the right is zero.
  if (b === 0n) return a;
  const cuts = [...new Set([a, b].flatMap((side) => (typeof side === "bigint" ? [] : side.cuts)))].sort(ascending);
  return simplified(
    cuts,
    [-Infinity, ...cuts].map((index) => combined(pieceAt(a, index), pieceAt(b, index), combine)),
  );
}

function pieceAt(amounts: Amounts, index: Bound): Amounts {
  if (typeof amounts === "bigint") return amounts;
  const position = amounts.cuts.findIndex((cut) => index < cut);
  return amounts.pieces.at(position) ?? 0n;
}

function simplified(allCuts: readonly bigint[], allPieces: readonly Amounts[]): Amounts {
  const values = allPieces.map((piece) => (typeof piece === "bigint" ? piece : keyOf(piece)));
  const cuts = allCuts.filter((_, position) => values[position] !== values[position + 1]);
  const pieces = allPieces.filter((_, position) => values[position] !== values[position - 1]);
  const [first] = pieces;
  return cuts.length === 0 && typeof first === "bigint" ? first : { cuts, pieces };
}
