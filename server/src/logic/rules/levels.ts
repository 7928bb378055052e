// Levels order the waits: a thread may wait only below all that it owes, so no cycle of waits can form.

import type { Duty, Mutex, Signal } from "../../syntax/tree";
import { evaluate } from "../evaluate";
import type { Proof } from "../proof";
import { everywhere, forAllIn } from "../region";
import type { State } from "../state";
import { countIn, isIn } from "../state";
import { Table } from "../table";
import type { Family, Index } from "../terms/family";
import { all, and, any, atMost, equal, implies, less, not, or } from "../terms/formula";
import { nth } from "../terms/nth";
import { FALSE, ONE, type Term, ZERO } from "../terms/term";
import type { World } from "../world";
import { indexLocals } from "../world";
import { isUnset } from "./signals";

export type Level = readonly Term[];

/** Only a duty's level needs `values`, and only for its later parts. */
export function levelOf(world: World, of: Signal | Mutex | Duty, index: Index, values = new Table<Family>()): Level {
  if (!of.level) return [of.kind === "mutex" ? ZERO : ONE];
  return of.level.parts.map((part) => evaluate(part, { world, values, locals: indexLocals(of, index) }));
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

/** The signals, mutexes and duties of which the thread may owe some member. */
export function rankedDebts(world: World, { owed }: State): (Signal | Mutex | Duty)[] {
  return [owed.mutexes, owed.duties, owed.signals].flatMap((table) =>
    table.entries().map(([name]) => world.ranked(name)),
  );
}

/** An obligation whose signal is set no longer counts. */
export function stillOwes(world: World, state: State, name: string, index: Index): Term {
  const { owed } = state;
  const { kind } = world.ranked(name);
  if (kind === "signal") return and(isIn(owed.signals, name, index), isUnset(world, state, name, index));
  return less(ZERO, countIn(kind === "duty" ? owed.duties : owed.mutexes, name, index));
}

/** The level of all that is still owed satisfies `allows`, with the variables at these `values`. */
function everyLevelOwed(
  { world, terms }: Proof,
  state: State,
  allows: (level: Level) => Term,
  values = state.values,
): Term {
  return all(
    rankedDebts(world, state).map((debt) =>
      forAllIn(terms, everywhere(debt.indexes.length), (index) =>
        implies(stillOwes(world, state, debt.name.text, index), allows(levelOf(world, debt, index, values))),
      ),
    ),
  );
}

/** Whatever is in `rest` has a level that starts above `bound`. */
export function restIsAbove(proof: Proof, state: State, bound: Term): Term {
  return implies(state.owed.rest, any(proof.restAbove.map((promised) => atMost(bound, promised))));
}

export function isBelowAllOwed(proof: Proof, state: State, level: Level, values = state.values): Term {
  const belowOwn = everyLevelOwed(proof, state, (owed) => isBelow(level, owed), values);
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
