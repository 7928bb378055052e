// Right-hand sides and tests, which are an expression, a choice, an update or a call.

import { updateOf } from "../../resolve/meaning";
import type { Assign, Call, Cell, Choose, Name, Node, Source, Test } from "../../syntax/tree";
import { assume, type State } from "../state";
import { add, subtract } from "../terms/arithmetic";
import { and, atMost, less, not } from "../terms/formula";
import { type Term, TRUE } from "../terms/term";
import { Accesses } from "./accesses";
import { call } from "./calls";
import type { Walk } from "./walk";

export interface Assignment {
  readonly target: Name | Cell;
  readonly operator: Assign["operator"];
  readonly source: Source;
  readonly ghost: boolean;
}

export function assign(walk: Walk, start: State, { target, operator, source, ghost }: Assignment): State {
  const isOneStep = walk.isOneStep || ghost;
  if (operator === "=") {
    const [accesses, value] = compute(walk, start, source, isOneStep, [target]);
    accesses.store(accesses.locate(target), valued(value));
    return accesses.state;
  }
  if (source.kind === "call" || source.kind === "choose") throw new Error(`\`${operator}\` takes an expression.`);
  const accesses = new Accesses(walk.proof, start, [target, source], isOneStep);
  const location = accesses.locate(target);
  const old = accesses.load(location, TRUE);
  accesses.store(location, (operator === "+=" ? add : subtract)(old, accesses.read(source)));
  return accesses.state;
}

/** A call or an update whose result is not wanted. */
export function perform(walk: Walk, start: State, source: Call): State {
  return compute(walk, start, source, walk.isOneStep, [])[0].state;
}

/** The state after the test of an `if`, a `while` or an `await`, and how it came out. */
export function test(walk: Walk, start: State, node: Test): [State, Term] {
  const [{ state }, value] = compute(walk, start, node.kind === "callTest" ? node.call : node, walk.isOneStep, []);
  return [state, node.kind === "callTest" && node.negated ? not(valued(value)) : valued(value)];
}

/** `later` is what the statement goes on to access. */
function compute(
  walk: Walk,
  start: State,
  source: Source,
  isOneStep: boolean,
  later: readonly Node[],
): [Accesses, Term | undefined] {
  const { proof } = walk;
  const begin = (): Accesses => new Accesses(proof, start, [source, ...later], isOneStep);
  if (source.kind === "call") {
    const update = updateOf(source, proof.world.context.globals);
    if (!update) {
      const [returned, result] = call(walk, start, source);
      return [new Accesses(proof, returned, later, isOneStep), result];
    }
    const accesses = begin();
    return [accesses, accesses.update(update)];
  }
  const accesses = begin();
  return [accesses, source.kind === "choose" ? choose(walk, accesses, source) : accesses.read(source)];
}

function choose({ proof }: Walk, accesses: Accesses, source: Choose): Term {
  const [low, high] = [accesses.read(source.low), accesses.read(source.high)];
  const chosen = proof.terms.fresh("int");
  const checked = proof.check(accesses.state, less(low, high), { condition: "choice", choose: source });
  accesses.state = assume(checked, and(atMost(low, chosen), less(chosen, high)));
  return chosen;
}

function valued(result: Term | undefined): Term {
  if (!result) throw new Error("A procedure with no result is used as a value.");
  return result;
}
