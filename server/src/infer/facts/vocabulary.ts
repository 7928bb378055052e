// What facts at each place may speak of: with no quantifier, with one, and in the invariant with two.

import { nodesIn } from "../../fixes/footprint";
import type { Expression, Mutex, Node, Shared } from "../../syntax/tree";
import { partsOf } from "../../syntax/walk";
import type { Budget } from "../budget";
import {
  atomsOf,
  cell,
  compare,
  distinct,
  literalOf,
  name,
  namesOf,
  number,
  replaced,
  textOf,
  within,
  ZERO,
} from "../formula";
import type { Site } from "../run/code";
import { type Locals, NO_LOCALS, numbersFrom, valueIn } from "../run/store";
import type { Binder, Fact, Place, Sketch } from "../sketch";
import { type Domain, ringCells } from "../watch/domains";
import { byPositions } from "../watch/loans";
import { isNumeric } from "../watch/progress";
import { ownerOf } from "../watch/sorts";
import { FEW_CELLS, numericConstants } from "../watch/totals";
import type { Watch } from "../watch/watch";
import { atomsOver, formulaOf, type Sample, type Term } from "./atoms";
import { unitFacts } from "./clauses";
import { equationsOver, exclusionsOver, paritiesOver } from "./equations";
import { Table } from "./table";

/** Of the states with more ways than this to pick the threads of a fact, only some are used. */
const MOST_BINDINGS = 16;
/** States in which equations about each thread are sought. */
const MOST_BOUND_SAMPLES = 300;

/** The facts at one place with the same quantifiers. Its table is filled when first asked for. */
export interface View {
  readonly binders: readonly Binder[];
  readonly table: () => Table;
  readonly equations: () => readonly Fact[];
}

type Bound = Binder & Pick<Domain, "sort" | "arrays" | "team">;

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

export class Vocabulary {
  private readonly views = new Map<Place, readonly View[]>();

  constructor(
    private readonly sketch: Sketch,
    private readonly budget: Budget,
  ) {}

  viewsAt(place: Place): readonly View[] {
    const views =
      this.views.get(place) ??
      (place === "invariant" ? this.ofInvariant() : "role" in place ? this.ofSite(place) : this.ofMutex(place));
    this.views.set(place, views);
    return views;
  }

  /**
   * The facts that are not left to be found one by one: linear equations, and at a site the range of the thread's number
   * and what it knows of the cells that it owns.
   */
  seedsAt(place: Place): Fact[] {
    const views = this.viewsAt(place);
    const equations = views.flatMap((view) => view.equations());
    const { halves, watch } = this.sketch;
    if (place === "invariant") {
      const { places, counters } = watch.ghosts;
      const given = [
        ...[...places].map((it) => compare(name(it), ">=", ZERO)),
        ...exclusionsOver(watch, places.size > 0 ? watch.stores.map((values) => ({ values, locals: NO_LOCALS })) : []),
        ...[...counters].flatMap(([it, formula]) => (formula ? compare(name(it), "==", formula) : [])),
      ];
      return [...given.map((body) => ({ place, binders: [], body })), ...equations];
    }
    if (!("role" in place)) return equations;
    const isOwned = (formula: Expression): boolean => namesOf(formula).some((it) => halves.has(it));
    const owned = views.flatMap(({ table, binders }) =>
      unitFacts(table(), ({ left, right }) =>
        [left, right].some((it) => isOwned(it) && binders.every(({ name }) => namesOf(it).includes(name))),
      ),
    );
    const owner = ownerOf(place.instruction);
    const [self, range] = [watch.ghosts.selfIn(owner), watch.ghosts.teams[watch.ghosts.teamOf(owner)]?.range];
    const isNamed = self?.kind === "name" && place.scope.some(({ text }) => text === self.text);
    const bounds = isNamed && range ? atomsOf(within(self, range)).map((body) => ({ place, binders: [], body })) : [];
    const reached = this.sketch.monotone.flatMap(({ variable, reached }) =>
      reached.flatMap(({ site, local, guard, claim }) =>
        site === place ? { place, binders: [], body: claim, holds: { variable, index: local, guard } } : [],
      ),
    );
    return [...bounds, ...owned, ...equations, ...reached].filter(({ body }) => body.kind !== "boolean");
  }

  private view(
    place: Place,
    binders: readonly Bound[],
    samples: () => readonly Sample[],
    terms: readonly Term[],
    conditions: readonly Expression[],
  ): View {
    const { watch } = this.sketch;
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
        !unique.some(({ formula, sort }) => sort?.counts && isOwn(formula))
      )
        return [];
      const constants = numericConstants(watch.program);
      if (!first)
        return [...equationsOver(watch, unique, constants, samples(), true), ...paritiesOver(watch, unique, samples())];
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

  private term(formula: Expression, owner?: Node): Term {
    return { formula, sort: this.sketch.watch.sorts.of(formula, owner) };
  }

