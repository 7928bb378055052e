// What facts of the invariant may speak of: with no quantifier, with one, and with two.

import { nodesIn } from "../../fixes/footprint";
import type { Expression } from "../../syntax/tree";
import { partsOf } from "../../syntax/walk";
import { atomsOf, cell, compare, literalOf, name, namesOf, number, replaced, textOf, ZERO } from "../formula";
import { NO_LOCALS, numbersFrom } from "../run/store";
import type { Sketch } from "../sketch";
import { ringCells } from "../watch/domains";
import { byPositions } from "../watch/loans";
import { isNumeric } from "../watch/progress";
import { FEW_CELLS } from "../watch/totals";
import type { Sample, Term } from "./atoms";
import type { Bound, View, ViewMaker } from "./views";

export function invariantViews({ watch, levels }: Sketch, maker: ViewMaker): View[] {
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
  const scalars = readable.filter(({ type }) => !type.type.endsWith("[]")).map((it) => maker.term(it.name));
  const cellsOfFew = (areThreads: boolean): Term[] =>
    domains.flatMap(({ low, high, team, arrays }) => {
      const indexes = numbersFrom(literalOf(low) ?? 0, literalOf(high) ?? 0);
      const cells = arrays.flatMap(({ name }) => indexes.map((it) => cell(name.text, number(it))));
      const isFew = indexes.length <= FEW_CELLS && areThreads === (team !== undefined);
      return isFew ? cells.filter(canRead).map((it) => maker.term(it)) : [];
    });
  const fixed = watch
    .indexes(undefined)
    .filter(canRead)
    .map((it) => maker.term(it));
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
    ...cellsOfFew(false),
    ...ringCells(watch)
      .filter(canRead)
      .flatMap((it) => [maker.term(it), ...(it.kind === "cell" ? [maker.term(it.index)] : [])]),
    ...maker.cells(readable, [...scalars, ...fixed]).filter((it) => isFixedCell(it) && !isRanged(it)),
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
    const keeper = asserted && !ghosts.isNew(textOf(formula)) ? byPositions(watch, textOf(formula))?.keeper : undefined;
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
      const own = maker.ofBinder(bound, readable);
      const computed = forBinder(watch.indexes(bound.team), bound).filter(({ kind }) => kind === "arithmetic");
      const indexes = [...own.filter(({ formula }) => formula.kind === "cell" && isNumeric(program, formula))];
      const near = computed.map((formula) => ({
        formula,
        sort: maker.term(replaced(formula, bound.name, ZERO)).sort ?? bound.sort,
      }));
      return [...own, ...maker.cells(readable, [...indexes, ...near])];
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
    return maker.view("invariant", binders, stores, [...shared, ...terms], conditions, first ? [] : cellsOfFew(true));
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
