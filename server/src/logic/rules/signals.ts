// A signal that is set stays set. Each write guarantees it, so each thread may rely on it.

import { namesIn } from "../../resolve/meaning";
import type { Cell, Name, Signal } from "../../syntax/tree";
import { visit } from "../../syntax/walk";
import { evaluate, variableOf } from "../evaluate";
import type { Proof } from "../proof";
import { everywhere, forAllIn } from "../region";
import { assume, type State } from "../state";
import { Table } from "../table";
import { add } from "../terms/arithmetic";
import type { Family, Index } from "../terms/family";
import { implies, ite, less, not, or } from "../terms/formula";
import { FALSE, type Term, TRUE, ZERO } from "../terms/term";
import type { World } from "../world";

export function indexLocals(signal: Signal, index: Index): Table<Term> {
  return Table.of(signal.indexes.map((name, at) => [name.text, index[at] ?? ZERO]));
}

export function isSet(world: World, values: Table<Family>, name: string, index: Index): Term {
  const signal = world.get("signal", name);
  return evaluate(signal.when, { world, values, locals: indexLocals(signal, index) });
}

export function isUnset(world: World, state: State, name: string, index: Index): Term {
  return not(isSet(world, state.values, name, index));
}

/** The credit of a signal that is set is free. */
export function hasCredit(world: World, state: State, name: string, index: Index): Term {
  return or(state.signalCredits.get(name)?.at(index) ?? FALSE, isSet(world, state.values, name, index));
}

function staysSet(world: World, signal: Signal, before: Table<Family>, after: Table<Family>, index: Index): Term {
  return implies(isSet(world, before, signal.name.text, index), isSet(world, after, signal.name.text, index));
}

export function checkStable(proof: Proof, before: State, values: Table<Family>, access: Name | Cell): State {
  const checked = proof.world.signalsOn(variableOf(access)).reduce(
    (state, signal) =>
      proof.checkEach(
        state,
        everywhere(signal.indexes.length),
        (index) => staysSet(proof.world, signal, before.values, values, index),
        (index) => ({ condition: "stable", signal, index, access }),
      ),
    before,
  );
  return { ...checked, values };
}

/** The share of a cell that no other thread can have: what is held, and what is set aside. */
export function totalShare(state: State, name: string, index: Index): Term {
  return add(state.shares.get(name)?.at(index) ?? ZERO, state.aside.shares.get(name)?.at(index) ?? ZERO);
}

/**
 * Lets the other threads run. This must come before each gain of a permission and each write to what a signal reads.
 * In between, old values do no harm: they cannot be read, and a signal that they set is still set.
 */
export function interfere({ world, terms }: Proof, before: State): State {
  let { values } = before;
  const disturbed = new Set<Signal>();
  for (const variable of world.variables) {
    const name = variable.name.text;
    const old = values.get(name);
    if (!old) continue;
    const isKept = (index: Index): Term => less(ZERO, totalShare(before, name, index));
    const keptAnywhere = isKept(old.arity === 0 ? [] : [terms.fresh("int")]);
    if (keptAnywhere === TRUE) continue;
    const unknown = world.unknownValue(variable);
    const mixed = (index: Index, value: Term): Term => ite(isKept(index), value, unknown.at(index));
    values = values.with(name, keptAnywhere === FALSE ? unknown : old.changed(mixed));
    for (const signal of world.signalsOn(name)) disturbed.add(signal);
  }
  let state = values === before.values ? before : { ...before, values };
  for (const signal of disturbed) {
    const rely = (index: Index): Term => staysSet(world, signal, before.values, values, index);
    state = assume(state, forAllIn(terms, everywhere(signal.indexes.length), rely, subscriptsFirst(signal)));
  }
  return state;
}

/** An index that picks a cell cannot be eliminated, and would block those around it. */
function subscriptsFirst(signal: Signal): number[] {
  const subscripts = new Set<string>();
  visit(signal.when, (node) => {
    if (node.kind === "cell") for (const name of namesIn(node.index)) subscripts.add(name.text);
  });
  const isSubscript = signal.indexes.map((name) => Number(subscripts.has(name.text)));
  return signal.indexes.map((_, place) => place).sort((a, b) => (isSubscript[b] ?? 0) - (isSubscript[a] ?? 0));
}
