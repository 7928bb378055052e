import type { Expression, Node, Shared } from "../../syntax/tree";
import type { Budget } from "../budget";
import { cell, name, namesOf, textOf } from "../formula";
import { type Locals, numbersFrom, valueIn } from "../run/store";
import type { Binder, Fact, Place } from "../sketch";
import type { Domain } from "../watch/domains";
import { numericConstants } from "../watch/totals";
import type { Watch } from "../watch/watch";
import { atomsOver, formulaOf, type Sample, type Term } from "./atoms";
import { equationsOver, paritiesOver } from "./equations";
import { Table } from "./table";

/** Of the states with more ways than this to pick the threads of a fact, only some are used. */
const MOST_BINDINGS = 16;
/** States in which equations about each thread are sought. */
const MOST_BOUND_SAMPLES = 300;

/** Its table is filled when first asked for. */
export interface View {
  readonly binders: readonly Binder[];
  readonly table: () => Table;
  readonly equations: () => readonly Fact[];
}

export type Bound = Binder & Pick<Domain, "sort" | "arrays" | "team">;

/** A sample for each value of the binders. */
export function bind(sample: Sample, binders: readonly Binder[]): Sample[] {
  const { values } = sample;
  const scopes = binders.reduce(
    (known: readonly Locals[], { name, low, high }) =>
      known.flatMap((locals) =>
        numbersFrom(valueIn(low, values, locals), valueIn(high, values, locals)).map((it) =>
          new Map(locals).set(name, it),
        ),
      ),
    [sample.locals],
  );
  return scopes.map((locals) => ({ values, locals }));
}

/** Those of the invariant are large, and mostly the same from one sketch to the next. */
const tables = new WeakMap<Watch, Map<string, Table>>();

export class ViewMaker {
  constructor(
    readonly watch: Watch,
    private readonly budget: Budget,
  ) {}

  /** `summands` are further terms for equations alone. */
  view(
    place: Place,
    binders: readonly Bound[],
    samples: () => readonly Sample[],
    terms: readonly Term[],
    conditions: readonly Expression[],
    summands: readonly Term[] = [],
  ): View {
    const { watch } = this;
    const bears = (it: string): boolean =>
      watch.program.globals.get(it)?.kind !== "shared" || (watch.influential.has(it) && !watch.ghosts.counters.get(it));
    const useful = terms.filter(({ formula }) => namesOf(formula).every(bears));
    const unique = [...new Map(useful.map((it) => [textOf(it.formula), it])).values()];
    const equations = once(() => {
      const [first, second] = binders;
      const isOwn = (formula: Expression): boolean => !first || namesOf(formula).includes(first.name);
      if (
        second ||
        (first && place !== "invariant") ||
        ![...unique, ...summands].some(({ formula, sort }) => sort?.counts && isOwn(formula))
      )
        return [];
      const constants = numericConstants(watch.program);
      if (!first)
        return [
          ...equationsOver(watch, [...unique, ...summands], constants, samples(), true),
          ...paritiesOver(watch, unique, samples()),
        ];
      const some = samples().filter((_, at, { length }) => at % Math.ceil(length / MOST_BOUND_SAMPLES) === 0);
      const cells = unique.filter(
        ({ formula }) => formula.kind === "cell" && isOwn(formula) && formula.index.kind === "name",
      );
      return equationsOver(
        watch,
        cells,
        constants,
        some.flatMap((it) => bind(it, binders)),
        false,
      );
    });
    const table = once(() => {
      const rows = (function* () {
        for (const [at, sample] of samples().entries()) {
          const size = ({ low, high }: Binder): number =>
            valueIn(high, sample.values, sample.locals) - valueIn(low, sample.values, sample.locals);
          const count = binders.reduce((product, binder) => product * size(binder), 1);
          if (count <= MOST_BINDINGS || at % Math.ceil(count / 4) === 0) yield* bind(sample, binders);
        }
      })();
      const atoms = atomsOver(watch, unique, conditions);
      const key = `${place === "invariant"} ${binders.map(({ low, high }) => [low, high].map(textOf))} ${atoms.map((it) => textOf(formulaOf(it)))}`;
      const known = tables.get(watch) ?? new Map<string, Table>();
      const table = known.get(key) ?? new Table(watch, place, binders, atoms, rows, this.budget);
      if (place === "invariant") tables.set(watch, known.set(key, table));
      return table;
    });
    return { binders, table, equations: () => equations().map((body) => ({ place, binders, body })) };
  }

  term(formula: Expression, owner?: Node): Term {
    return { formula, sort: this.watch.sorts.of(formula, owner) };
  }

  /** The cells of some arrays at those of the terms that are of their kind of index. */
  cells(arrays: readonly Shared[], indexes: readonly Term[]): Term[] {
    const { sorts, ghosts } = this.watch;
    return arrays.flatMap(({ name: { text }, type }) =>
      indexes
        .filter(
          ({ sort }) =>
            type.type.endsWith("[]") && !ghosts.perThread.has(text) && (!sort || sort === sorts.ofIndex(text)),
        )
        .map(({ formula }) => this.term(cell(text, formula))),
    );
  }

  ofBinder(bound: Bound, readable: readonly Shared[]): Term[] {
    const { watch } = this;
    const isStrange = (array: string): boolean =>
      bound.team !== undefined &&
      !watch.ghosts.perThread.has(array) &&
      !watch.indexes(bound.team, array).some(({ kind }) => kind === "name");
    const own = bound.arrays
      .filter((it) => readable.includes(it))
      .map(({ name: { text } }) => ({ ...this.term(cell(text, name(bound.name))), isStrange: isStrange(text) }));
    return [{ formula: name(bound.name), sort: bound.sort }, ...own];
  }
}

function once<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= make();
    return value;
  };
}
