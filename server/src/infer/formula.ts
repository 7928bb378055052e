// Guesses are expressions of the language that stand in no file. These build them, folding what is plain.

import { namesIn } from "../resolve/meaning";
import { print } from "../syntax/print";
import type { ArithmeticOperator, ComparisonOperator, Expression, Name } from "../syntax/tree";
import { unwrapped } from "../syntax/walk";

const NOWHERE = { item: { text: "" }, from: 0, to: 0 } as const;

export const TRUE: Expression = { ...NOWHERE, kind: "boolean", value: true };
export const FALSE: Expression = { ...NOWHERE, kind: "boolean", value: false };
export const ZERO = number(0);
export const ONE = number(1);

export function number(value: number): Expression {
  const digits = { ...NOWHERE, kind: "number", value: BigInt(Math.abs(value)) } as const;
  return value < 0 ? { ...NOWHERE, kind: "unary", operator: "-", operand: digits } : digits;
}

export function name(text: string): Name {
  return { ...NOWHERE, kind: "name", text };
}

/** With no index, the variable itself. */
export function cell(array: string, index: Expression | undefined): Expression {
  return index ? { ...NOWHERE, kind: "cell", array: name(array), index: unwrapped(index) } : name(array);
}

/** The value of a number or a truth value, the latter as 0 or 1. */
export function literalOf(given: Expression): number | undefined {
  const formula = unwrapped(given);
  if (formula.kind === "number" || formula.kind === "boolean") return Number(formula.value);
  const negated = formula.kind === "unary" && formula.operator === "-" ? literalOf(formula.operand) : undefined;
  return negated === undefined ? undefined : 0 - negated;
}

const [CHOICE, OR, AND, COMPARISON, SUM, PRODUCT, PREFIX] = [0, 1, 2, 3, 4, 5, 6];

function precedenceOf(formula: Expression): number {
  if (formula.kind === "logical") return formula.operator === "&&" ? AND : OR;
  if (formula.kind === "arithmetic") return "+-".includes(formula.rest[0]?.operator ?? "+") ? SUM : PRODUCT;
  if (formula.kind === "comparison") return COMPARISON;
  return ["conditional", "implication", "quantifier"].includes(formula.kind) ? CHOICE : PREFIX;
}

function bound(given: Expression, least: number): Expression {
  const inner = unwrapped(given);
  return precedenceOf(inner) < least ? { ...NOWHERE, kind: "parenthesized", inner } : inner;
}

export function arithmetic(given: Expression, operator: ArithmeticOperator, right: Expression): Expression {
  const left = unwrapped(given);
  const [a, b, isSum] = [literalOf(left), literalOf(right), operator === "+" || operator === "-"];
  if (isSum && b !== undefined) return plus(left, operator === "+" ? b : -b);
  if ((operator === "+" && a === 0) || (operator === "*" && a === 1)) return unwrapped(right);
  if (operator === "*" && b === 1) return left;
  const precedence = isSum ? SUM : PRODUCT;
  const rest = [{ operator, operand: bound(right, precedence + 1) }];
  return { ...NOWHERE, kind: "arithmetic", first: bound(left, precedence), rest };
}

export function plus(given: Expression, offset: number): Expression {
  const formula = unwrapped(given);
  const value = literalOf(formula);
  if (value !== undefined) return number(value + offset);
  const [step, more] = formula.kind === "arithmetic" && precedenceOf(formula) === SUM ? formula.rest : [];
  const last = step && !more ? literalOf(step.operand) : undefined;
  if (formula.kind === "arithmetic" && last !== undefined) {
    return plus(formula.first, offset + (step?.operator === "+" ? last : -last));
  }
  if (offset === 0) return formula;
  const rest = [{ operator: offset > 0 ? "+" : "-", operand: number(Math.abs(offset)) } as const];
  return { ...NOWHERE, kind: "arithmetic", first: bound(formula, SUM), rest };
}

