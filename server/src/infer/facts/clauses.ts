// A fact as a clause: it denies that some atoms are all as they are in one state.

import { reachable } from "../../resolve/graph";
import type { Expression } from "../../syntax/tree";
import { all, among, FALSE, implies, namesOf, not, textOf } from "../formula";
import type { Binder, Fact } from "../sketch";
import { type Atom, formulaOf } from "./atoms";
import { type Bits, has } from "./separate";
import type { Table } from "./table";

/** For a position, `taken` has all the atoms of which one is to be true. */
export interface Literal {
  readonly at: number;
  readonly atom: Atom;
  readonly taken: readonly number[];
}

export function literalsFor({ atoms }: Table, chosen: readonly number[]): Literal[] {
  return chosen.toSorted((a, b) => a - b).map((at) => ({ at, atom: atoms[at] as Atom, taken: [at] }));
}

/** Each position becomes as long a stretch as the samples allow, within which the clause's mirrors are in use. */
export function widened(table: Table, given: readonly Literal[], bits: Bits): Literal[] {
  const literals = [...given];
  const data = given.filter(({ atom }) => atom.kind !== "position");
  const offending = table.rows.filter((row) => data.every(({ at }) => has(row, at) === has(bits, at)));
  const mirrors = data.flatMap(({ atom }) => table.mirrorsIn(atom));
  given.forEach((literal, place) => {
    const { at, atom } = literal;
    if (atom.kind !== "position") return;
    const others = literals.filter((it, other) => other !== place && it.atom.kind === "position");
    const rows = offending.filter((row) => others.every(({ taken }) => taken.some((it) => has(row, it))));
    const own = mirrors.filter(({ position, live }) => textOf(position) === textOf(atom.left) && live.has(atom.offset));
    const free = table
      .peersOf(at)
      .filter((peer, offset) => own.every(({ live }) => live.has(offset)) && !rows.some((row) => has(row, peer)));
    const beside = (peer: number): number[] => table.besideOf(peer).filter((it) => free.includes(it));
    literals[place] = { ...literal, taken: free.includes(at) ? [...reachable([at], beside)] : free };
  });
  return literals;
}

export function factFor(table: Table, literals: readonly Literal[], bits: Bits): Fact {
  const { binders, place } = table;
  const formulas = literals
    .toSorted((a, b) => rankOf(a.atom, binders) - rankOf(b.atom, binders))
    .map(({ at, atom, taken }): Expression => {
      if (atom.kind !== "position") return has(bits, at) ? formulaOf(atom) : not(formulaOf(atom));
      return among({ position: atom.left, values: table.peersOf(at).map((it) => taken.includes(it)) });
    })
    .filter(({ kind }, _, { length }) => kind !== "boolean" || length === 1);
  const equation = formulas.findLast(
    (it) => it.kind === "comparison" && it.operator === "!=" && !isOfBinders(it, binders),
  );
  const last = equation ?? formulas.at(-1);
  return { place, binders, body: implies(all(formulas.filter((it) => it !== last)), last ? not(last) : FALSE) };
}

export function namesAll({ binders, body }: Fact): boolean {
  return binders.every(({ name }) => namesOf(body).includes(name));
}

function isOfBinders(formula: Expression, binders: readonly Binder[]): boolean {
  return (
    formula.kind === "comparison" &&
    [formula.left, formula.right].every((side) => binders.some(({ name }) => name === textOf(side)))
  );
}

/** Which threads, then where they are, and then what holds there. */
function rankOf(atom: Atom, binders: readonly Binder[]): number {
  return isOfBinders(formulaOf(atom), binders) ? 0 : atom.kind === "position" ? 1 : 2;
}

/** The facts that give an atom one value in every sample, or a position only the values that it takes. */
export function unitFacts(table: Table, isWanted: (atom: Atom) => boolean): Fact[] {
  const [first] = table.rows;
  return table.atoms.flatMap((atom, at) => {
    if (!first || !isWanted(atom) || table.rows.some((row) => has(row, at) !== has(first, at))) return [];
    const denied =
      atom.kind === "position" ? !has(first, at) : atom.kind === "truth" || (atom.operator === "==" && has(first, at));
    const opposite = first.map((word) => ~word);
    return denied ? factFor(table, widened(table, literalsFor(table, [at]), opposite), opposite) : [];
  });
}
