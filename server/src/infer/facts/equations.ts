// Equations that all samples meet: linear ones among counters, found by elimination, and the parity of a counter.

import { append } from "../../resolve/graph";
import type { Expression } from "../../syntax/tree";
import { among, arithmetic, choice, compare, implies, namesOf, not, number, plus, TRUE, ZERO } from "../formula";
import { valueIn } from "../run/store";
import { isNumeric } from "../watch/progress";
import type { Watch } from "../watch/watch";
import { positionsIn, type Sample, type Term } from "./atoms";

/** Equations are sought on at most so many samples, and under so many conditions. */
const MOST_SAMPLES = 1000;
const MOST_CASES = 12;
/** Larger coefficients are more often accidents of small runs than laws. */
const LARGEST_COEFFICIENT = 2;

/** Those that hold always, or in one case of a comparison. A thread's position may add a constant to either side. */
export function equationsOver(
  watch: Watch,
  terms: readonly Term[],
  constants: readonly Expression[],
  all: readonly Sample[],
): Expression[] {
  const positions = terms.map(({ formula }) => formula).filter((it) => positionsIn(watch, it));
  const isCopy = (formula: Expression): boolean => namesOf(formula).some((it) => watch.liveness.has(it));
  const counters = terms.flatMap(({ formula, sort }) =>
    sort?.counts && isNumeric(watch.program, formula) && !positions.includes(formula) ? formula : [],
  );
  if (counters.length < 2) return [];
  const columns = [...constants, ...counters.toSorted((a, b) => +isCopy(a) - +isCopy(b))];
  const rows = all
    .filter((_, at) => at % Math.ceil(all.length / MOST_SAMPLES) === 0)
    .map((sample) => {
      const read = (it: Expression): number => valueIn(it, sample.values, sample.locals);
      return { read, group: positions.map(read).join(), row: columns.map(read) };
    });
  const real = counters.filter((it) => !namesOf(it).some((name) => watch.ghosts.isNew(name)));
  const cases = real.flatMap((a, at) => real.slice(0, at).flatMap((b) => [compare(a, "<", b), compare(b, "<", a)]));
  const always = new Set<string>();
  return [TRUE, ...cases.slice(0, MOST_CASES).flatMap((it) => [it, not(it)])].flatMap((condition) => {
    const groups = new Map<string, number[][]>();
    for (const { read, group, row } of rows) if (read(condition)) append(groups, group, row);
    return relationsIn(groups.values(), columns.length).flatMap((coefficients) => {
      if (always.has(coefficients.join())) return [];
      if (condition === TRUE) always.add(coefficients.join());
      const totals = [...groups].map(([group, [row = []]]) => ({
        places: positions.length > 0 ? group.split(",").map(Number) : [],
        total: row.reduce((sum, it, at) => sum + it * (coefficients[at] ?? 0), 0),
      }));
      const shares = sharesOf(totals);
      if (!shares) return [];
      const side = (sign: number): Expression => {
        const named = columns.flatMap((it, at) => {
          const factor = sign * (coefficients[at] ?? 0);
          return factor > 0 ? arithmetic(number(factor), "*", it) : [];
        });
        const added = positions.flatMap((position, at) =>
          [...new Set(shares.byPosition[at]?.values())]
            .filter((share) => sign * share < 0)
            .map((share) => {
              const values = positionsIn(watch, position)?.map((it) => shares.byPosition[at]?.get(it) === share) ?? [];
              return choice(among({ position, values }), number(Math.abs(share)), ZERO);
            }),
        );
        return [...named, ...added].reduce((sum, it) => arithmetic(sum, "+", it), ZERO);
      };
      return implies(condition, compare(side(1), "==", plus(side(-1), shares.base)));
    });
  });
}

/** That a flag is the parity of a counter. */
export function paritiesOver({ program }: Watch, terms: readonly Term[], samples: readonly Sample[]): Expression[] {
  const formulas = terms.map(({ formula }) => formula);
  const counters = terms.flatMap(({ formula, sort }) => (sort?.counts && isNumeric(program, formula) ? formula : []));
  const holds = (fact: Expression) => (sample: Sample) => valueIn(fact, sample.values, sample.locals) === 1;
  const toggles = counters.filter((it) => samples.some(holds(compare(it, ">", number(2)))));
  return formulas
    .filter((flag) => !isNumeric(program, flag))
    .flatMap((flag) =>
      toggles.flatMap((it) =>
        [0, 1].map((rest) => compare(flag, "==", compare(arithmetic(it, "%", number(2)), "==", number(rest)))),
      ),
    )
    .filter((fact) => samples.every(holds(fact)));
}

/** Splits each group's total into one constant and a share for the position of each thread, if that can be done. */
function sharesOf(
  groups: readonly { readonly places: readonly number[]; readonly total: number }[],
): { base: number; byPosition: Map<number, number>[] } | undefined {
  const [first] = groups;
  if (!first) return undefined;
  const byPosition = first.places.map((place) => new Map([[place, 0]]));
  for (let open = groups; open.length > 0; ) {
    const left: (typeof groups)[number][] = [];
    for (const group of open) {
      const unknown = group.places.flatMap((place, at) => (byPosition[at]?.has(place) ? [] : at));
      const rest = group.places.reduce(
        (sum, place, at) => sum - (byPosition[at]?.get(place) ?? 0),
        group.total - first.total,
      );
      const [only] = unknown;
      if (only === undefined && rest !== 0) return undefined;
      if (unknown.length > 1) left.push(group);
      else if (only !== undefined) byPosition[only]?.set(group.places[only] ?? 0, rest);
    }
    if (left.length === open.length) return undefined;
    open = left;
  }
  return { base: first.total, byPosition };
}

/**
 * The combinations of three or more columns that are constant within each group of rows, as lists of coefficients.
 * Each gives one column in terms of earlier ones.
 */
function relationsIn(groups: Iterable<readonly (readonly number[])[]>, width: number): number[][] {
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
    .filter((it) =>
      it.every((value) => Math.abs(value - Math.round(value)) < 1e-6 && Math.abs(value) <= LARGEST_COEFFICIENT),
    )
    .map((it) => it.map((value) => Math.round(value) + 0))
    .filter((it) => it.filter((value) => value !== 0).length >= 3);
}

function without(row: number[], pivot: readonly number[], column: number): number[] {
  const factor = row[column] ?? 0;
  return factor === 0 ? row : row.map((value, at) => value - factor * (pivot[at] ?? 0));
}
