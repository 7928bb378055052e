// The goals of one unit: a declaration, or the main thread. If those of every unit hold, the file is verified.

import { reachable, reversed } from "../resolve/graph";
import { namesIn } from "../resolve/meaning";
import type { Context, DeclarationUnit, Unit } from "../resolve/program";
import type {
  Constant,
  Declaration,
  Expression,
  NamedDeclaration,
  Node,
  Part,
  Procedure,
  Statement,
} from "../syntax/tree";
import { clauseParts, measureOf, partsOf } from "../syntax/walk";
import { evaluate, type Need } from "./evaluate";
import type { Step } from "./goal";
import { START, withFact } from "./path";
import { Proof } from "./proof";
import { checkDivisors } from "./rules/assertions";
import { enter, runBody } from "./rules/bodies";
import { checkThreadEnd, contractOf, ensuredChunk, requiredChunk } from "./rules/calls";
import { allAmounts } from "./rules/duties";
import { suppose } from "./rules/gains";
import { endow, invariantOf } from "./rules/mutexes";
import { newWalk, sequence } from "./rules/statements";
import { giveInvariant, openInvariant } from "./rules/steps";
import { checkHolds } from "./rules/view-shifts";
import { HOLDS_NOTHING, OWES_NOTHING, type State } from "./state";
import { Table } from "./table";
import { Family } from "./terms/family";
import { atMost } from "./terms/formula";
import { nth } from "./terms/nth";
import { FALSE, type Term, ZERO } from "./terms/term";
import { arityOf, indexLocals, sortOf, World } from "./world";

export interface Walked {
  readonly proof: Proof;
  /** For a procedure or the main thread, the states at the two ends of its code. */
  readonly ends: { readonly start: State; readonly end: State } | undefined;
}

/** Fills `steps`, if given, with the states around each statement. */
export function prove(unit: Unit, steps?: Step<State>[]): Walked {
  const alone = unit.kind === "declaration" ? provedAlone(unit) : undefined;
  if (alone) return { proof: alone, ends: undefined };
  const code = unit.kind === "main" ? unit.statements : [unit.declaration];
  const proof = new Proof(new World(unit.context, code), unit.faulty, steps);
  if (unit.kind === "main") return { proof, ends: mainThread(proof, unit.statements) };
  // An inline procedure is checked at each of its calls.
  if (unit.declaration.kind === "proc")
    return { proof, ends: unit.declaration.inline ? undefined : procedure(proof, unit.declaration) };
  declaration(proof, unit.declaration);
  return { proof, ends: undefined };
}

/**
 * Most declarations have a meaning by their own text, with no goal left. Seeing that with only what they name in sight
 * keeps each from paying for the whole invariant.
 */
function provedAlone({ declaration: node, context, faulty }: DeclarationUnit): Proof | undefined {
  if (node.kind === "proc" || context.invariants.length === 0) return undefined;
  const namedIn = (user: Node): NamedDeclaration[] =>
    namesIn(user).flatMap(({ text }) => context.globals.get(text) ?? []);
  const narrow: Context = {
    globals: new Map([...reachable(namedIn(node), namedIn)].map((global) => [global.name.text, global])),
    invariants: node.kind === "invariant" ? [node] : [],
    recursive: context.recursive,
    settling: context.settling,
    writtenBy: (name) => context.writtenBy(name),
  };
  const proof = new Proof(new World(narrow, [node]), faulty);
  declaration(proof, node);
  return proof.goals.length + proof.premises.length === 0 ? proof : undefined;
}

/** Nothing is held, and all that is known is the `where` of these constants. */
function blank({ world }: Proof, constants: readonly Constant[] = world.all("const")): State {
  const facts = constants.flatMap(({ where }) => (where ? evaluate(where, world.overConstants()) : []));
  return {
    ...HOLDS_NOTHING,
    path: facts.reduce((path, fact) => withFact(path, fact), START),
    unreachable: false,
    muddled: false,
    locals: new Table(),
    values: world.unknownValues(),
    owed: OWES_NOTHING,
    signalCredits: new Table(),
    aside: HOLDS_NOTHING,
    step: undefined,
    iterations: [],
  };
}

/** It starts with every variable and token, and gives the invariant and each mutex their parts, and owes every duty. */
function mainThread(proof: Proof, statements: readonly Statement[]): Walked["ends"] {
  const { world } = proof;
  let start = blank(proof);
  for (const owned of [...world.variables, ...world.all("token")]) {
    const name = owned.name.text;
    const arity = owned.kind === "shared" ? arityOf(owned.type.type) : 0;
    const initial =
      owned.kind === "shared" ? Family.constant(arity, evaluate(owned.initial, world.overConstants())) : undefined;
    const shares = start.shares.with(name, Family.constant(arity, world.supply(name)));
    start = { ...start, shares, values: start.values.with(name, initial) };
  }
  start = giveInvariant(proof, start, world.invariant, { kind: "start" });
  for (const mutex of world.mutexes) start = endow(proof, start, mutex);
  start = { ...start, owed: { ...start.owed, duties: allAmounts(world, start.values) } };
  return { start, end: checkThreadEnd(proof, sequence(newWalk(proof), start, statements)) };
}

