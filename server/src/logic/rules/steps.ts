// Where a step begins and ends. Between steps the invariant holds, and other threads run.

import { namesIn } from "../../resolve/meaning";
import type { Node, Part } from "../../syntax/tree";
import type { Purpose } from "../goal";
import { meaningOf } from "../meaning";
import type { Proof } from "../proof";
import { assume, join, ownShares, type State } from "../state";
import { Table } from "../table";
import { not } from "../terms/formula";
import { FALSE, type Term, TRUE } from "../terms/term";
import { consume, payCredits } from "./assertions";
import { accountFor, knowWhatIsOwed } from "./duties";
import { receive } from "./gains";
import { interfere } from "./interference";

const NOTHING: ReadonlySet<string> = new Set();

/**
 * Readies a step, or one that it joins, to run `code`. That opens the invariant if the code names a variable that the
 * invariant may own. A step that concerns nobody else commutes with the others' steps, and needs no more.
 */
export function beginStep(proof: Proof, state: State, code: readonly Node[]): State {
  const { world } = proof;
  if (state.step?.own || world.variables.length === 0) return state;
  const names = code.flatMap(namesIn).filter(({ text }) => world.find("shared", text));
  if (names.some(({ text }) => world.guarded.has(text))) return openInvariant(proof, state);
  if (state.step || !names.some(({ text }) => world.isWatched(text))) return state;
  const begun = knowWhatIsOwed(proof, interfere(proof, state));
  return { ...begun, step: { start: begun.values, own: undefined, written: NOTHING } };
}

export function openInvariant(proof: Proof, before: State): State {
  const { invariant: parts, lent } = proof.world;
  const gain = {
    parts,
    locals: new Table<Term>(),
    framing: "declared",
    isNoGain: (own: Part) => lent.has(own),
  } as const;
  const [state] = receive(proof, before, gain);
  return { ...state, step: { start: state.values, written: NOTHING, ...before.step, own: before.shares } };
}

export function endStep(proof: Proof, state: State): State {
  const { step } = state;
  if (!step) return state;
  const ended = { ...state, step: undefined };
  // With nothing written, what was taken goes back.
  if (step.written.size === 0) return { ...ended, shares: ownShares(state) };
  const closed = step.own ? giveInvariant(proof, ended, proof.world.invariant, { kind: "close-invariant" }) : ended;
  return accountFor(proof, closed, step);
}

/** Any state that the others can bring about, of which the invariant holds. */
export function later(proof: Proof, state: State): State {
  return endStep(proof, openInvariant(proof, state));
}

/** Ends a step that has opened the invariant, and begins another, if a condition holds. */
export function interrupt(proof: Proof, state: State, condition: Term): State {
  if (condition === FALSE) return state;
  const next = openInvariant(proof, endStep(proof, assume(state, condition)));
  return condition === TRUE ? next : join(condition, next, assume(state, not(condition)));
}

/** Gives up what an invariant declaration or a mutex's invariant holds. */
export function giveInvariant(
  proof: Proof,
  state: State,
  parts: readonly Part[],
  purpose: Purpose,
  locals = new Table<Term>(),
): State {
  const meaning = meaningOf(parts, proof.environment({ ...state, locals }), true);
  const demand = { meaning, purpose, locals, framing: "declared" } as const;
  return payCredits(proof, consume(proof, state, demand), demand);
}
