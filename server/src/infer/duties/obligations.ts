// Puts what a thread owes at a site into words: the items of `obs`, over its locals.

import { nodesIn } from "../../fixes/footprint";
import type { Expression } from "../../syntax/tree";
import {
  all,
  arithmetic,
  compare,
  distinct,
  type Interval,
  minus,
  namesOf,
  not,
  ONE,
  plus,
  TRUE,
  ZERO,
} from "../formula";
import { sumFor, withProducts } from "../linear";
import type { Site } from "../run/code";
import type { Step } from "../run/machine";
import { isNumeric } from "../watch/progress";
import { numericConstants } from "../watch/totals";
import { valueAt } from "../watch/trace";
import type { Watch } from "../watch/watch";
import { type Counts, type Ledger, sum } from "./ledger";

export interface Item {
  readonly index: Expression | Interval | undefined;
  readonly times: Expression;
  readonly condition: Expression;
}

interface Row {
  readonly visit: Step;
  readonly owed: Counts;
}

/** Whether some iteration of a loop ends owing other than it began. Only such a loop needs to say what it owes. */
export function changesIn(watch: Watch, ledger: Ledger, site: Site): boolean {
  const iterations = watch.trace.iterations.get(site) ?? [];
  return iterations.some(({ from, to }) => sum(ledger.owedAt(from), -1, ledger.owedAt(to)).size > 0);
}

/** Nothing if no item, or pair of items, says it for every visit. */
export function obligationsAt(watch: Watch, ledger: Ledger, site: Site): Item[] | undefined {
  const known = [...numericConstants(watch.program), ...site.scope];
  const rows = new Map<string, Row>();
  for (const visit of watch.trace.visits.get(site) ?? []) {
    const [key, owed] = [known.map((it) => valueAt(it, visit)).join(), ledger.owedAt(visit)];
    const same = rows.get(key);
    if (!same) rows.set(key, { visit, owed });
    else if (same.owed !== owed && sum(owed, -1, same.owed).size > 0) return undefined;
  }
  const seen = [...rows.values()];
  if (seen.every(({ owed }) => owed.size === 0)) return [];
  const forms = formsBySite.get(site) ?? new Forms(watch, site);
  formsBySite.set(site, forms);
  const hasIndex = ledger.guess.index !== undefined;
  const whole = forms.itemFor(hasIndex, seen);
  if (whole || !hasIndex) return whole && [whole];
  const memberOf =
    (term: Expression): Part =>
    ({ visit }) =>
    (member) =>
      member === valueAt(term, visit);
  const below =
    (term: Expression): Part =>
    ({ visit }) =>
    (member) =>
      member < valueAt(term, visit);
  const gapped = seen.flatMap(({ visit, owed }) => {
    const [end, ...later] = [...owed.keys()].filter((member) => !owed.has(member + 1)).sort((a, b) => a - b);
    return end !== undefined && later.length > 0
      ? { read: (it: Expression) => valueAt(it, visit), value: end + 1 }
      : [];
  });
  const cut = [sumFor(forms.summands, gapped) ?? []].flat();
  const mostOwed: Part =
    ({ owed }) =>
    (member) =>
      owed.get(member) === Math.max(...owed.values());
  for (const isInPart of [...forms.terms.map(memberOf), ...forms.terms.map(below), ...cut.map(below), mostOwed]) {
    const side = (wanted: boolean): Row[] =>
      seen.map((row) => ({
        ...row,
        owed: new Map([...row.owed].filter(([member]) => isInPart(row)(member) === wanted)),
      }));
    const first = forms.itemFor(hasIndex, side(true));
    const second = first && forms.itemFor(hasIndex, side(false));
    if (second) return [first, second];
  }
  return undefined;
}

/** Picks some of the members that are owed. */
type Part = (row: Row) => (member: number) => boolean;

const formsBySite = new WeakMap<Site, Forms>();

/** The terms, counts and conditions that an item at a site may use, the plainest first. */
class Forms {
  readonly terms: readonly Expression[];
  private readonly counts: readonly Expression[];
  private readonly conditions: readonly Expression[];
  /** What a term is summed from, if none of the table fits. */
  readonly summands: readonly Expression[];

