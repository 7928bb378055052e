// Linear relations among counters, found by elimination on their values in the samples.

/** Larger coefficients are more often accidents of small runs than laws. */
const LARGEST_COEFFICIENT = 2;

/**
 * The combinations of three or more columns that are constant within each group of rows, as lists of coefficients.
 * Each gives one column in terms of earlier ones.
 */
export function relationsIn(groups: Iterable<readonly (readonly number[])[]>, width: number): number[][] {
  const pivots = new Map<number, number[]>();
  for (const [first = [], ...rows] of groups) {
    for (const row of rows) {
      if (pivots.size === width) return [];
      let rest = row.map((value, at) => value - (first[at] ?? 0));
      for (const [column, pivot] of pivots) rest = without(rest, pivot, column);
      const column = rest.findIndex((value) => Math.abs(value) > 1e-9);
      if (column < 0) continue;
      const pivot = rest.map((value) => value / (rest[column] ?? 1));
      for (const [other, old] of pivots) pivots.set(other, without(old, pivot, column));
      pivots.set(column, pivot);
    }
  }
  const columns = Array.from({ length: width }, (_, at) => at);
  return columns
    .filter((free) => !pivots.has(free))
    .map((free) => columns.map((at) => (at === free ? 1 : 0 - (pivots.get(at)?.[free] ?? 0))))
    .filter((it) => it.every((value) => Math.abs(value - Math.round(value)) < 1e-6 && Math.abs(value) <= LARGEST_COEFFICIENT))
    .map((it) => it.map((value) => Math.round(value) + 0))
    .filter((it) => it.filter((value) => value !== 0).length >= 3);
}

function without(row: number[], pivot: readonly number[], column: number): number[] {
  const factor = row[column] ?? 0;
  return factor === 0 ? row : row.map((value, at) => value - factor * (pivot[at] ?? 0));
}
