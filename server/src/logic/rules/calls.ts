// Calls and forks: splitting off what another piece of code needs.

import type { Call, Fork, Part, Procedure } from "../../syntax/tree";
import { childStatements, clauseParts, handoverOf, measureOf, partsOf } from "../../syntax/walk";
import { evaluate } from "../evaluate";
import type { Purpose, Step } from "../goal";
import { type Meaning, meaningOf } from "../meaning";
import type { Proof } from "../proof";
import { bothChunks, type Chunk, HOLDS_NOTHING, OWES_NOTHING, OWES_REST, type State } from "../state";
import { Table } from "../table";
import { nth } from "../terms/nth";
import { FALSE, type Term, TRUE } from "../terms/term";
import { sortOf } from "../world";
import { Accesses } from "./accesses";
import { consume, type Demand, payCredits } from "./assertions";
import { runInline } from "./bodies";
import { receive } from "./gains";
import { falls, owesOnlyAbove } from "./levels";
import { checkMayPass, checkOwesNoMore, takeObligations } from "./obligations";
import { countAsChanging } from "./settling";
import { endStep } from "./steps";
import { outline } from "./view-shifts";
import { noJumps, type Walk } from "./walk";

export function contractOf(
  proof: Proof,
  procedure: Procedure,
  kind: "requires" | "ensures",
  state: Pick<State, "locals" | "values">,
): Meaning {
  return meaningOf(clauseParts(procedure.clauses, kind), proof.environment(state));
}

export function requiredChunk(requires: Meaning): Chunk {
  return requires.obs?.chunk ?? OWES_REST;
}

export function ensuredChunk(requires: Meaning, ensures: Meaning): Chunk {
  return ensures.obs?.chunk ?? { ...OWES_NOTHING, rest: requiredChunk(requires).rest };
}

/** The state once the arguments are read, and the value of each parameter. */
function readArguments(proof: Proof, before: State, call: Call): [State, Table<Term>] {
  const accesses = new Accesses(proof, before, call.args, false);
  const { parameters } = proof.world.get("proc", call.callee);
  const values = Table.of(
    parameters.map(({ name, ghost }, at) => [name.text, accesses.read(nth(call.args, at), ghost)]),
  );
  return [endStep(proof, accesses.state), values];
}

/** A call or a fork of a procedure that has a contract, from the step that reads the arguments. */
class Invocation {
  readonly procedure: Procedure;
  readonly start: State;
  readonly demand: Demand & { readonly locals: Table<Term> };

  constructor(
    private readonly proof: Proof,
    state: State,
    private readonly call: Call,
    kind: "call" | "fork-call",
  ) {
    const procedure = proof.world.get("proc", call.callee);
    const [start, locals] = readArguments(proof, state, call);
    const meaning = contractOf(proof, procedure, "requires", { locals, values: start.values });
    this.procedure = procedure;
    this.start = countAsChanging(proof, start, call);
    this.demand = { meaning, purpose: { kind, procedure }, framing: "declared", locals };
  }

  /** Calls and forks cannot nest for ever. */
  checkRecursion(state: State): State {
    const { proof, procedure, call } = this;
    if (!proof.world.context.recursive.has(procedure.name.text)) return state;
    const next = measureOf(procedure.clauses).map((part) =>
      evaluate(part, proof.world.overConstants(this.demand.locals)),
    );
    return proof.check(state, falls(proof.measure, next), {
      condition: "recursion",
      call,
      measure: [proof.measure, next],
    });
  }

  /** The state of a thread that held `kept` while the procedure ran, and the result. */
  returned(kept: State): [State, Term | undefined] {
    const { proof, procedure, demand } = this;
    const result = procedure.result && proof.terms.fresh(sortOf(procedure.result.type.type));
    const locals = procedure.result ? demand.locals.with(procedure.result.name.text, result) : demand.locals;
    const parts = clauseParts(procedure.clauses, "ensures");
    const owed = (ensures: Meaning): Chunk =>
      bothChunks(kept.owed, { ...ensuredChunk(demand.meaning, ensures), rest: FALSE });
    return [receive(proof, kept, { parts, locals, framing: "declared", owed })[0], result];
  }
}