  constructor(watch: Watch, { node, scope }: Site) {
    const { program } = watch;
    const isVisible = (it: string): boolean =>
      program.globals.get(it)?.kind === "const" || scope.some(({ text }) => text === it);
    const usable = (formulas: readonly Expression[]): Expression[] =>
      distinct(formulas).filter((it) => isNumeric(program, it) && namesOf(it).every(isVisible));
    const loops = watch.code.sites.flatMap((it) => (it.node.kind === "for" ? [it.node.low, it.node.high] : []));
    const used = nodesIn([node], "cell", "call").flatMap((it) => (it.kind === "cell" ? it.index : it.args));
    const constants = usable([
      ...numericConstants(watch.program),
      ...loops,
      ...watch.domains.flatMap(({ low, high }) => [low, high]),
    ]);
    const plain = usable([...scope.toReversed(), ZERO, ...constants, ONE, ...used]);
    this.terms = distinct([...plain, ...plain.flatMap((it) => [plus(it, 1), plus(it, -1)])]);
    const gaps = plain.flatMap((a) => this.terms.map((b) => minus(a, b)));
    const products = [...plain, ...gaps].flatMap((it) => constants.map((factor) => arithmetic(it, "*", factor)));
    this.counts = [ONE, ...this.terms, ...gaps, ...products];
    const factors = numericConstants(program);
    this.summands = withProducts([...factors, ...usable(scope)], factors);
    const flags = scope.filter((it) => !isNumeric(program, it)).flatMap((it) => [it, not(it)]);
    const comparisons = (["<", "==", "!=", "<="] as const).flatMap((operator) =>
      plain.flatMap((a) => plain.map((b) => compare(a, operator, b))),
    );
    this.conditions = [TRUE, ...flags, ...comparisons];
  }

  itemFor(hasIndex: boolean, rows: readonly Row[]): Item | undefined {
    const some = rows.filter(({ owed }) => owed.size > 0);
    const none = rows.filter(({ owed }) => owed.size === 0);
    const fitting = (formulas: readonly Expression[], wanted: (owed: Counts) => number): Expression[] => {
      const values = some.map(({ owed }) => wanted(owed));
      return formulas.filter((it) => some.every(({ visit }, at) => valueAt(it, visit) === values[at]));
    };
    const numbers = (formulas: readonly Expression[], wanted: (owed: Counts) => number): Expression[] => {
      const found = fitting(formulas, wanted);
      if (found.length > 0) return found;
      const cases = some.map(({ visit, owed }) => ({
        read: (it: Expression) => valueAt(it, visit),
        value: wanted(owed),
      }));
      return [sumFor(this.summands, cases) ?? []].flat();
    };
    const [lowest, highest] = [(owed: Counts) => Math.min(...owed.keys()), (owed: Counts) => Math.max(...owed.keys())];
    const isEven = ({ owed }: Row): boolean =>
      new Set(owed.values()).size === 1 && highest(owed) - lowest(owed) === owed.size - 1;
    if (some.length === 0 || !some.every(isEven)) return undefined;
    const lows = hasIndex ? numbers(this.terms, lowest) : [];
    const highs = hasIndex ? numbers(this.terms, (owed) => highest(owed) + 1) : [];
    const singles = some.every(({ owed }) => owed.size === 1) ? lows : [];
    const indexes = hasIndex
      ? [...singles, ...lows.flatMap((low) => highs.map((high) => ({ low, high })))]
      : [undefined];
    const counts = indexes.length > 0 ? numbers(this.counts, (owed) => Math.max(...owed.values())).slice(0, 2) : [];
    const conditions = counts.length > 0 ? fitting(this.conditions, () => 1) : [];
    const pairs = conditions.flatMap((a, at) => conditions.slice(1, at).map((b) => all([b, a])));
    for (const condition of [...conditions, ...pairs]) {
      for (const index of indexes) {
        const isEmpty = (visit: Step): boolean =>
          index !== undefined && "high" in index && valueAt(index.low, visit) >= valueAt(index.high, visit);
        const times = counts.find((count) =>
          none.every(
            ({ visit }) =>
              !valueAt(condition, visit) ||
              valueAt(count, visit) === 0 ||
              (valueAt(count, visit) > 0 && isEmpty(visit)),
          ),
        );
        if (times) return { index, times, condition };
      }
    }
    return undefined;
  }
}