export function minus(left: Expression, right: Expression): Expression {
  return arithmetic(left, "-", right);
}

export function holds(a: number, operator: ComparisonOperator, b: number): boolean {
  if (operator === "==" || operator === "!=") return (a === b) === (operator === "==");
  return operator === "<" ? a < b : operator === "<=" ? a <= b : operator === ">" ? a > b : a >= b;
}

export function compare(left: Expression, operator: ComparisonOperator, right: Expression): Expression {
  const [a, b] = textOf(left) === textOf(right) ? [0, 0] : [literalOf(left), literalOf(right)];
  if (a !== undefined && b !== undefined) return holds(a, operator, b) ? TRUE : FALSE;
  if (unwrapped(right).kind === "boolean") return (b === 1) === (operator === "==") ? unwrapped(left) : not(left);
  return { ...NOWHERE, kind: "comparison", operator, left: bound(left, SUM), right: bound(right, SUM) };
}

const OPPOSITES = { "==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">" } as const;

export function not(given: Expression): Expression {
  const formula = unwrapped(given);
  const places = placesOf(formula);
  if (places) return among({ ...places, values: places.values.map((is) => !is) });
  if (formula.kind === "boolean") return formula.value ? FALSE : TRUE;
  if (formula.kind === "unary") return unwrapped(formula.operand);
  if (formula.kind === "comparison") return compare(formula.left, OPPOSITES[formula.operator], formula.right);
  if (formula.kind === "logical") return (formula.operator === "&&" ? any : all)(formula.operands.map(not));
  return { ...NOWHERE, kind: "unary", operator: "!", operand: bound(formula, PREFIX) };
}

function logical(operator: "&&" | "||", given: readonly Expression[]): Expression {
  const [unit, zero] = operator === "&&" ? [TRUE, FALSE] : [FALSE, TRUE];
  const opened = given
    .map(unwrapped)
    .flatMap((it) => (it.kind === "logical" && it.operator === operator && !placesOf(it) ? it.operands : it));
  if (opened.some((it) => literalOf(it) === literalOf(zero))) return zero;
  const operands = distinct(opened.filter(({ kind }) => kind !== "boolean").map(unwrapped));
  if (operands.length < 2) return operands[0] ?? unit;
  return { ...NOWHERE, kind: "logical", operator, operands: operands.map((it) => bound(it, AND)) };
}

export function all(operands: readonly Expression[]): Expression {
  return logical("&&", operands);
}

export function any(operands: readonly Expression[]): Expression {
  return logical("||", operands);
}

export function implies(premise: Expression, conclusion: Expression): Expression {
  if (premise.kind === "boolean" || conclusion.kind === "boolean") return any([not(premise), conclusion]);
  return { ...NOWHERE, kind: "implication", premise: bound(premise, OR), conclusion: bound(conclusion, OR) };
}

export function choice(condition: Expression, whenTrue: Expression, whenFalse: Expression): Expression {
  if (condition.kind === "boolean") return condition.value ? whenTrue : whenFalse;
  return { ...NOWHERE, kind: "conditional", condition: bound(condition, OR), whenTrue: bound(whenTrue, OR), whenFalse };
}

export function bit(condition: Expression): Expression {
  return choice(condition, ONE, ZERO);
}

/** From `low` up to `high - 1`. */
export interface Interval {
  readonly low: Expression;
  readonly high: Expression;
}

export function within(value: Expression, { low, high }: Interval): Expression {
  return all([compare(low, "<=", value), compare(value, "<", high)]);
}

export function forAll(variable: string, { low, high }: Interval, body: Expression): Expression {
  const range = { low: bound(low, SUM), high: bound(high, SUM) };
  return { ...NOWHERE, kind: "quantifier", quantifier: "forall", variable: name(variable), ...range, body };
}

/** That a position is one of some. Numbers beyond the first and the last count as those, so no fact needs to bound it. */
export interface Places {
  readonly position: Expression;
  readonly values: readonly boolean[];
}

const placesByFormula = new WeakMap<Expression, Places>();

export function placesOf(formula: Expression): Places | undefined {
  return placesByFormula.get(formula);
}

export function among(places: Places): Expression {
  const { position, values } = places;
  const stretches = values.flatMap((is, first) => {
    if (!is || values[first - 1]) return [];
    const last = [...values, false].indexOf(false, first) - 1;
    const from = first === 0 ? TRUE : compare(position, ">=", number(first));
    const to = last === values.length - 1 ? TRUE : compare(position, "<=", number(last));
    return first === last && from !== TRUE && to !== TRUE ? compare(position, "==", number(first)) : all([from, to]);
  });
  const isAllButOne = values.filter((is) => !is).length === 1 && stretches.length === 2;
  const formula = isAllButOne ? compare(position, "!=", number(values.indexOf(false))) : any(stretches);
  if (formula.kind !== "boolean") placesByFormula.set(formula, places);
  return formula;
}

/** Builds a formula again, with the outermost parts that `replace` has something for replaced. */
export function rewrite(formula: Expression, replace: (part: Expression) => Expression | undefined): Expression {
  const inner = (part: Expression): Expression => rewrite(part, replace);
  const replaced = replace(formula);
  if (replaced) return replaced;
  const places = placesOf(formula);
  if (places) return among({ ...places, position: inner(places.position) });
  switch (formula.kind) {
    case "number":
    case "boolean":
    case "name":
      return formula;
    case "cell":
      return cell(formula.array.text, inner(formula.index));
    case "parenthesized":
      return inner(formula.inner);
    case "unary":
      if (formula.operator === "!") return not(inner(formula.operand));
      return { ...formula, operand: bound(inner(formula.operand), PREFIX) };
    case "arithmetic":
      return formula.rest.reduce((left, it) => arithmetic(left, it.operator, inner(it.operand)), inner(formula.first));
    case "comparison":
      return compare(inner(formula.left), formula.operator, inner(formula.right));
    case "logical":
      return logical(formula.operator, formula.operands.map(inner));
    case "implication":
      return implies(inner(formula.premise), inner(formula.conclusion));
    case "conditional":
      return choice(inner(formula.condition), inner(formula.whenTrue), inner(formula.whenFalse));
    case "quantifier":
      return { ...formula, body: inner(formula.body) };
  }
}

export function substitute(formula: Expression, values: ReadonlyMap<string, Expression>): Expression {
  return rewrite(formula, (part) => (part.kind === "name" ? values.get(part.text) : undefined));
}

export function replaced(formula: Expression, variable: string, value: Expression): Expression {
  return substitute(formula, new Map([[variable, value]]));
}

/** The comparisons and truth-valued variables that a condition is made of. */
export function atomsOf(given: Expression): Expression[] {
  const formula = unwrapped(given);
  if (formula.kind === "logical") return formula.operands.flatMap(atomsOf);
  if (formula.kind === "implication") return [formula.premise, formula.conclusion].flatMap(atomsOf);
  if (formula.kind === "unary") return atomsOf(formula.operand);
  return formula.kind === "boolean" || formula.kind === "quantifier" ? [] : [formula];
}

const texts = new WeakMap<Expression, string>();

export function textOf(formula: Expression): string {
  const text = texts.get(formula) ?? print(unwrapped(formula));
  texts.set(formula, text);
  return text;
}

export function distinct(formulas: readonly Expression[]): Expression[] {
  return [...new Map(formulas.map((formula) => [textOf(formula), formula])).values()];
}

const mentions = new WeakMap<Expression, readonly string[]>();

export function namesOf(formula: Expression): readonly string[] {
  const names = mentions.get(formula) ?? [...new Set(namesIn(formula).map(({ text }) => text))];
  mentions.set(formula, names);
  return names;
}
