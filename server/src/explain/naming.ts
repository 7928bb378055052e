// The checker's terms are over unknowns that have no names. This puts them in terms of the user's variables.

import { recentFacts } from "../logic/path";
import type { State } from "../logic/state";
import { linear, solveFor, subtract } from "../logic/terms/arithmetic";
import { and, atMost, differenceOf, equal, less } from "../logic/terms/formula";
import { rewrite } from "../logic/terms/rewrite";
import { fewSubterms, integer, isLiteral, type Term, TRUE, ZERO } from "../logic/terms/term";
import { arityOf, sortOf, type World } from "../logic/world";
import { Reckoner } from "./reckoning";
import { BINDS, type Labels, spell } from "./spelling";

/** These bound the work for one state, however long the program is. */
const MOST_LOCALS = 32;
const LARGEST_TERM = 64;
export const FACT_REACH = 96;

const QUANTIFIED_NAMES = ["k", "j", "u", "v", "w", "z"];

export class Naming implements Labels {
  /** What the variables' values say, over their labels. */
  private readonly equations: Term[] = [];
  /** For a term of the checker, an equal one over labels. */
  private readonly meanings = new Map<Term, Term>();
  private readonly labels = new Map<bigint, string>();
  private readonly constants = new Set<Term>();
  readonly reckoner: Reckoner;
  private readonly cells = new Map<string, (index: readonly Term[]) => Term>();

  /** Shared variables are named only if asked for, and owned. The locals in `focus` are the last to be left out. */
  constructor(
    private readonly world: World,
    private readonly state: State,
    private readonly options: { namesShared?: boolean; focus?: ReadonlySet<string>; reckoner?: Reckoner } = {},
  ) {
    const { focus = new Set() } = options;
    this.reckoner = options.reckoner ?? new Reckoner(recentFacts(state.path, FACT_REACH).reverse());
    for (const { name, value } of world.all("const")) {
      if (value) continue;
      const term = world.constant(name.text);
      this.labels.set(term.value, name.text);
      this.constants.add(term);
      this.meanings.set(term, term);
    }
    const locals = state.locals
      .entries()
      .toSorted(([a, x], [b, y]) => Number(focus.has(b)) - Number(focus.has(a)) || y.id - x.id || (a < b ? -1 : 1))
      .slice(0, MOST_LOCALS);
    this.name(locals);
    for (const fact of recentFacts(state.path, FACT_REACH).reverse()) {
      if (fact.operator === "equals") this.solve(this.reckoner.resolveChoices(differenceOf(fact)));
    }
    const scalars = world.variables.filter(
      ({ name, type }) => arityOf(type.type) === 0 && this.isReadable(name.text, []),
    );
    const values = scalars.map(({ name }) => [name.text, state.values.get(name.text)?.at([]) ?? TRUE] as const);
    this.name(values.slice(0, MOST_LOCALS));
    this.name(this.writtenCells().slice(0, MOST_LOCALS));
  }

  of(term: Term): string | undefined {
    if (term.operator === "unknown") return this.labels.get(term.value);
    return this.unused()[Number(term.value)];
  }

  /** Names for bound variables that nothing in sight has, the `preferred` ones first. */
  unused(preferred: readonly string[] = []): string[] {
    const names = [...new Set([...preferred, ...QUANTIFIED_NAMES])];
    return names.filter((name) => !this.state.locals.get(name) && !this.world.context.globals.has(name));
  }

  isConstant(term: Term): boolean {
    return this.constants.has(term);
  }

  /** Has a term shown by a name of its own. */
  label(term: Term, name: string): void {
    this.labels.set(term.value, name);
    this.meanings.set(term, term);
  }

  text(term: Term, context: number = BINDS.choice): string | undefined {
    const translated = this.translate(term);
    return translated && spell(translated, this, context);
  }

  /** The values of variables and the given facts, as far as the user's names can say them. */
  facts(known: readonly Term[]): string[] {
    const terms = [...known.flatMap((fact) => this.translate(fact) ?? []), ...this.equations];
    return [...new Set(terms.flatMap((term) => (isLiteral(term) ? [] : (spell(term, this) ?? []))))];
  }

