// The body of a procedure: checked once against its contract, or, if it is inline, at each call.

import type { Call, Procedure } from "../../syntax/tree";
import { joinAll, leaveScope, type State } from "../state";
import type { Table } from "../table";
import { FALSE, type Term, ZERO } from "../terms/term";
import { noJumps, type Walk } from "./walk";

/** The state before the body, whose only locals are these parameters and the result. */
export function enter({ result }: Procedure, state: State, parameters: Table<Term>): State {
  const locals = result ? parameters.with(result.name.text, result.type.type === "int" ? ZERO : FALSE) : parameters;
  return { ...state, locals };
}

/** One state for all the ways in which it returns. */
export function runBody(outer: Walk, start: State, { body, result }: Procedure): State {
  const walk = { ...outer, result, jumps: noJumps() };
  const last = walk.block(walk, start, body.statements);
  return joinAll(
    walk.proof.terms,
    last,
    walk.jumps.return.map((state) => leaveScope(state, start)),
  );
}

export function runInline(walk: Walk, caller: State, call: Call, parameters: Table<Term>): [State, Term | undefined] {
  const procedure = walk.proof.world.get("proc", call.callee);
  const end = walk.proof.inside(call, () => runBody(walk, enter(procedure, caller, parameters), procedure));
  return [{ ...end, locals: caller.locals }, procedure.result && end.locals.require(procedure.result.name.text)];
}
