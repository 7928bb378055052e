// Levels order the waits: a thread may wait only below all that it owes, so no cycle of waits can form.

import type { Mutex, Signal } from "../../syntax/tree";
import { evaluate } from "../evaluate";
import type { Proof } from "../proof";
import { everywhere, forAllIn } from "../region";
import type { State } from "../state";
import { isIn } from "../state";
import type { Index } from "../terms/family";
import { all, and, any, atMost, equal, implies, less, not, or } from "../terms/formula";
import { nth } from "../terms/nth";
import { FALSE, ONE, type Term, ZERO } from "../terms/term";
import type { World } from "../world";
import { indexLocals, isUnset } from "./signals";

export type Level = readonly Term[];

export function levelOf(world: World, of: Signal | Mutex, index: Index): Level {
  if (!of.level) return [of.kind === "signal" ? ONE : ZERO];
  const environment = world.overConstants(of.kind === "signal" ? indexLocals(of, index) : undefined);
  return of.level.parts.map((part) => evaluate(part, environment));
}

export function isValid(level: Level): Term {
  return all(level.map((part) => atMost(ZERO, part)));
}

/** The first parts that differ satisfy `decides`. The shorter tuple is padded with zeros. */
function lexicographic(a: readonly Term[], b: readonly Term[], decides: (x: Term, y: Term) => Term): Term {
  let result = FALSE;
  for (let at = Math.max(a.length, b.length) - 1; at >= 0; at--) {
    const [x = ZERO, y = ZERO] = [a[at], b[at]];
    result = or(decides(x, y), and(equal(x, y), result));
  }
  return result;
}

export function isBelow(a: Level, b: Level): Term {
  return lexicographic(a, b, less);
}

/** For measures: the first part that changes gets smaller, and was not negative. */
export function falls(before: readonly Term[], after: readonly Term[]): Term {
  if (before.length !== after.length) return FALSE;
  return lexicographic(before, after, (old, now) => and(less(now, old), atMost(ZERO, old)));
}

export function isUnchanged(before: readonly Term[], after: readonly Term[]): Term {
  return all(before.map((term, at) => equal(term, nth(after, at))));
}

/** An obligation whose signal is set no longer counts. */
export function stillOwes(world: World, state: State, signal: string, index: Index): Term {
  return and(isIn(state.owed.signals, signal, index), isUnset(world, state, signal, index));
}

/** The level of each signal and mutex that is still owed satisfies `allows`. */
function everyLevelOwed({ world, terms }: Proof, state: State, allows: (level: Level) => Term): Term {
  const signals = state.owed.signals
    .entries()
    .map(([name, { arity }]) =>
      forAllIn(terms, everywhere(arity), (index) =>
        implies(stillOwes(world, state, name, index), allows(levelOf(world, world.get("signal", name), index))),
      ),
    );
  const mutexes = state.owed.mutexes
    .entries()
    .map(([name, count]) => implies(less(ZERO, count.at([])), allows(levelOf(world, world.get("mutex", name), []))));
  return all([...signals, ...mutexes]);
}

/** Whatever is in `rest` has a level that starts above `bound`. */
export function restIsAbove(proof: Proof, state: State, bound: Term): Term {
  return implies(state.owed.rest, any(proof.restAbove.map((promised) => atMost(bound, promised))));
}

export function isBelowAllOwed(proof: Proof, state: State, level: Level): Term {
  const belowOwn = everyLevelOwed(proof, state, (owed) => isBelow(level, owed));
  return and(belowOwn, restIsAbove(proof, state, nth(level, 0)));
}

export function owesOnlyAbove(proof: Proof, state: State, bound: Term): Term {
  const ownAbove = everyLevelOwed(proof, state, (level) => less(bound, nth(level, 0)));
  return and(ownAbove, restIsAbove(proof, state, bound));
}

export function owesNothing(proof: Proof, state: State): Term {
  const noLevel = everyLevelOwed(proof, state, () => FALSE);
  return and(noLevel, atMost(state.owed.exits, ZERO), not(state.owed.rest));
}
