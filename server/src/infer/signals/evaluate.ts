// Evaluating expressions of which only some parts are known.

import { abs } from "../../fixes/polynomial";
import type { Program } from "../../resolve/program";
import type { ArithmeticOperator, ComparisonOperator, Expression, Logical } from "../../syntax/tree";

/** A conjunction of disjunctions has exponentially many ways to come out. Past this, its value counts as unknown. */
const MAX_OUTCOMES = 64;

/** Constants that square each other would fill the memory. */
const MAX_MAGNITUDE = 2n ** 128n;

export type Value = boolean | bigint;

export interface Outcome<State, Result = Value | undefined> {
  readonly value: Result;
  readonly state: State;
}

/** Asked first about every part of an expression. It answers for those that it knows better, names above all. */
export type Reader<State> = (part: Expression, state: State) => readonly Outcome<State>[] | undefined;

/** Every way in which an expression can come out, with what the reader learnt on that way. */
export function evaluate<State>(expression: Expression, state: State, read: Reader<State>): readonly Outcome<State>[] {
  const outcomes = read(expression, state) ?? evaluateParts(expression, state, read);
  return outcomes.length > MAX_OUTCOMES ? [{ value: undefined, state }] : outcomes;
}

/** Like `evaluate`, where a truth value that is unknown comes out both ways. */
export function decide<State>(test: Expression, start: State, read: Reader<State>): readonly Outcome<State, boolean>[] {
  return evaluate(test, start, read).flatMap(({ value, state }) =>
    (typeof value === "boolean" ? [value] : [true, false]).map((truth) => ({ value: truth, state })),
  );
}

function evaluateParts<State>(node: Expression, start: State, read: Reader<State>): readonly Outcome<State>[] {
  const unknown = [{ value: undefined, state: start }];
  const combine = (
    lefts: readonly Outcome<State>[],
    right: Expression,
    operate: (left: Value, right: Value) => Value | undefined,
  ): readonly Outcome<State>[] =>
    lefts.length > MAX_OUTCOMES
      ? unknown
      : lefts.flatMap((left) =>
          evaluate(right, left.state, read).map(({ value, state }) => ({
            value: left.value === undefined || value === undefined ? undefined : operate(left.value, value),
            state,
          })),
        );
  switch (node.kind) {
    case "number":
    case "boolean":
      return [{ value: node.value, state: start }];
    case "parenthesized":
      return evaluate(node.inner, start, read);
    case "unary":
      return combine([{ value: 0n, state: start }], node.operand, (_, v) => (typeof v === "bigint" ? -v : !v));
    case "arithmetic":
      return node.rest.reduce(
        (lefts, { operator, operand }) => combine(lefts, operand, (a, b) => calculate(operator, BigInt(a), BigInt(b))),
        evaluate(node.first, start, read),
      );
    case "comparison":
      return combine(evaluate(node.left, start, read), node.right, (a, b) => compare(node.operator, a, b));
    case "logical":
      return evaluateLazily(node, start, read);
    case "implication":
      return decide(node.premise, start, read).flatMap(({ value, state }) =>
        value ? evaluate(node.conclusion, state, read) : [{ value: true, state }],
      );
    case "conditional":
      return decide(node.condition, start, read).flatMap(({ value, state }) =>
        evaluate(value ? node.whenTrue : node.whenFalse, state, read),
      );
    default:
      return unknown;
  }
}

function evaluateLazily<State>(node: Logical, start: State, read: Reader<State>): readonly Outcome<State>[] {
  const goesOn = node.operator === "&&";
  let outcomes: readonly Outcome<State, boolean>[] = [{ value: goesOn, state: start }];
  for (const operand of node.operands) {
    if (outcomes.length > MAX_OUTCOMES) break;
    outcomes = outcomes.flatMap((outcome) =>
      outcome.value === goesOn ? decide(operand, outcome.state, read) : outcome,
    );
  }
  return outcomes;
}

function calculate(operator: ArithmeticOperator, a: bigint, b: bigint): bigint | undefined {
  if (operator === "+") return a + b;
  if (operator === "-") return a - b;
  if (operator === "*") return abs(a * b) > MAX_MAGNITUDE ? undefined : a * b;
  if (b === 0n) return undefined;
  const remainder = ((a % b) + abs(b)) % abs(b);
  return operator === "%" ? remainder : (a - remainder) / b;
}

function compare(operator: ComparisonOperator, a: Value, b: Value): boolean {
  return { "==": a === b, "!=": a !== b, "<": a < b, "<=": a <= b, ">": a > b, ">=": a >= b }[operator];
}

/** The one value that an expression has, given those of some names. A cell has the value given for its array. */
export function valueWith(expression: Expression, lookUp: (name: string) => Value | undefined): Value | undefined {
  const outcomes = evaluate(expression, undefined, (part, state) => {
    const name = variableOf(part);
    return name === undefined ? undefined : [{ value: lookUp(name), state }];
  });
  const value = outcomes[0]?.value;
  return outcomes.every((outcome) => outcome.value === value) ? value : undefined;
}

/** The name that an expression is, or the array that it is a cell of. */
export function variableOf(expression: Expression): string | undefined {
  if (expression.kind === "name") return expression.text;
  return expression.kind === "cell" ? expression.array.text : undefined;
}

/** Looks up the constants, given values for some of the open ones. */
export function constantsOf(
  program: Program,
  open: ReadonlyMap<string, Value> = new Map(),
): (name: string) => Value | undefined {
  const known = new Map<string, Value | undefined>(open);
  return function lookUp(name: string): Value | undefined {
    const declaration = program.globals.get(name);
    if (!known.has(name) && declaration?.kind === "const" && declaration.value) {
      known.set(name, valueWith(declaration.value, lookUp));
    }
    return known.get(name);
  };
}

export function isExpression<Other extends { readonly kind: string }>(
  source: Expression | Other,
): source is Expression {
  return source.kind !== "call" && source.kind !== "choose" && source.kind !== "range" && source.kind !== "signalRef";
}
