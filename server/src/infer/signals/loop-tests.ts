// The tests that a loop or an `await` makes, each with the value that it seems to have when the wait is over.

import { type Literal, literalsOf } from "../../fixes/literals";
import { namesIn } from "../../resolve/meaning";
import type { Expression } from "../../syntax/tree";
import { variableOf } from "./evaluate";
import { assignedBy, isLoop, loopAround, type Step, stepsIn } from "./steps";
import { type Survey, sourceOf } from "./variables";

export interface Test {
  /** The `await`, or the loop. */
  readonly waiter: Step;
  /** The step that makes the test. */
  readonly step: Step;
  readonly literal: Literal;
}

export function testsIn(survey: Survey): readonly Test[] {
  return survey.steps.flatMap((step) => {
    const waiter = step.statement.kind === "await" || isLoop(step) ? step : loopAround(step);
    return waiter && waiter.statement.kind !== "for"
      ? literalsAt(step).map((literal) => ({ waiter, step, literal }))
      : [];
  });
}

/** Whether a test looks at a shared variable, or at a copy of it. */
export function looksAt({ waiter, literal }: Test, variable: string): boolean {
  return namesIn(literal.atom).some((name) => variableOf(copiedInto(name, waiter) ?? name) === variable);
}

function literalsAt(step: Step): readonly Literal[] {
  const { statement, bodies } = step;
  if (statement.kind === "await") return literalsOf(statement.condition, true);
  if (statement.kind === "loop") return statement.condition ? literalsOf(statement.condition, false) : [];
  if (statement.kind === "if") {
    const idles = (body: readonly Step[] = []): boolean =>
      body.every(({ statement: { kind } }) => kind === "continue" || kind === "skip");
    return statement.arms.flatMap((arm, index) => literalsOf(arm.condition, !idles(bodies[index])));
  }
  const source = sourceOf(step);
  const loop = loopAround(step)?.statement;
  const guards = loop?.kind === "loop" && loop.condition ? literalsOf(loop.condition, false) : [];
  const wanted = guards.find(({ atom }) => variableOf(atom) === assignedBy(step))?.wanted ?? true;
  const isTest = ({ atom }: Literal): boolean => atom.kind === "comparison" || atom.kind === "cell";
  return source ? literalsOf(source, wanted).filter(isTest) : [];
}

/** What a loop keeps reading into a local. */
export function copiedInto(local: Expression, loop: Step): Expression | undefined {
  if (local.kind !== "name") return undefined;
  return stepsIn(loop)
    .filter((step) => (step.statement.kind === "var" ? step.statement.name.text : assignedBy(step)) === local.text)
    .map(sourceOf)
    .findLast((source) => source && variableOf(source) !== undefined);
}
