// What a thread still knows when the others have run.

import type { Shared, Signal } from "../../syntax/tree";
import type { Proof } from "../proof";
import { assume, type State, totalShare } from "../state";
import type { Index } from "../terms/family";
import { ite, less } from "../terms/formula";
import { FALSE, type Term, TRUE, ZERO } from "../terms/term";
import { noteInterference } from "./settling";
import { allStaySet } from "./signals";

/**
 * Between two of these, old values do no harm: they cannot be read, and a signal that they set is still set.
 * So of the variables that are not exposed, only those need be forgotten of which a share is about to be gained.
 */
export function interfere(proof: Proof, before: State, variables: Iterable<Shared> = proof.world.exposed): State {
  const { world } = proof;
  let state = before;
  let { values } = before;
  const disturbed = new Set<Signal>();
  for (const variable of variables) {
    const name = variable.name.text;
    const old = values.require(name);
    const isKept = (index: Index): Term => less(ZERO, totalShare(before, name, index));
    const keptAnywhere = isKept(old.arity === 0 ? [] : [world.anyIndex]);
    if (keptAnywhere === TRUE) continue;
    const unknown = world.unknownValue(variable);
    const mixed = (index: Index, value: Term): Term => ite(isKept(index), value, unknown.at(index));
    values = values.with(name, keptAnywhere === FALSE ? unknown : old.changed(mixed));
    state = noteInterference(proof, state, name, unknown);
    for (const signal of world.signalsOn(name)) disturbed.add(signal);
  }
  state = { ...state, values };
  for (const signal of disturbed) state = assume(state, allStaySet(world, signal, before.values, values));
  return state;
}
