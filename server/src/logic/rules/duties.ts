// The threads' obligations for a duty add up to exactly its amount.

import type { Duty } from "../../syntax/tree";
import { evaluate } from "../evaluate";
import type { Proof } from "../proof";
import { everywhere, forAllIn } from "../region";
import { assume, type OpenStep, type State } from "../state";
import { Table } from "../table";
import { add, subtract } from "../terms/arithmetic";
import { Family, type Index } from "../terms/family";
import { atMost, implies, ite, less } from "../terms/formula";
import { ONE, type Term, ZERO } from "../terms/term";
import { indexLocals, type World } from "../world";
import { isUnset } from "./signals";

export function amountOf(world: World, duty: Duty, values: Table<Family>, index: Index): Term {
  const value = evaluate(duty.amount, { world, values, locals: indexLocals(duty, index) });
  return duty.form === "while" ? ite(value, ONE, ZERO) : ite(less(ZERO, value), value, ZERO);
}

/** What the main thread starts out owing. */
export function allAmounts(world: World, values: Table<Family>): Table<Family> {
  const amounts = world.duties.map(
    (duty) =>
      [duty.name.text, Family.of(duty.indexes.length, (index) => amountOf(world, duty, values, index))] as const,
  );
  // What is not owed is not listed, so that no step need look at it.
  return Table.of(amounts.filter(([, amount]) => amount.arity > 0 || amount.at([]) !== ZERO));
}

/** A step takes on what it adds to an amount, and must owe what it takes away. */
export function accountFor(proof: Proof, end: State, { start, written }: OpenStep): State {
  const { world } = proof;
  let state = end;
  for (const duty of new Set([...written].flatMap((variable) => world.dutiesOn(variable)))) {
    const [name, arity] = [duty.name.text, duty.indexes.length];
    const growth = (index: Index): Term =>
      subtract(amountOf(world, duty, end.values, index), amountOf(world, duty, start, index));
    const before = state.owed.duties.get(name) ?? Family.constant(arity, ZERO);
    const after = before.changed((index, owed) => add(owed, growth(index)));
    state = proof.checkEach(
      state,
      everywhere(arity),
      (index) => atMost(ZERO, after.at(index)),
      (index) => ({ condition: "duty-owed", duty, index, start }),
    );
    // Nobody owes more than the amount, so what is left is zero. Saying so spares later steps a fact about it.
    const isMet = arity === 0 && amountOf(world, duty, end.values, []) === ZERO;
    state = { ...state, owed: { ...state.owed, duties: state.owed.duties.with(name, isMet ? undefined : after) } };
  }
  return state;
}

/** Owing is knowing: between steps, each amount is at least what the thread owes. `state.values` must be current. */
export function knowWhatIsOwed({ world, terms }: Proof, state: State): State {
  return state.owed.duties.entries().reduce((known, [name, owed]) => {
    const duty = world.get("duty", name);
    const isCovered = (index: Index): Term =>
      implies(less(ZERO, owed.at(index)), atMost(owed.at(index), amountOf(world, duty, state.values, index)));
    return assume(known, forAllIn(terms, everywhere(owed.arity), isCovered), true);
  }, state);
}

/** Whether there is something to wait for: a signal that is unset, or a duty that has an amount. */
export function isPending(world: World, state: State, name: string, index: Index): Term {
  const duty = world.find("duty", name);
  return duty ? less(ZERO, amountOf(world, duty, state.values, index)) : isUnset(world, state, name, index);
}
