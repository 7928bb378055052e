// The comparisons that keep a loop going, and the measure that they suggest.

import { type Literal, literalsOf, OPPOSITE } from "../../fixes/literals";
import { namesIn } from "../../resolve/meaning";
import { print } from "../../syntax/print";
import type { ComparisonOperator, Expression } from "../../syntax/tree";
import { measureOf, unwrapped } from "../../syntax/walk";
import { assignedBy, contains, ownStepsIn, type Step, targetOf } from "./steps";
import { handsDown, type Survey, sourceOf } from "./variables";

/** A loop goes on while `low` is below `high`, or at most `high`, or not yet `high`. */
export interface Guard {
  readonly low: Expression;
  readonly high: Expression;
  readonly operator: Extract<ComparisonOperator, "<" | "<=" | "!=">;
  /** What the loop moves toward the bound. */
  readonly variable: string;
  /** The loop, or the `if` that leaves it. */
  readonly test: Step;
  readonly literal: Literal;
}

export interface Measure {
  /** None if the loop has its own `decreases`. */
  readonly guard: Guard | undefined;
  /** A store to one of these is taken for progress. */
  readonly variables: readonly string[];
}

export function measureFor(loop: Step, survey: Survey): Measure | undefined {
  if (loop.statement.kind !== "loop") return undefined;
  const written = measureOf(loop.statement.clauses);
  if (written.length > 0) return { guard: undefined, variables: written.flatMap(namesIn).map(({ text }) => text) };
  const guard = guardOf(loop, survey);
  return guard && { guard, variables: [guard.variable] };
}

export function measureText({ low, high, operator, literal }: Guard): string {
  const subtracted =
    low.kind === "arithmetic" && /[+-]/.test(low.rest[0]?.operator ?? "") ? `(${print(low)})` : print(low);
  const distance = subtracted === "0" ? print(high) : `${print(high)} - ${subtracted}`;
  if (literal.necessary) return distance;
  return `${print(low)} ${operator} ${print(high)} ? ${distance}${operator === "<=" ? " + 1" : ""} : 0`;
}

export function guardOf(loop: Step, survey: Survey): Guard | undefined {
  const stores = ownStepsIn(loop).filter(
    (step) => step.frame === loop.frame || survey.variables.has(assignedBy(step) ?? ""),
  );
  const guards = testsOf(loop).flatMap(({ test, literal }): Guard | [] => {
    const { atom, wanted } = literal;
    if (atom.kind !== "comparison") return [];
    const operator = wanted ? atom.operator : OPPOSITE[atom.operator];
    const variable = namesIn(atom).find(({ text }) => counts(text, stores, survey))?.text;
    if (variable === undefined || operator === "==") return [];
    const onLeft = namesIn(atom.left).some(({ text }) => text === variable);
    const falls = stores.some((store) => assignedBy(store) === variable && lowers(store));
    const reversed = operator === "!=" ? onLeft === falls : operator.startsWith(">");
    const [low, high] = reversed ? [atom.right, atom.left] : [atom.left, atom.right];
    return {
      low,
      high,
      operator: operator === ">" ? "<" : operator === ">=" ? "<=" : operator,
      variable,
      test,
      literal,
    };
  });
  return guards.find((guard) => guard.literal.necessary) ?? guards[0];
}

/** The parts of the loop's own test, and of each `if` that may end it, as they are when it goes on. */
function testsOf(loop: Step): readonly { test: Step; literal: Literal }[] {
  const condition = loop.statement.kind === "loop" ? loop.statement.condition : undefined;
  const steering = new Set(condition ? namesIn(condition).map(({ text }) => text) : []);
  const ends = (step: Step): boolean => {
    const target = targetOf(step);
    if (target) return step.statement.kind !== "continue" && (target === loop || contains(target, loop));
    return (
      step.statement.kind === "exit" || (steering.has(assignedBy(step) ?? "") && sourceOf(step)?.kind === "boolean")
    );
  };
  const own = (condition ? literalsOf(condition, true) : []).map((literal) => ({ test: loop, literal }));
  const inner = ownStepsIn(loop).flatMap((test) => {
    if (test.statement.kind !== "if" || test.frame !== loop.frame) return [];
    const elseEnds = test.bodies.at(-1)?.some(ends) ?? false;
    return test.statement.arms.flatMap((arm, index) => {
      const armEnds = test.bodies[index]?.some(ends) ?? false;
      return armEnds === elseEnds ? [] : literalsOf(arm.condition, elseEnds).map((literal) => ({ test, literal }));
    });
  });
  return [...own, ...inner];
}

/** Whether the loop moves an integer by itself, rather than copying into it what other threads wrote. */
function counts(name: string, steps: readonly Step[], survey: Survey): boolean {
  const shared = survey.variables.get(name);
  if (shared && (shared.isArray || !handsDown(shared.writes))) return false;
  const stores = steps.filter((step) => assignedBy(step) === name);
  const declared = steps.some(({ statement }) => statement.kind === "var" && statement.name.text === name);
  const isOwnWork = (store: Step): boolean => {
    const source = sourceOf(store);
    if (!source || source.kind === "boolean") return false;
    return namesIn(source).every(({ text }) => text === name || !survey.variables.has(text));
  };
  return stores.length > 0 && !declared && stores.every(isOwnWork);
}

function lowers(store: Step): boolean {
  const source = sourceOf(store);
  const sum = source && unwrapped(source);
  return sum?.kind === "arithmetic" && ["-", "/"].includes(sum.rest[0]?.operator ?? "");
}