  /** Under a quantifier, any cell of an array that is owned in part counts. */
  private isReadable(name: string, index: readonly Term[]): boolean {
    const share = this.options.namesShared ? (this.state.shares.get(name)?.at(index) ?? ZERO) : ZERO;
    return share.freeLevels === 0n ? this.reckoner.follows(less(ZERO, share)) : share.max !== 0n;
  }

  private writtenCells(): [string, Term][] {
    const cells = this.state.values.entries().flatMap(([name, family]) =>
      family.latestWrites(MOST_LOCALS).flatMap((index): [string, Term][] => {
        const at = this.isReadable(name, index) && this.text(index[0] ?? ZERO);
        return at ? [[`${name}[${at}]`, family.at(index)]] : [];
      }),
    );
    return [...new Map(cells)].filter(([cell, value]) => this.text(value) !== cell);
  }

  private name(given: readonly (readonly [string, Term])[]): void {
    const variables = given.map(([name, value]) => [name, this.reckoner.resolveChoices(value)] as const);
    const isUnknown = ([, value]: readonly [string, Term]): number => Number(value.operator === "unknown");
    const ordered = variables.toSorted(
      (a, b) => isUnknown(b) - isUnknown(a) || a[1].id - b[1].id || (a[0] < b[0] ? -1 : 1),
    );
    for (const [name, value] of ordered) {
      const label = this.world.terms.fresh(value.sort);
      this.label(label, name);
      const translated = this.translate(value);
      const text = translated && spell(translated, this);
      if (translated && text) {
        this.equations.push(this.equation(label, translated));
        // A choice is easier to read by its variable's name.
        if (text.includes("?")) this.meanings.set(value, label);
      } else if (value.sort === "bool" || !this.solve(subtract(value, label))) this.meanings.set(value, label);
      if (translated || value.sort === "bool") continue;
      const { min, max } = value;
      const bounds = [
        min === undefined ? TRUE : atMost(integer(min), label),
        max === undefined ? TRUE : atMost(label, integer(max)),
      ];
      this.equations.push(and(...bounds));
    }
  }

  /** As a variable of its own, the value keeps to the right of the sign. */
  private equation(label: Term, value: Term): Term {
    const text = value.sort === "int" ? spell(value, this, BINDS.sum) : undefined;
    if (!text) return equal(label, value);
    const whole = this.world.terms.fresh("int");
    this.labels.set(whole.value, text);
    return equal(label, whole);
  }

  /** If just one summand of a term that is zero has no meaning yet, this gives it one. */
  private solve(zero: Term): boolean {
    const nameless = linear(zero).summands.filter(([, term]) => !this.translate(term));
    const summand = nameless.length === 1 ? nameless[0]?.[1] : undefined;
    const value = summand && summand.args.length === 0 ? solveFor(summand, zero) : undefined;
    const meaning = value && this.translate(value);
    if (summand && meaning) this.meanings.set(summand, meaning);
    return meaning !== undefined;
  }

  private translate(given: Term): Term | undefined {
    const term = this.reckoner.resolveChoices(given);
    const known = new Map<Term, Term>();
    const parts = fewSubterms(term, LARGEST_TERM, (part) => {
      const meaning = this.meanings.get(part);
      if (meaning) known.set(part, meaning);
      return !meaning;
    });
    if (!parts) return undefined;
    const translated = rewrite(term, parts, (part, args) => this.asCell(part, args), known);
    const isNamed = (part: Term): boolean => part.operator !== "unknown" || this.labels.has(part.value);
    return fewSubterms(translated, LARGEST_TERM)?.every(isNamed) ? translated : undefined;
  }

  private asCell(term: Term, args: readonly Term[]): Term | undefined {
    const index = term.operator === "unknown" && term.args.length === 1 ? term.args : undefined;
    if (!index) return undefined;
    const array = this.world.variables.find(
      ({ name, type }) =>
        arityOf(type.type) === 1 &&
        this.reckoner.resolveChoices(this.state.values.get(name.text)?.at(index) ?? TRUE) === term &&
        this.isReadable(name.text, index),
    );
    return array && this.cellsOf(array.name.text)(args);
  }

  private cellsOf(name: string): (index: readonly Term[]) => Term {
    let cells = this.cells.get(name);
    if (!cells) {
      cells = this.world.terms.freshFunction(sortOf(this.world.get("shared", name).type.type));
      this.labels.set(cells([integer(0n)]).value, name);
      this.cells.set(name, cells);
    }
    return cells;
  }
}
