// Expressions as polynomials, so that indexes, levels and measures come out as a person would write them.

import { print } from "../../syntax/print";
import type { ComparisonOperator, Expression, Test } from "../../syntax/tree";
import { literalsOf, OPPOSITE } from "../literals";
import { constant, minus, ONE, type Polynomial, plus, symbol, textOfPolynomial, times } from "../polynomial";

/** A symbol holds no space, so one stands in for it. */
const SPACE_IN_SYMBOL = "\u0001";

/** Whatever is no sum or product, such as a cell, is a symbol of its own. */
export function polynomialOf(expression: Expression): Polynomial {
  if (expression.kind === "number") return constant(expression.value);
  if (expression.kind === "parenthesized") return polynomialOf(expression.inner);
  if (expression.kind === "unary") return times(constant(-1n), polynomialOf(expression.operand));
  if (expression.kind === "name" || expression.kind === "cell") return symbolFor(print(expression));
  const isPolynomial =
    expression.kind === "arithmetic" && expression.rest.every(({ operator }) => "+-*".includes(operator));
  if (!isPolynomial) return symbolFor(`(${print(expression)})`);
  return expression.rest.reduce((result, { operator, operand }) => {
    const combine = operator === "+" ? plus : operator === "-" ? minus : times;
    return combine(result, polynomialOf(operand));
  }, polynomialOf(expression.first));
}

export function symbolFor(text: string): Polynomial {
  return symbol(text.replaceAll(" ", SPACE_IN_SYMBOL));
}

export function textOf(polynomial: Polynomial): string {
  return textOfPolynomial(polynomial).replaceAll(SPACE_IN_SYMBOL, " ");
}

/** `high` is above `low`, or at least `low`; for `==` and `!=` each order is given. */
export interface Bound {
  readonly low: Expression;
  readonly high: Expression;
  readonly operator: Extract<ComparisonOperator, "<" | "<=" | "==" | "!=">;
}

/** The comparisons that help a test to come out as wanted. */
export function boundsIn(test: Test, outcome: boolean): readonly Bound[] {
  return literalsOf(test, outcome).flatMap(({ atom, wanted }): Bound[] => {
    if (atom.kind !== "comparison") return [];
    const operator = wanted ? atom.operator : OPPOSITE[atom.operator];
    const [forward, backward] = [
      { low: atom.left, high: atom.right },
      { low: atom.right, high: atom.left },
    ];
    if (operator === ">" || operator === ">=") return [{ ...backward, operator: operator === ">" ? "<" : "<=" }];
    return (operator === "<" || operator === "<=" ? [forward] : [forward, backward]).map((it) => ({ ...it, operator }));
  });
}

export function distanceOf({ low, high }: Bound): Polynomial {
  return minus(polynomialOf(high), polynomialOf(low));
}

/** What is at least 0 when the bound holds. */
export function slackOf(bound: Bound): Polynomial {
  return bound.operator === "<" || bound.operator === "!=" ? minus(distanceOf(bound), ONE) : distanceOf(bound);
}