export function call(walk: Walk, before: State, node: Call): [State, Term | undefined] {
  if (!walk.proof.world.get("proc", node.callee).inline) return callByContract(walk.proof, before, node);
  const [start, parameters] = readArguments(walk.proof, before, node);
  return runInline(walk, start, node, parameters);
}

/** What the caller owes besides is the callee's `rest`. If the contract has none, there must be nothing besides. */
function callByContract(proof: Proof, before: State, node: Call): [State, Term | undefined] {
  const invocation = new Invocation(proof, before, node, "call");
  const { demand } = invocation;
  const { meaning, purpose, locals } = demand;
  const named = { chunk: requiredChunk(meaning), source: meaning.obs?.source, purpose };

  let state = consume(proof, invocation.start, demand);
  const hasRest = named.chunk.rest === TRUE;
  if (!hasRest) state = checkOwesNoMore(proof, state, named);
  state = takeObligations(proof, state, named);
  for (const { bound, source } of meaning.restAbove) {
    state = proof.check(state, owesOnlyAbove(proof, state, bound), {
      condition: "rest-above",
      bound,
      source,
      purpose,
      locals,
    });
  }
  state = invocation.checkRecursion(payCredits(proof, state, demand));
  return invocation.returned(hasRest ? state : { ...state, owed: OWES_NOTHING });
}

/** PR-Fork: the parent's state and the child's. Both keep the signal credits, and all that is known. */
function split(proof: Proof, start: State, demand: Demand, chunk: Chunk): [parent: State, child: State] {
  const { meaning, purpose } = demand;
  const named = { chunk, source: meaning.obs?.source, purpose };
  const paid = takeObligations(proof, checkMayPass(proof, consume(proof, start, demand), named), named);
  const parent = payCredits(proof, paid, demand);
  const { shares, exitCredits } = meaning;
  return [parent, { ...parent, shares, exitCredits, owed: chunk, aside: HOLDS_NOTHING, iterations: [] }];
}

function handOver(proof: Proof, start: State, parts: readonly Part[]): [parent: State, child: State] {
  const meaning = meaningOf(parts, proof.environment(start));
  const demand = { meaning, purpose: { kind: "handover" }, framing: "assertion" } as const;
  return split(proof, start, demand, meaning.obs?.chunk ?? OWES_NOTHING);
}

export function checkThreadEnd(proof: Proof, state: State, purpose: Purpose = { kind: "thread-end" }): State {
  return checkOwesNoMore(proof, state, { chunk: OWES_NOTHING, source: undefined, purpose });
}

export function forkCall(walk: Walk, before: State, node: Call, step: Step<State>): State {
  const { proof } = walk;
  if (proof.world.get("proc", node.callee).inline) {
    const [start, parameters] = readArguments(proof, before, node);
    const [parent, child] = handOver(proof, countAsChanging(proof, start, node), []);
    step.inner = child;
    checkThreadEnd(proof, runInline(walk, child, node, parameters)[0]);
    return parent;
  }
  const invocation = new Invocation(proof, before, node, "fork-call");
  const { demand, procedure } = invocation;
  const [parent, child] = split(proof, invocation.start, demand, { ...requiredChunk(demand.meaning), rest: FALSE });
  step.inner = child;
  const checked = invocation.checkRecursion(parent);
  const [end] = invocation.returned({ ...child, ...HOLDS_NOTHING, owed: OWES_NOTHING, path: checked.path });
  checkThreadEnd(proof, end, { kind: "forked-end", procedure });
  return checked;
}

export function fork(walk: Walk, start: State, node: Fork, step: Step<State>): State {
  const { proof } = walk;
  const first = handoverOf(node);
  const handover = first && !proof.faulty.has(first) ? first : undefined;
  const [parent, given] = handOver(
    proof,
    countAsChanging(proof, start, node),
    handover ? partsOf(handover.assertion) : [],
  );

  const child = handover
    ? proof.record(handover, given, () => (given.unreachable ? outline(proof, given, handover) : given))
    : given;
  step.inner = child;
  const statements = childStatements(node).slice(handover ? 1 : 0);
  checkThreadEnd(proof, walk.block({ ...walk, jumps: noJumps() }, child, statements));
  return first === handover ? parent : { ...parent, muddled: true };
}
