import type { Mutex, Part } from "../../syntax/tree";
import { partsOf } from "../../syntax/walk";
import type { Proof } from "../proof";
import type { State } from "../state";
import { countIn } from "../state";
import { Table } from "../table";
import { add } from "../terms/arithmetic";
import { Family } from "../terms/family";
import { atMost } from "../terms/formula";
import { ONE, type Term } from "../terms/term";
import { receive } from "./gains";
import { isBelowAllOwed, isValid, levelOf } from "./levels";
import { leftOver } from "./obligations";
import { giveInvariant } from "./steps";

export function invariantOf(mutex: Mutex): readonly Part[] {
  return mutex.invariant ? partsOf(mutex.invariant) : [];
}

export function acquire(proof: Proof, start: State, mutex: Mutex): State {
  const level = levelOf(proof.world, mutex, []);
  let state = proof.check(start, isValid(level), { condition: "mutex-level", mutex });
  state = proof.check(state, isBelowAllOwed(proof, state, level), { condition: "mutex-order", mutex });
  return owing(
    receive(proof, state, { parts: invariantOf(mutex), locals: new Table(), framing: "declared" })[0],
    mutex,
    add(timesOwed(state, mutex), ONE),
  );
}

export function release(proof: Proof, start: State, mutex: Mutex): State {
  const owed = timesOwed(start, mutex);
  const state = proof.check(start, atMost(ONE, owed), { condition: "mutex-held", mutex });
  return owing(giveInvariant(proof, state, invariantOf(mutex), { kind: "release", mutex }), mutex, leftOver(owed, ONE));
}

function timesOwed(state: State, mutex: Mutex): Term {
  return countIn(state.owed.mutexes, mutex.name.text, []);
}

function owing(state: State, mutex: Mutex, times: Term): State {
  const mutexes = state.owed.mutexes.with(mutex.name.text, Family.constant(0, times));
  return { ...state, owed: { ...state.owed, mutexes } };
}
