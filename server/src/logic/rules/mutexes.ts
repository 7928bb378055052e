import type { Mutex, MutexStatement, Part } from "../../syntax/tree";
import { partsOf } from "../../syntax/walk";
import { amountIn, meaningOf } from "../meaning";
import type { Proof } from "../proof";
import { only } from "../region";
import { countIn, type State, sumOf } from "../state";
import { Table } from "../table";
import type { Family, Index } from "../terms/family";
import { atMost } from "../terms/formula";
import { ONE } from "../terms/term";
import { indexLocals, ownsIn } from "../world";
import { Accesses } from "./accesses";
import { receive } from "./gains";
import { isBelowAllOwed, isValid, levelOf } from "./levels";
import { leftOver, without } from "./obligations";
import { endStep, giveInvariant, later } from "./steps";

export function invariantOf(mutex: Mutex): readonly Part[] {
  return mutex.invariant ? partsOf(mutex.invariant) : [];
}

/** The main thread gives a mutex its part. A member of a family owns only cells of its own index, so none overlap. */
export function endow(proof: Proof, start: State, mutex: Mutex): State {
  const parts = invariantOf(mutex);
  const arbitrary = mutex.indexes.map(() => proof.terms.fresh("int"));
  const given = giveInvariant(proof, start, parts, { kind: "mutex-start", mutex }, indexLocals(mutex, arbitrary));
  if (mutex.indexes.length === 0) return given;
  const ownedBy = (index: Index): Table<Family> =>
    meaningOf(parts, proof.environment({ ...start, locals: indexLocals(mutex, index) })).shares;
  const shares = ownsIn(parts).reduce((table, { name }) => {
    const left = start.shares
      .require(name.text)
      .changed((index, old) => leftOver(old, countIn(ownedBy(index), name.text, index)));
    return table.with(name.text, left);
  }, start.shares);
  return { ...given, shares };
}

export function acquire(proof: Proof, before: State, statement: MutexStatement): State {
  const [start, mutex, index] = readMember(proof, before, statement);
  const level = levelOf(proof.world, mutex, index);
  // The levels of duties may change while the thread waits.
  const waiting = start.owed.duties.entries().length > 0 ? later(proof, start) : start;
  let state = proof.check(waiting, isValid(level), { condition: "mutex-level", mutex, index });
  state = proof.check(state, isBelowAllOwed(proof, state, level), { condition: "mutex-order", mutex, index });
  [state] = receive(proof, state, {
    parts: invariantOf(mutex),
    locals: indexLocals(mutex, index),
    framing: "declared",
  });
  return { ...state, owed: { ...state.owed, mutexes: sumOf(state.owed.mutexes, once(mutex, index)) } };
}

export function release(proof: Proof, before: State, statement: MutexStatement): State {
  const [start, mutex, index] = readMember(proof, before, statement);
  const isHeld = atMost(ONE, countIn(start.owed.mutexes, mutex.name.text, index));
  let state = proof.check(start, isHeld, { condition: "mutex-held", mutex, index });
  state = giveInvariant(proof, state, invariantOf(mutex), { kind: "release", mutex }, indexLocals(mutex, index));
  return { ...state, owed: { ...state.owed, mutexes: without(state.owed.mutexes, once(mutex, index), leftOver) } };
}

function readMember(proof: Proof, before: State, statement: MutexStatement): [State, Mutex, Index] {
  const nodes = statement.index ? [statement.index] : [];
  const accesses = new Accesses(proof, before, nodes, false);
  const index = nodes.map((node) => accesses.read(node));
  return [endStep(proof, accesses.state), proof.world.get("mutex", statement.mutex), index];
}

function once(mutex: Mutex, index: Index): Table<Family> {
  return Table.of([[mutex.name.text, amountIn(only(index), ONE)]]);
}
