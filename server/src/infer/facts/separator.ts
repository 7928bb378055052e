// Finds the facts that are true in every sample of a table, and false in one given state.

import type { Budget } from "../budget";
import { textOf } from "../formula";
import { valueIn } from "../run/store";
import type { Fact } from "../sketch";
import type { Atom, Sample } from "./atoms";
import { factFor, type Literal, literalsFor, namesAll, widened } from "./clauses";
import { type Bits, bitsAt, has, hittingSets, leastDifferences } from "./separate";
import type { Table } from "./table";

/** Sets of atoms that are worked out into facts, for one size. */
const MOST_SETS = 40;
/** What a fact loses by speaking of only one of a thread's positions, and by not being made as wide as it can be. */
const COST_OF_POSITION = 0.8;
const COST_OF_NARROWNESS = 1;

export interface Candidate {
  readonly fact: Fact;
  readonly cost: number;
}

export class Separator {
  private readonly bits: Bits;
  /** Where the threads of a fact are, and that they differ. Those atoms are free. */
  private readonly given: readonly number[];
  private readonly allowed: readonly number[];
  /** The samples that agree with the state on those. */
  private readonly rows: readonly Bits[];
  private readonly differences: readonly Bits[] | undefined;

  constructor(
    private readonly table: Table,
    state: Sample,
    isAllowed: (atom: Atom, isLive: boolean) => boolean,
    private readonly budget: Budget,
  ) {
    const { atoms, binders } = table;
    const bits = table.bitsIn(state);
    const placeOf = (position: Atom["left"], last: number): number =>
      Math.max(0, Math.min(valueIn(position, state.values, state.locals), last));
    const isLive = (atom: Atom): boolean =>
      table.mirrorsIn(atom).every(({ position, live, last }) => live.has(placeOf(position, last)));
    const indexes = [...atoms.keys()].filter((at) => atoms[at]?.kind !== "position" || has(bits, at));
    this.bits = bits;
    this.given = indexes.filter((at) => {
      const { kind, left, operator, right } = atoms[at] as Atom;
      if (kind === "position") return left.kind === "cell" && binders.some(({ name }) => name === textOf(left.index));
      const isBinder = (side: Atom["left"]): boolean => binders.some(({ name }) => name === textOf(side));
      return kind === "number" && operator === "==" && isBinder(left) && isBinder(right) && atoms[at]?.offset === 0;
    });
    this.allowed = indexes.filter((at) => {
      const atom = atoms[at] as Atom;
      return !this.given.includes(at) && (atom.isTaken || isAllowed(atom, isLive(atom)));
    });
    this.rows = table.rows.filter((row) => this.given.every((at) => has(row, at) === has(bits, at)));
    const mask = bitsAt(
      bits.length,
      this.allowed.filter((at) => !atoms[at]?.isBound),
    );
    this.differences = leastDifferences(this.rows, bits, mask);
    budget.charge("rows", table.rows.length + 4 * this.rows.length + 20 * atoms.length);
  }

  /** `size` counts the atoms that are not free. */
  candidates(size: number): Candidate[] {
    const costed = [...this.setsOf(size), ...this.setsWithEmptyPlaces(size)].map((it) => ({
      it,
      cost: this.costOf(it),
    }));
    const best = costed.toSorted((a, b) => a.cost - b.cost).slice(0, MOST_SETS);
    this.budget.charge(
      "rows",
      best.length * (this.table.rows.length + 1000) + (this.differences?.length ?? 0) * Math.min(20 ** (size - 1), 600),
    );
    return best.flatMap(({ it, cost }) => this.factsFor(it, cost));
  }

  private setsOf(size: number): number[][] {
    const { rows, bits, allowed, differences, table } = this;
    if (size > 1) return differences ? hittingSets(differences, size) : [];
    const singles = allowed.filter((at) => rows.every((row) => has(row, at) !== has(bits, at)));
    return [
      ...(rows.length === 0 ? [[]] : []),
      ...singles.filter((at) => rows.length > 0 || !table.atoms[at]?.isBound).map((at) => [at]),
    ];
  }

  /** That some places of a census are all empty counts as one atom. */
  private setsWithEmptyPlaces(size: number): number[][] {
    const { differences, table, bits } = this;
    const empty = this.allowed.filter((at) => table.atoms[at]?.isTaken && !has(bits, at));
    if (!differences || empty.length < 2 || size < 2) return [];
    const rest = differences.filter((it) => !empty.some((at) => has(it, at)));
    const without = (chosen: number[], at: number): number[] => {
      const fewer = chosen.filter((it) => it !== at);
      return differences.every((it) => fewer.some((each) => has(it, each))) ? fewer : chosen;
    };
    const others = rest.length > 0 ? hittingSets(rest, size - 1).slice(0, MOST_SETS) : [[]];
    return others.map((it) => empty.reduceRight(without, [...empty, ...it]));
  }

  /** An equation says more as a conclusion, and less as a premise. */
  private costOf(chosen: readonly number[]): number {
    return chosen.reduce((sum, at) => {
      const { cost, kind, operator } = this.table.atoms[at] as Atom;
      return sum + cost + (kind === "number" && operator === "==" ? (has(this.bits, at) ? 0.05 : -0.05) : 0);
    }, 0);
  }

  /** A fact about a mirror speaks only of where that is in use. */
  private factsFor(chosen: readonly number[], cost: number): Candidate[] {
    const { table, bits, given } = this;
    const guarding = chosen
      .flatMap((at) => table.mirrorsIn(table.atoms[at] as Atom))
      .map(({ position }) => textOf(position));
    const guards = this.allowed.filter((at) => {
      const { kind, left } = table.atoms[at] as Atom;
      return kind === "position" && guarding.includes(textOf(left));
    });
    const narrow = literalsFor(table, [...new Set([...chosen, ...given, ...guards])]);
    const loss = (literals: readonly Literal[]): number =>
      literals.reduce(
        (sum, { at, atom, taken }) =>
          sum + (atom.kind === "position" ? 1 - taken.length / table.peersOf(at).length : 0),
        0,
      );
    const apart = widened(table, narrow, bits);
    const alike = narrow.filter(({ at, atom }) => atom.kind === "position" || !given.includes(at));
    const any = alike.length < narrow.length ? widened(table, alike, bits) : apart;
    const isSound = any.some(({ atom }) => atom.kind === "position")
      ? any.every(({ at, taken }) => taken.includes(at))
      : table.rows.every((row) => alike.some(({ at }) => has(row, at) !== has(bits, at)));
    const wide = isSound && loss(any) <= loss(apart) ? any : apart;
    const options = [
      { literals: wide, more: 0 },
      ...(loss(wide) < loss(narrow) ? [{ literals: narrow, more: COST_OF_NARROWNESS }] : []),
    ];
    const first = factFor(table, wide, bits);
    if (!namesAll(first)) return [];
    return options.map(({ literals, more }) => ({
      cost: cost + COST_OF_POSITION * loss(literals) + more,
      get fact(): Fact {
        return literals === wide ? first : factFor(table, literals, bits);
      },
    }));
  }
}