  /** The cells of some arrays at those of the terms that are of their kind of index. */
  private cells(arrays: readonly Shared[], indexes: readonly Term[]): Term[] {
    const { sorts, ghosts } = this.sketch.watch;
    return arrays.flatMap(({ name: { text }, type }) =>
      indexes
        .filter(
          ({ sort }) =>
            type.type.endsWith("[]") && !ghosts.perThread.has(text) && (!sort || sort === sorts.ofIndex(text)),
        )
        .map(({ formula }) => this.term(cell(text, formula))),
    );
  }

  private ofBinder(bound: Bound, readable: readonly Shared[]): Term[] {
    const { watch } = this.sketch;
    const isStrange = (array: string): boolean =>
      bound.team !== undefined &&
      !watch.ghosts.perThread.has(array) &&
      !watch.indexes(bound.team, array).some(({ kind }) => kind === "name");
    const own = bound.arrays
      .filter((it) => readable.includes(it))
      .map(({ name: { text } }) => ({ ...this.term(cell(text, name(bound.name))), isStrange: isStrange(text) }));
    return [{ formula: name(bound.name), sort: bound.sort }, ...own];
  }

  private ofInvariant(): View[] {
    const { watch, levels } = this.sketch;
    const { program, ghosts, domains } = watch;
    const plain = partsOf(...program.invariants.map(({ assertion }) => assertion)).filter(
      (it) => it.kind === "own" && !it.index,
    );
    const elsewhere = nodesIn([...program.invariants, ...nodesIn(program.file.nodes, "mutex")], "own").filter(
      (it) => !plain.includes(it),
    );
    const readable = watch.variables.filter(
      ({ name: { text } }) =>
        nodesIn(plain, "own").some((it) => it.name.text === text) || !elsewhere.some((it) => it.name.text === text),
    );
    const canRead = (formula: Expression): boolean =>
      namesOf(formula).every(
        (it) => program.globals.get(it)?.kind !== "shared" || readable.some(({ name }) => name.text === it),
      );
    const scalars = readable.filter(({ type }) => !type.type.endsWith("[]")).map((it) => this.term(it.name));
    const few = domains.flatMap(({ low, high, team, arrays }) => {
      const indexes = team === undefined ? numbersFrom(literalOf(low) ?? 0, literalOf(high) ?? 0) : [];
      const cells = arrays.flatMap(({ name }) => indexes.map((it) => cell(name.text, number(it))));
      return indexes.length <= FEW_CELLS ? cells.filter(canRead).map((it) => this.term(it)) : [];
    });
    const fixed = watch
      .indexes(undefined)
      .filter(canRead)
      .map((it) => this.term(it));
    const isFixedCell = ({ formula }: Term): boolean =>
      watch.fixedCells.has(textOf(formula)) ||
      namesOf(formula).filter((it) => program.globals.get(it)?.kind === "shared").length > 1;
    // What is true of the cell at a counter stays true only if it is true of a whole range.
    const isRanged = ({ formula }: Term): boolean =>
      formula.kind === "cell" &&
      formula.index.kind === "name" &&
      watch.sorts.of(formula.index)?.counts === true &&
      domains.some(({ arrays }) => arrays.some(({ name }) => name.text === formula.array.text));
    const shared = [
      ...scalars,
      ...few,
      ...ringCells(watch)
        .filter(canRead)
        .flatMap((it) => [this.term(it), ...(it.kind === "cell" ? [this.term(it.index)] : [])]),
      ...this.cells(readable, [...scalars, ...fixed]).filter((it) => isFixedCell(it) && !isRanged(it)),
    ];
    const amounts = [...levels.keys()].flatMap(({ guess: { index, form, amount, declared, isPlace } }) =>
      index !== undefined || isPlace || declared?.kind === "mutex"
        ? []
        : form === "times"
          ? compare(amount, ">", ZERO)
          : amount,
    );
    const asserted = nodesIn(nodesIn(program.file.nodes, "assert"), "name").length > 0;
    const vacancies = scalars.flatMap(({ formula }) => {
      const keeper =
        asserted && !ghosts.isNew(textOf(formula)) ? byPositions(watch, textOf(formula))?.keeper : undefined;
      return keeper && keeper.kind !== "mutex" && nodesIn([keeper], "quantifier").length > 0 ? keeper : [];
    });
    const tests = [...watch.conditions(undefined), ...amounts].filter(canRead);
    const [u, v] = ghosts.binders;
    const windowsFor = (bound: Bound): Expression[] =>
      [...levels.keys()].flatMap(({ guess: { index, form, amount, declared } }) => {
        const tests = index === undefined || form === "times" || declared?.kind === "mutex" ? [] : atomsOf(amount);
        const fitting = tests.filter(
          (it) =>
            canRead(it) &&
            it.kind === "comparison" &&
            watch.sorts.of(it.left.kind === "name" && it.left.text === index ? it.right : it.left) === bound.sort,
        );
        return fitting.map((it) => replaced(it, index ?? "", name(bound.name)));
      });
    const viewFor = (binders: readonly Bound[]): View => {
      const forBinder = (formulas: readonly Expression[], bound: Bound): Expression[] =>
        bound.team === undefined ? [] : formulas.filter(canRead).map((it) => replaced(it, u, name(bound.name)));
      const terms = binders.flatMap((bound) => {
        const own = this.ofBinder(bound, readable);
        const computed = forBinder(watch.indexes(bound.team), bound).filter(({ kind }) => kind === "arithmetic");
        const indexes = [...own.filter(({ formula }) => formula.kind === "cell" && isNumeric(program, formula))];
        const near = computed.map((formula) => ({
          formula,
          sort: this.term(replaced(formula, bound.name, ZERO)).sort ?? bound.sort,
        }));
        return [...own, ...this.cells(readable, [...indexes, ...near])];
      });
      const [first, second] = binders;
      const neighbours =
        first && second && first.sort === second.sort
          ? forBinder(watch.indexes(first.team), first)
              .filter(({ kind }) => kind === "arithmetic")
              .map((it) => compare(name(second.name), "==", it))
          : [];
      const conditions = [
        ...(first ? [] : vacancies),
        ...tests,
        ...neighbours,
        ...(second ? [] : binders.flatMap(windowsFor)),
        ...binders.flatMap((bound) => forBinder(watch.conditions(bound.team), bound)),
      ];
      const stores = (): Sample[] => watch.stores.map((values) => ({ values, locals: NO_LOCALS }));
      return this.view("invariant", binders, stores, [...shared, ...terms], conditions);
    };
    const useful = domains.filter(({ arrays }) => arrays.length > 0);
    return [
      viewFor([]),
      ...useful.map((domain) => viewFor([{ ...domain, name: u }])),
      ...useful.flatMap((a, at) =>
        useful.slice(at).map((b) =>
          viewFor([
            { ...a, name: u },
            { ...b, name: v },
          ]),
        ),
      ),
    ];
  }

