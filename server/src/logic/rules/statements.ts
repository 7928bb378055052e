// The forward walk: each statement goes to its rule. This is PR-Seq; PR-Frame is that a rule leaves the rest alone.

import type { Assign, If, Statement, Var } from "../../syntax/tree";
import { ungrouped } from "../../syntax/walk";
import type { Step } from "../goal";
import type { Proof } from "../proof";
import { assume, bothHoldings, HOLDS_NOTHING, join, leaveScope, type State, unreachable } from "../state";
import { and, atMost, less, not } from "../terms/formula";
import type { Term } from "../terms/term";
import { call, fork, forkCall } from "./calls";
import { awaitLoop, forLoop, spin, whileLoop } from "./loops";
import { acquire, release } from "./mutexes";
import { Action, readOne } from "./shared-state";
import { endStep, openInvariant } from "./steps";
import { assertion, cancel, intro, outline } from "./view-shifts";
import { noJumps, type Walk } from "./walk";

export function newWalk(proof: Proof): Walk {
  return { proof, stepKind: "real", jumps: noJumps(), block };
}

export function sequence(walk: Walk, start: State, statements: readonly Statement[]): State {
  return ungrouped(statements).reduce(
    (state, statement) => walk.proof.record(statement, state, (step) => rule(walk, state, statement, step)),
    start,
  );
}

function block(walk: Walk, start: State, statements: readonly Statement[]): State {
  return leaveScope(sequence(walk, start, statements), start);
}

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
      walk.jumps.return.push({ ...state, ...bothHoldings(state, state.aside), aside: HOLDS_NOTHING });
      return unreachable(state);
    case "var":
    case "assign":
      return assign(walk, state, statement);
    case "callStatement":
      return call(proof, state, statement.call)[0];
    case "if":
      return statement.ghost && walk.stepKind !== "atomic"
        ? ghostIf(walk, state, statement)
        : branches(walk, state, statement);
    case "atomic": {
      const opened = openInvariant(proof, state);
      step.inner = opened;
      return endStep(proof, block({ ...walk, stepKind: "atomic" }, opened, statement.body.statements));
    }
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
      return forkCall(proof, state, statement.call, step);
    case "acquire":
      return acquire(proof, state, proof.world.get("mutex", statement.mutex));
    case "release":
      return release(proof, state, proof.world.get("mutex", statement.mutex));
    case "intro":
      return intro(proof, state, statement);
    case "cancel":
      return cancel(proof, state);
    case "outline":
      return outline(proof, state, statement);
    case "assert":
      return assertion(proof, state, statement);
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

function assign({ proof, stepKind }: Walk, start: State, statement: Var | Assign): State {
  const { source } = statement;
  const target = statement.kind === "var" ? statement.name : statement.target;
  if (source.kind === "call") {
    const [returned, result] = call(proof, start, source);
    return new Action(proof, returned, "real", [target]).store(target, result);
  }
  const action = new Action(proof, start, stepKind === "real" && statement.ghost ? "ghost" : stepKind, [
    target,
    source,
  ]);
  if (source.kind !== "choose") return action.store(target, action.read(source));

  const [low, high] = [action.read(source.low), action.read(source.high)];
  const chosen = proof.terms.fresh("int");
  const checked = proof.check(action.state, less(low, high), { condition: "choice", choose: source });
  action.state = assume(checked, and(atMost(low, chosen), less(chosen, high)));
  return action.store(target, chosen);
}

/** Branches are joined again at once, so that many in a row cost no more than their sum. */
function branches(walk: Walk, start: State, statement: If): State {
  const taken: [Term, State][] = [];
  let state = start;
  for (const arm of statement.arms) {
    const [tested, condition] = readOne(walk.proof, state, walk.stepKind, arm.condition);
    taken.push([condition, block(walk, assume(tested, condition), arm.body.statements)]);
    state = assume(tested, not(condition));
    walk.proof.branch();
  }
  const otherwise = block(walk, state, statement.otherwise?.statements ?? []);
  return taken.reduceRight((joined, [condition, end]) => join(condition, end, joined), otherwise);
}

/** A `ghost if` is one step as a whole. */
function ghostIf(walk: Walk, state: State, statement: If): State {
  const action = new Action(walk.proof, state, "ghost", [statement]);
  action.state = branches({ ...walk, stepKind: "atomic" }, action.state, statement);
  return action.finish();
}
