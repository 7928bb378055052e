import type { Await, For, Loop, Statement } from "../../syntax/tree";
import { measureOf, ungrouped, waitTargetsOf } from "../../syntax/walk";
import { evaluate, type Need } from "../evaluate";
import type { Step, Wait, Waited } from "../goal";
import { iterationFrom } from "../iteration";
import type { Proof } from "../proof";
import { assume, ownShares, type State, unreachable } from "../state";
import { add } from "../terms/arithmetic";
import { and, atMost, ite, less, not } from "../terms/formula";
import { nth } from "../terms/nth";
import { ONE, type Term, TRUE } from "../terms/term";
import { Accesses } from "./accesses";
import { checkDefined, checkDivisors } from "./assertions";
import { test } from "./assignments";
import { LoopFrame } from "./loop-frame";
import { endStep, openInvariant } from "./steps";
import { checkIteration, sameMembers, waitedIn } from "./waiting";
import { leadUpTo, type Walk } from "./walk";

/** An iteration that is one look at the state, and changes nothing. */
function singleLook(statement: Statement, members: readonly Waited[], start: State): Wait {
  return { statement, members, start, measure: [[], []], sameMembers: TRUE, iteration: iterationFrom(start.values) };
}

/** PR-Loop. */
export function spin(proof: Proof, state: State, statement: Statement): State {
  return unreachable(checkIteration(proof, state, singleLook(statement, ["exit"], state)));
}

export function whileLoop(walk: Walk, outside: State, loop: Loop, step: Step<State>): State {
  const { proof } = walk;
  const frame = new LoopFrame(walk, outside, loop);
  const targets = waitTargetsOf(loop.clauses);
  const measureIn = (state: State, needs?: Need[]): Term[] =>
    measureOf(loop.clauses).map((part) => evaluate(part, proof.environment(state), needs));

  const head = frame.head();
  const [measureNeeds, waitNeeds]: [Need[], Need[]] = [[], []];
  const [measure, members] = [measureIn(head, measureNeeds), waitedIn(proof, head, targets, waitNeeds)];
  const defined = checkDivisors(
    proof,
    checkDefined(proof, head, measureNeeds, "loop-invariant", head.shares),
    waitNeeds,
  );
  const start = { ...defined, iterations: [...head.iterations, iterationFrom(head.values)] };

  const { finished, end } = frame.watch(() => {
    const [tested, condition] = loop.condition ? test(walk, start, loop.condition) : [start, TRUE];
    step.inner = leadUpTo(walk, assume(tested, condition), ungrouped(loop.body.statements)[0]);
    const finished = loop.condition ? assume(tested, not(condition)) : unreachable(tested);
    return { finished, end: frame.iterate(step.inner) };
  });

  const { path, iterations } = goingOn(walk, end, loop);
  checkIteration(
    proof,
    { ...end, path },
    {
      statement: loop,
      members,
      start: head,
      measure: [measure, measureIn(end)],
      sameMembers: sameMembers(proof, members, waitedIn(proof, end, targets)),
      iteration: nth(iterations, head.iterations.length),
    },
  );
  return frame.leave(finished);
}

/** The state after the next test, if that leads to another iteration. A call or an update always can. */
function goingOn(walk: Walk, end: State, { condition }: Loop): State {
  if (!condition || condition.kind === "callTest") return end;
  const [retested, again] = walk.proof.withoutGoals(() => test(walk, end, condition));
  return assume(retested, again);
}

export function forLoop(walk: Walk, start: State, loop: For, step: Step<State>): State {
  const { proof } = walk;
  const bounds = new Accesses(proof, start, [loop.low, loop.high], false);
  const [low, high] = [bounds.read(loop.low), bounds.read(loop.high)];
  const frame = new LoopFrame(walk, endStep(proof, bounds.state), loop, low);
  const counter = proof.fixedValue("int");
  const head = frame.head(counter, and(atMost(low, counter), less(counter, high)));
  step.inner = head;
  frame.watch(() => frame.iterate(head, add(counter, ONE)));
  return frame.leave(frame.head(ite(atMost(low, high), high, low)));
}

/** Each test that fails is a waiting iteration. The one that succeeds is one step with the `then` block. */
export function awaitLoop(outer: Walk, before: State, statement: Await, step: Step<State>): State {
  const { proof } = outer;
  const walk = { ...outer, isOneStep: true };
  const opened = openInvariant(proof, before);
  const needs: Need[] = [];
  const members = waitedIn(proof, opened, statement.waits?.targets ?? [], needs);
  const [tested, condition] = test(walk, checkDivisors(proof, opened, needs), statement.condition);
  // A test that fails has written nothing, also if it is a `cas`.
  const looked = { ...opened, path: tested.path };
  step.inner = looked;
  const failed = { ...assume(looked, not(condition)), shares: ownShares(looked), step: undefined };
  checkIteration(proof, failed, singleLook(statement, members, looked));
  return walk.block(walk, assume(tested, condition), statement.body?.statements ?? []);
}
