// Variables that settle change only finitely often: a retry may change one only if an earlier one has changed.

import { assignedIn, calleesIn, variableOf } from "../../resolve/meaning";
import type { Cell, Name, Node } from "../../syntax/tree";
import { type Change, hasMoved, type Iteration, isFreeFall } from "../iteration";
import type { Proof } from "../proof";
import { everywhere, forAllIn } from "../region";
import type { State } from "../state";
import type { Family } from "../terms/family";
import { all, and, any, equal, implies, not, or } from "../terms/formula";
import { type Term, TRUE } from "../terms/term";
import type { World } from "../world";

function noteMove(state: State, variable: string, isMoved: (iteration: Iteration) => Term): State {
  const iterations = state.iterations.map((iteration) => ({
    ...iteration,
    moved: iteration.moved.with(variable, or(hasMoved(iteration, variable), isMoved(iteration))),
  }));
  return { ...state, iterations };
}

function holdAgainst(proof: Proof, state: State, change: Change): State {
  const key = proof.freshKey();
  return {
    ...state,
    iterations: state.iterations.map((each) => ({ ...each, changes: each.changes.with(key, change) })),
  };
}

/** The others have left a variable as `now`. If that is as it was, they may as well not have touched it. */
export function noteInterference({ world, terms }: Proof, state: State, variable: string, now: Family): State {
  if (!world.context.settling.has(variable)) return state;
  return noteMove(state, variable, ({ start }) => {
    const then = start.require(variable);
    return not(forAllIn(terms, everywhere(now.arity), (index) => equal(now.at(index), then.at(index))));
  });
}

export function noteWrite(proof: Proof, state: State, target: Name | Cell, old: Term, value: Term): State {
  const variable = variableOf(target).text;
  if (!proof.world.context.settling.has(variable)) return state;
  const differs = not(equal(old, value));
  const happens = and(differs, not(isFreeFall(target, old, value)));
  return holdAgainst(
    proof,
    noteMove(state, variable, () => differs),
    { variable, by: target, happens },
  );
}

/** A fork, a call or an inner loop counts as changing all that it, or anything that it calls or forks, writes. */
export function countAsChanging(proof: Proof, state: State, by: Node): State {
  const { context } = proof.world;
  if (state.iterations.length === 0 || context.settling.size === 0) return state;
  const written = assignedIn(by, context.globals);
  for (const callee of calleesIn(by).filter((name) => proof.world.find("proc", name))) {
    for (const variable of context.writtenBy(callee)) written.add(variable);
  }
  return [...written]
    .filter((variable) => context.settling.has(variable))
    .reduce((counted, variable) => holdAgainst(proof, counted, { variable, by, happens: TRUE }), state);
}

export function anyMoved({ moved }: Iteration): Term {
  return any(moved.entries().map(([, isMoved]) => isMoved));
}

export function isExcused(world: World, { moved }: Iteration, { variable, happens }: Change): Term {
  const earlier = moved.entries().filter(([other]) => world.settlesBefore(other, variable));
  return implies(happens, any(earlier.map(([, isMoved]) => isMoved)));
}

export function isSettled(world: World, iteration: Iteration): Term {
  return all(iteration.changes.entries().map(([, change]) => isExcused(world, iteration, change)));
}
