// A signal that is set stays set. Each write guarantees it, so each thread may rely on it.

import { namesIn, variableOf } from "../../resolve/meaning";
import type { Cell, Name, Signal } from "../../syntax/tree";
import { visit } from "../../syntax/walk";
import { evaluate } from "../evaluate";
import type { Proof } from "../proof";
import { everywhere, forAllIn } from "../region";
import type { State } from "../state";
import { isIn } from "../state";
import type { Table } from "../table";
import type { Family, Index } from "../terms/family";
import { implies, not, or } from "../terms/formula";
import { nth } from "../terms/nth";
import type { Term } from "../terms/term";
import type { World } from "../world";
import { indexLocals } from "../world";

export function isSet(world: World, values: Table<Family>, name: string, index: Index): Term {
  const signal = world.get("signal", name);
  return evaluate(signal.when, { world, values, locals: indexLocals(signal, index) });
}

export function isUnset(world: World, state: State, name: string, index: Index): Term {
  return not(isSet(world, state.values, name, index));
}

/** The credit of a signal that is set is free. */
export function hasCredit(world: World, state: State, name: string, index: Index): Term {
  return or(isIn(state.signalCredits, name, index), isSet(world, state.values, name, index));
}

function staysSet(world: World, signal: Signal, before: Table<Family>, after: Table<Family>, index: Index): Term {
  return implies(isSet(world, before, signal.name.text, index), isSet(world, after, signal.name.text, index));
}

export function checkStable(proof: Proof, before: State, values: Table<Family>, access: Name | Cell): State {
  const checked = proof.world.signalsOn(variableOf(access).text).reduce(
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

/** What a thread may rely on when others have turned `before` into `after`. */
export function allStaySet(world: World, signal: Signal, before: Table<Family>, after: Table<Family>): Term {
  const rely = (index: Index): Term => staysSet(world, signal, before, after, index);
  return forAllIn(world.terms, everywhere(signal.indexes.length), rely, subscriptsFirst(signal));
}

/** An index that picks a cell cannot be eliminated, and would block those around it. */
function subscriptsFirst(signal: Signal): number[] {
  if (signal.indexes.length === 0) return [];
  const subscripts = new Set<string>();
  visit(signal.when, (node) => {
    if (node.kind === "cell") for (const name of namesIn(node.index)) subscripts.add(name.text);
  });
  const isSubscript = signal.indexes.map((name) => Number(subscripts.has(name.text)));
  return signal.indexes.map((_, place) => place).sort((a, b) => nth(isSubscript, b) - nth(isSubscript, a));
}
