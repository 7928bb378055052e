// The forward walk: each statement goes to its rule. This is PR-Seq; PR-Frame is that a rule leaves the rest alone.

import type { If, Return, Statement } from "../../syntax/tree";
import { ungrouped } from "../../syntax/walk";
import type { Step } from "../goal";
import type { Proof } from "../proof";
import { assume, join, leaveScope, type State, unreachable } from "../state";
import { not } from "../terms/formula";
import type { Term } from "../terms/term";
import { assign, perform, test } from "./assignments";
import { fork, forkCall } from "./calls";
import { awaitLoop, forLoop, spin, whileLoop } from "./loops";
import { acquire, release } from "./mutexes";
import { beginStep, endStep, openInvariant } from "./steps";
import { assertion, cancel, intro, outline } from "./view-shifts";
import { leadUpTo, noJumps, type Walk } from "./walk";

export function newWalk(proof: Proof): Walk {
  return { proof, isOneStep: false, result: undefined, jumps: noJumps(), block };
}

export function sequence(walk: Walk, start: State, statements: readonly Statement[]): State {
  const all = ungrouped(statements);
  return all.reduce(
    (state, statement, at) =>
      walk.proof.record(statement, state, (step) => leadUpTo(walk, rule(walk, state, statement, step), all[at + 1])),
    leadUpTo(walk, start, all[0]),
  );
}

function block(walk: Walk, start: State, statements: readonly Statement[]): State {
  return leaveScope(sequence(walk, start, statements), start);
}

/** A rule leaves its last step open exactly if a ghost statement may join it. */
function rule(walk: Walk, state: State, statement: Statement, step: Step<State>): State {
  const { proof } = walk;
  if (proof.faulty.has(statement)) return passOver(state, statement);
  switch (statement.kind) {
    case "skip":
      return state;
    case "exit":
      return unreachable(state);
    case "break":
    case "continue":
      walk.jumps[statement.kind].push(state);
      return unreachable(state);
    case "return":
      return leave(walk, state, statement);
    case "var":
      return assign(walk, state, { ...statement, target: statement.name, operator: "=" });
    case "assign":
      return assign(walk, state, statement);
    case "callStatement":
      return perform(walk, state, statement.call);
    case "if":
      return statement.ghost
        ? branches({ ...walk, isOneStep: true }, beginStep(proof, state, [statement]), statement)
        : branches(walk, state, statement);
    case "atomic":
      step.inner = openInvariant(proof, state);
      return block({ ...walk, isOneStep: true }, step.inner, statement.body.statements);
    case "spin":
      return spin(proof, state, statement);
    case "loop":
      return whileLoop(walk, state, statement, step);
    case "for":
      return forLoop(walk, state, statement, step);
    case "await":
      return awaitLoop(walk, state, statement, step);
    case "fork":
      return fork(walk, state, statement, step);
    case "forkCall":
      return forkCall(walk, state, statement.call, step);
    case "acquire":
      return acquire(proof, state, statement);
    case "release":
      return release(proof, state, statement);
    case "intro":
      return intro(proof, state, statement);
    case "cancel":
      return cancel(proof, state);
    case "outline":
      return outline(proof, state, statement);
    case "assert":
      return leadUpTo(walk, assertion(proof, state, statement), undefined);
    case "group":
    case "broken":
      throw new Error(`A ${statement.kind} statement has no rule.`);
  }
}

/**
 * A statement with an error of its own keeps its file from verifying. One that is half typed, or that changes nothing,
 * counts as not there, so the errors around it stay. After any other, a failure may be a mere echo.
 */
function passOver(state: State, statement: Statement): State {
  const isHarmless =
    statement.kind === "broken" ||
    statement.kind === "assert" ||
    (statement.kind === "var" && statement.source.kind !== "call");
  return isHarmless ? state : { ...state, muddled: true };
}

function leave(walk: Walk, start: State, { value }: Return): State {
  const { result } = walk;
  if (value && !result) throw new Error("A procedure with no result returns a value.");
  const state =
    value && result ? assign(walk, start, { ...result, target: result.name, operator: "=", source: value }) : start;
  walk.jumps.return.push(endStep(walk.proof, state));
  return unreachable(state);
}

/** Branches are joined again at once, so that many in a row cost no more than their sum. */
function branches(walk: Walk, start: State, statement: If): State {
  const taken: [Term, State][] = [];
  let state = start;
  for (const arm of statement.arms) {
    const [tested, condition] = test(walk, leadUpTo(walk, state, undefined), arm.condition);
    taken.push([condition, block(walk, assume(tested, condition), arm.body.statements)]);
    state = assume(tested, not(condition));
    walk.proof.branch();
  }
  const otherwise = block(walk, state, statement.otherwise?.statements ?? []);
  return taken.reduceRight((joined, [condition, end]) => join(condition, end, joined), otherwise);
}
