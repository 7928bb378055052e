import type { Await, For, Loop, Statement } from "../../syntax/tree";
import { measureOf, waitTargetsOf } from "../../syntax/walk";
import { evaluate, type Need } from "../evaluate";
import type { Step } from "../goal";
import type { Proof } from "../proof";
import { assume, type State, unreachable } from "../state";
import { Table } from "../table";
import { add } from "../terms/arithmetic";
import { and, atMost, ite, less, not } from "../terms/formula";
import { nth } from "../terms/nth";
import { ONE, type Term, TRUE } from "../terms/term";
import { checkDefined } from "./assertions";
import { LoopFrame } from "./loop-frame";
import { readOne, readStep } from "./shared-state";
import { endStep, openInvariant } from "./steps";
import { checkIteration, sameMembers, waitedIn } from "./waiting";
import type { Walk } from "./walk";

/** PR-Loop. */
export function spin(proof: Proof, state: State, statement: Statement): State {
  const wait = { statement, members: ["exit"], start: state, measure: [[], []], sameMembers: TRUE } as const;
  return unreachable(checkIteration(proof, state, wait));
}

export function whileLoop(walk: Walk, outside: State, loop: Loop, step: Step<State>): State {
  const { proof } = walk;
  const frame = new LoopFrame(walk, outside, loop);
  const targets = waitTargetsOf(loop.clauses);
  const measureIn = (state: State, needs?: Need[]): Term[] =>
    measureOf(loop.clauses).map((part) => evaluate(part, proof.environment(state), needs));
  const test = (state: State): [State, Term] =>
    loop.condition ? readOne(proof, state, "real", loop.condition) : [state, TRUE];

  const needs: Need[] = [];
  const head = frame.head();
  const [measure, members] = [measureIn(head, needs), waitedIn(proof, head, targets, needs)];
  const { tested, condition, end } = frame.watch(() => {
    const [tested, condition] = test(checkDefined(proof, head, needs, "loop-invariant", head.shares));

    step.inner = assume(tested, condition);
    return { tested, condition, end: frame.iterate(step.inner) };
  });

  // The test's own goals were stated at the head, for every iteration. Here it only tells whether another follows.
  const [retested, again] = proof.withoutGoals(() => test(end));
  checkIteration(proof, assume({ ...end, path: retested.path }, again), {
    statement: loop,
    members,
    start: head,
    measure: [measure, measureIn(end)],
    sameMembers: sameMembers(members, waitedIn(proof, end, targets)),
  });
  return frame.leave(loop.condition ? assume(tested, not(condition)) : unreachable(tested));
}

export function forLoop(walk: Walk, start: State, loop: For, step: Step<State>): State {
  const { proof } = walk;
  const [outside, bounds] = readStep(proof, start, "real", [loop.low, loop.high]);
  const [low, high] = [nth(bounds, 0), nth(bounds, 1)];
  const frame = new LoopFrame(walk, outside, loop, low);
  const counter = proof.fixedValue("int");
  const head = frame.head(counter, and(atMost(low, counter), less(counter, high)));
  step.inner = head;
  frame.watch(() => frame.iterate(head, add(counter, ONE)));
  return frame.leave(frame.head(ite(atMost(low, high), high, low)));
}

/** Each test that fails is a waiting iteration. The one that succeeds is one step with the `then` block. */
export function awaitLoop(walk: Walk, before: State, statement: Await, step: Step<State>): State {
  const { proof } = walk;
  const needs: Need[] = [];
  const members = waitedIn(proof, before, statement.waits?.targets ?? [], needs);
  const opened = openInvariant(proof, checkDefined(proof, before, needs, "thread", new Table()));
  const [tested, condition] = readOne(proof, opened, "atomic", statement.condition);
  step.inner = tested;

  const failed = endStep(proof, assume(tested, not(condition)));
  checkIteration(proof, failed, { statement, members, start: tested, measure: [[], []], sameMembers: TRUE });

  const done = walk.block({ ...walk, stepKind: "atomic" }, assume(tested, condition), statement.body?.statements ?? []);
  return endStep(proof, done);
}
