// Equations that all samples meet: linear ones among counters, found by elimination, and the parity of a counter.

import { nodesIn } from "../../fixes/footprint";
import { append } from "../../resolve/graph";
import type { Program } from "../../resolve/program";
import type { Expression } from "../../syntax/tree";
import {
  among,
  arithmetic,
  bit,
  choice,
  compare,
  distinct,
  implies,
  name,
  namesOf,
  not,
  number,
  ONE,
  plus,
  TRUE,
  textOf,
  ZERO,
} from "../formula";
import { dot, relationsIn } from "../linear";
import { valueIn } from "../run/store";
import { isNumeric } from "../watch/progress";
import { numericConstants } from "../watch/totals";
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
  hasCases: boolean,
): Expression[] {
  const positions = terms.map(({ formula }) => formula).filter((it) => positionsIn(watch, it));
  const isCopy = (formula: Expression): boolean => namesOf(formula).some((it) => watch.ghosts.liveness.has(it));
  const counters = terms.flatMap(({ formula, sort }) =>
    sort?.counts && isNumeric(watch.program, formula) && !positions.includes(formula) ? formula : [],
  );
  if (counters.length < 2) return [];
  const isPlace = (formula: Expression): boolean => watch.ghosts.places.has(textOf(formula));
  const hasCensus = counters.some(isPlace);
  // That a flag is up may count the threads in some places, or the rounds that one is ahead of another.
  const isReal = ({ formula }: Term): boolean => !namesOf(formula).some((it) => watch.ghosts.isNew(it));
  const bits = (hasCensus || positions.length > 0 ? terms.filter(isReal) : []).flatMap(({ formula, sort }) => {
    if (!isNumeric(watch.program, formula)) return formula;
    const values = sort?.counts || positions.includes(formula) ? [] : watch.sorts.landmarksOf(sort);
    return values
      .map((value) => compare(formula, "==", value))
      .filter((it) => all.some((sample) => valueIn(it, sample.values, sample.locals)));
  });
  const order = (formula: Expression): number => (isPlace(formula) ? 0 : isCopy(formula) ? 2 : 1);
  // What a thread has taken out of a total, and not yet put back, counts only at some of its positions.
  const carried = counters.flatMap((mirror) => {
    const [variable = ""] = namesOf(mirror).filter((it) => watch.ghosts.liveness.has(it));
    const { position: own, live = [] } = watch.ghosts.liveness.get(variable) ?? {};
    const position = positions.find((it) => namesOf(it).includes(own ?? ""));
    if (!position || watch.ghosts.rounds.has(variable)) return [];
    const isAt = (place: number): Expression =>
      among({ position, values: positionsIn(watch, position)?.map((it) => it === place) ?? [] });
    return [...live].map((place) => choice(isAt(place), mirror, ZERO));
  });
  const steps = hasCensus ? stridesIn(watch.program) : [];
  const multiplied = [...constants, ...counters.filter((it) => watch.ghosts.rounds.has(textOf(it)))];
  const products = steps.flatMap((step, at) =>
    multiplied.filter((it) => !steps.slice(0, at + 1).includes(it)).map((it) => arithmetic(it, "*", step)),
  );
  const columns = [
    ...constants,
    ...products,
    ...counters.toSorted((a, b) => order(a) - order(b)),
    ...bits.map(bit),
    ...carried,
  ];
  const rows = all
    .filter((_, at) => hasCensus || at % Math.ceil(all.length / MOST_SAMPLES) === 0)
    .map((sample) => {
      const read = (it: Expression): number => valueIn(it, sample.values, sample.locals);
      return { read, group: positions.map(read).join(), row: columns.map(read) };
    });
  const real = counters.filter((it) => !namesOf(it).some((name) => watch.ghosts.isNew(name)));
  const plain = hasCases ? real.filter((it) => it.kind === "name" || watch.fixedCells.has(textOf(it))) : [];
  const pairs = plain.flatMap((a, at) => [
    ...plain.slice(0, at).flatMap((b) => (watch.sorts.of(a) === watch.sorts.of(b) ? [[a, b] as const] : [])),
    ...(hasCensus ? watch.sorts.landmarksOf(watch.sorts.of(a)) : []).map((b) => [a, b] as const),
  ]);
  // A case in which the two sides are always equal would only give the same equations in other words.
  const cases = pairs.flatMap(([a, b]) => {
    const gaps = new Set(rows.map(({ read }) => read(a) - read(b)));
    const sides = [-1, 1].map((sign) => [...gaps].filter((gap) => gap * sign > 0).length);
    return sides.every((it) => it > 0) ? [compare(a, "<", b), compare(b, "<", a)] : [];
  });
  const always = new Set<string>();
  return [TRUE, ...cases.slice(0, MOST_CASES).flatMap((it) => [it, not(it)])].flatMap((condition) => {
    const groups = new Map<string, number[][]>();
    for (const { read, group, row } of rows) if (read(condition)) append(groups, group, row);
    return relationsIn(groups.values(), columns.length).flatMap((coefficients) => {
      const used = columns.filter((_, at) => coefficients[at] !== 0);
      if (coefficients.some((it) => Math.abs(it) > LARGEST_COEFFICIENT)) return [];
      const isCarried = used.some((it) => carried.includes(it));
      if (always.has(coefficients.join()) || (isCarried && used.filter((it) => real.includes(it)).length === 0))
        return [];
      if (condition === TRUE) always.add(coefficients.join());
      const totals = [...groups].map(([group, [row = []]]) => ({
        places: positions.length > 0 ? group.split(",").map(Number) : [],
        total: dot(row, coefficients),
      }));
      const shares = sharesOf(totals);
      const isPlain =
        coefficients.every((it) => Math.abs(it) < 2) && totals.every(({ total }) => total === shares?.base);
      if (!shares || used.length < (used.some(isPlace) && condition === TRUE ? 1 : isPlain || isCarried ? 3 : 2))
        return [];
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

/** The open constants that the code multiplies by, or adds in one go. */
function stridesIn(program: Program): Expression[] {
  const used = nodesIn(program.file.nodes, "arithmetic", "call").flatMap((it) => {
    if (it.kind === "call") return it.callee.text === "fetchAdd" ? it.args.slice(1) : [];
    return it.rest.some(({ operator }) => operator === "*") ? it : [];
  });
  return numericConstants(program).filter((it) => used.flatMap(namesOf).includes(textOf(it)));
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

/** The largest sets of places that never have more than one thread between them. */
export function exclusionsOver({ ghosts }: Watch, samples: readonly Sample[]): Expression[] {
  const places = [...ghosts.places];
  const isAlone = (some: readonly string[]): boolean =>
    samples.every(({ values }) => some.reduce((sum, it) => sum + values.get(it), 0) <= 1);
  const narrow = places.filter((it) => isAlone([it]));
  const sets = narrow.map((first) => {
    const some = [first];
    for (const it of narrow) if (it !== first && isAlone([...some, it])) some.push(it);
    return some;
  });
  const sumOf = (some: readonly string[]): Expression =>
    places.filter((it) => some.includes(it)).reduce((sum, it) => arithmetic(sum, "+", name(it)), ZERO);
  return distinct(sets.filter((it) => it.length > 1).map((it) => compare(sumOf(it), "<=", ONE)));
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
    // Positions that only ever change together can have their share in either.
    const [places = []] = left.length === open.length ? left.map((it) => it.places) : [];
    const free = places.findIndex((place, at) => !byPosition[at]?.has(place));
    byPosition[free]?.set(places[free] ?? 0, 0);
    open = left;
  }
  return { base: first.total, byPosition };
}