  private ofSite(site: Site): View[] {
    const { watch, halves } = this.sketch;
    const owner = site.node.kind === "proc" ? site.node : ownerOf(site.instruction);
    const locals = site.scope.map((it) => this.term(it, owner));
    const regions = watch.variables.flatMap((variable) => {
      const region = halves.get(variable.name.text)?.regions.get(site);
      return region ? { variable, region } : [];
    });
    const whole = regions.flatMap(({ variable, region }) => (region === "all" ? variable : []));
    const owned = regions.flatMap(({ variable: { name, type }, region }) => {
      if (region === "all") return type.type.endsWith("[]") ? [] : this.term(name);
      return "kind" in region ? this.term(cell(name.text, region)) : [];
    });
    const terms = [
      ...locals,
      ...owned,
      ...this.cells(
        whole,
        locals.filter(({ formula }) => isNumeric(watch.program, formula)),
      ),
    ];
    const isVisible = (it: string): boolean =>
      watch.program.globals.get(it)?.kind === "const" || terms.some(({ formula }) => textOf(formula) === it);
    const everywhere = [...watch.conditions(undefined), ...nodesIn([site.node], "comparison")];
    const tests = distinct(everywhere).filter((it) => namesOf(it).every(isVisible));
    const samples = (): Sample[] =>
      (watch.trace.visits.get(site) ?? []).map(({ before, frame }) => ({ values: before, locals: frame.locals }));
    const ranges = new Map<string, Bound>();
    const [binder] = watch.ghosts.binders;
    for (const { variable, region } of regions) {
      const domains =
        region === "all"
          ? watch.domains.filter(({ arrays }) => arrays.includes(variable))
          : "kind" in region
            ? []
            : [region];
      for (const { low, high } of domains) {
        const key = `${textOf(low)}..${textOf(high)}`;
        const arrays = [...(ranges.get(key)?.arrays ?? []), variable];
        ranges.set(key, {
          name: binder,
          low,
          high,
          sort: watch.sorts.ofIndex(variable.name.text),
          arrays,
          team: undefined,
        });
      }
    }
    return [
      this.view(site, [], samples, terms, tests),
      ...[...ranges.values()].map((bound) =>
        this.view(site, [bound], samples, [...terms, ...this.ofBinder(bound, bound.arrays)], tests),
      ),
    ];
  }

  private ofMutex(mutex: Mutex): View[] {
    const { watch, halves } = this.sketch;
    const guarded = watch.variables.filter(({ name, type }) => {
      const isGiven = nodesIn([mutex], "own").some((it) => it.name.text === name.text);
      return !type.type.endsWith("[]") && (isGiven || halves.get(name.text)?.keeper === mutex);
    });
    const samples = (): Sample[] =>
      watch.stores.filter((it) => !it.get(mutex.name.text)).map((values) => ({ values, locals: NO_LOCALS }));
    return [
      this.view(
        mutex,
        [],
        samples,
        guarded.map((it) => this.term(it.name)),
        [],
      ),
    ];
  }
}

function once<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= make();
    return value;
  };
}