function procedure(proof: Proof, node: Procedure): Walked["ends"] {
  const locals = Table.of(node.parameters.map(({ name, type }) => [name.text, proof.fixedValue(sortOf(type.type))]));
  const entry = { ...blank(proof), locals };
  const parts = clauseParts(node.clauses, "requires");
  const [required, requires] = suppose(proof, entry, { parts, locals, framing: "assertion", owed: requiredChunk });
  proof.restAbove = requires.restAbove.map(({ bound }) => bound);
  notePrecondition(proof, node, entry, required);

  const [measured, measure] = define(proof, required, measureOf(node.clauses));
  proof.measure = measure;
  const { result } = node;
  const anyResult = result ? locals.with(result.name.text, proof.terms.fresh(sortOf(result.type.type))) : locals;
  checkAssertion(proof, { ...measured, locals: anyResult }, clauseParts(node.clauses, "ensures"));

  const start = enter(node, measured, locals);
  const end = runBody(newWalk(proof), start, node);
  const meaning = contractOf(proof, node, "ensures", end);
  const demand = { meaning, purpose: { kind: "procedure-end", procedure: node }, framing: "assertion" } as const;
  return { start, end: checkHolds(proof, end, demand, ensuredChunk(requires, meaning)) };
}

/** A caller must be able to hold `requires` while the invariant has its part. */
function notePrecondition(proof: Proof, node: Procedure, entry: State, required: State): void {
  const source = node.clauses.find(({ kind }) => kind === "requires");
  if (!source) return;
  const competes = required.shares.entries().some(([name]) => proof.world.guarded.has(name));
  const pathWithInvariant = (state: State): State["path"] => (competes ? openInvariant(proof, state) : state).path;
  const path = required.unreachable ? withFact(entry.path, FALSE) : pathWithInvariant(required);
  if (path !== entry.path) proof.premises.push({ path, given: pathWithInvariant(entry), source });
}

/** What the other units take for granted of a declaration: that it has a meaning, whatever the state. */
function declaration(proof: Proof, node: Exclude<Declaration, Procedure>): void {
  const { world } = proof;
  switch (node.kind) {
    case "const": {
      const independent = blank(proof, constantsNotUsing(world, node));
      define(proof, independent, [node.value, node.where]);
      if (node.where) proof.premises.push({ path: blank(proof).path, given: independent.path, source: node.where });
      return;
    }
    case "shared":
      define(proof, blank(proof), [node.initial]);
      return;
    case "token": {
      const [state, values] = define(proof, blank(proof), [node.supply]);
      proof.check(state, atMost(ZERO, nth(values, 0)), { condition: "supply", token: node });
      return;
    }
    case "signal":
    case "duty":
    case "mutex": {
      const locals = indexLocals(
        node,
        node.indexes.map(() => proof.terms.fresh("int")),
      );
      const condition = node.kind === "signal" ? node.when : node.kind === "duty" ? node.amount : undefined;
      const [state] = define(proof, { ...blank(proof), locals }, [...(node.level?.parts ?? []), condition]);
      if (node.kind === "mutex") checkAssertion(proof, state, invariantOf(node));
      return;
    }
    case "settles":
      return;
    case "invariant": {
      const { invariants } = world.context;
      if (!invariants.includes(node)) throw new Error("An invariant is missing from its own context.");
      const earlier = invariants.slice(0, invariants.indexOf(node)).flatMap(({ assertion }) => partsOf(assertion));
      checkAssertion(proof, blank(proof), partsOf(node.assertion), earlier);
      return;
    }
    case "brokenDeclaration":
      throw new Error("A broken declaration has no goals.");
  }
}

/** Evaluates expressions that need no permission, and checks their divisors. */
function define(proof: Proof, state: State, nodes: readonly (Expression | undefined)[]): [State, Term[]] {
  const needs: Need[] = [];
  const values = nodes.flatMap((node) => (node ? evaluate(node, proof.environment(state), needs) : []));
  return [checkDivisors(proof, state, needs), values];
}

/** Checks that `parts` read only what they or the `earlier` ones own, and divide by no zero. */
function checkAssertion(proof: Proof, state: State, parts: readonly Part[], earlier: readonly Part[] = []): void {
  suppose(proof, { ...state, owed: OWES_NOTHING }, { parts, locals: state.locals, framing: "assertion" }, earlier);
}

/** A `where` may be assumed in checking a constant only if it does not rest on that constant itself. */
function constantsNotUsing(world: World, constant: Constant): Constant[] {
  const constants = world.all("const");
  const usedBy = (name: string): string[] => namesIn(world.get("const", name)).map(({ text }) => text);
  const names = constants.map(({ name }) => name.text);
  const using = reachable([constant.name.text], reversed(names, usedBy));
  return constants.filter(({ name }) => !using.has(name.text));
}
