// Comparing and splitting `obs(…)` chunks. Obligations whose signals are set count on neither side.

import type { Obs } from "../../syntax/tree";
import type { Debt, Purpose, Reason } from "../goal";
import type { Proof } from "../proof";
import { everywhere } from "../region";
import { type Chunk, countIn, isIn, OWES_NOTHING, type State } from "../state";
import type { Table } from "../table";
import { subtract } from "../terms/arithmetic";
import type { Family } from "../terms/family";
import { and, atMost, implies, not, or } from "../terms/formula";
import { FALSE, isLiteral, type Term, ZERO } from "../terms/term";
import { isSet } from "./signals";

/** What an assertion or a rule says is owed, and why. */
export interface Named {
  readonly chunk: Chunk;
  readonly source: Obs | undefined;
  readonly purpose: Purpose;
}

type Side = "owes-enough" | "owes-no-more" | "stays-with-thread";

/** Obligations for these add up, and those for a signal are a set. */
const COUNTED = [
  ["mutex", "mutexes"],
  ["duty", "duties"],
] as const;

function checkWithin(proof: Proof, start: State, part: Chunk, whole: Chunk, condition: Side, named: Named): State {
  const { source, purpose } = named;
  const reason = (debt: Debt): Reason => ({ condition, debt, named: named.chunk, source, purpose });
  let state = proof.check(start, atMost(part.exits, whole.exits), reason({ kind: "exit" }));
  state = proof.check(state, implies(part.rest, whole.rest), reason({ kind: "rest" }));
  for (const [kind, table] of COUNTED) {
    for (const [name, count] of part[table].entries()) {
      state = proof.checkEach(
        state,
        everywhere(count.arity),
        (index) => atMost(count.at(index), countIn(whole[table], name, index)),
        (index) => reason({ kind, name, index }),
      );
    }
  }
  for (const [name, events] of part.signals.entries()) {
    state = proof.checkEach(
      state,
      everywhere(events.arity),
      (index) =>
        implies(events.at(index), or(isIn(whole.signals, name, index), isSet(proof.world, start.values, name, index))),
      (index) => reason({ kind: "signal", name, index }),
    );
  }
  return state;
}

export function checkOwesEnough(proof: Proof, state: State, named: Named, needed = named.chunk): State {
  return checkWithin(proof, state, needed, state.owed, "owes-enough", named);
}

export function checkOwesNoMore(proof: Proof, state: State, named: Named, allowed = named.chunk): State {
  return checkWithin(proof, state, state.owed, allowed, "owes-no-more", named);
}

export function checkOwesExactly(proof: Proof, state: State, named: Named): State {
  return checkOwesEnough(proof, checkOwesNoMore(proof, state, named), named);
}

/** Neither a mutex nor `rest` ever passes to a child. */
export function checkMayPass(proof: Proof, state: State, named: Named): State {
  const { mutexes, rest } = named.chunk;
  return checkWithin(proof, state, { ...OWES_NOTHING, mutexes, rest }, OWES_NOTHING, "stays-with-thread", named);
}

/** What is left of a count. It can be negative only after a failed check, and then zero reads better. */
export function leftOver(held: Term, taken: Term): Term {
  const left = subtract(held, taken);
  return isLiteral(left) && left.value < 0n ? ZERO : left;
}

/** Splits the named obligations off. `rest` stays where it is. */
export function takeObligations(proof: Proof, start: State, named: Named): State {
  const state = checkOwesEnough(proof, start, named, { ...named.chunk, rest: FALSE });
  const { owed } = state;
  const { chunk } = named;
  return {
    ...state,
    owed: {
      exits: leftOver(owed.exits, chunk.exits),
      signals: without(owed.signals, chunk.signals, (held, taken) => and(held, not(taken))),
      mutexes: without(owed.mutexes, chunk.mutexes, leftOver),
      duties: without(owed.duties, chunk.duties, leftOver),
      rest: owed.rest,
    },
  };
}

export function without(
  held: Table<Family>,
  taken: Table<Family>,
  less: (held: Term, taken: Term) => Term,
): Table<Family> {
  return taken.entries().reduce((left, [name, family]) => {
    const rest = left.get(name)?.combined(family, less);
    // What is owed no longer is not listed, so that later steps need not look at it.
    return left.with(name, rest?.arity === 0 && [ZERO, FALSE].includes(rest.at([])) ? undefined : rest);
  }, held);
}
