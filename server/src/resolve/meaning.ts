// Small questions about a tree that every later phase asks.

import type { Expression, Name, Node, Own } from "../syntax/tree";
import { visit } from "../syntax/walk";

export interface Share {
  readonly numerator: bigint;
  readonly denominator: bigint;
}

const WHOLE: Share = { numerator: 1n, denominator: 1n };

/** The share of a variable that `own` names. It must have passed name resolution. */
export function shareOf(own: Own): Share {
  const share = own.amount ? literalFraction(own.amount) : WHOLE;
  if (!share) throw new Error("A share that is no literal fraction got past name resolution.");
  return share;
}

/** The value of `n` or `n/d`, as written. */
export function literalFraction(expression: Expression): Share | undefined {
  if (expression.kind === "parenthesized") return literalFraction(expression.inner);
  if (expression.kind === "number") return { numerator: expression.value, denominator: 1n };
  if (expression.kind !== "arithmetic" || expression.first.kind !== "number") return undefined;
  const [step, ...more] = expression.rest;
  if (more.length > 0 || step?.operator !== "/" || step.operand.kind !== "number") return undefined;
  return { numerator: expression.first.value, denominator: step.operand.value };
}

/** Every name in a node, declared or used, in the order of the text. */
export function namesIn(node: Node): Name[] {
  const names: Name[] = [];
  visit(node, (inner) => {
    if (inner.kind === "name") names.push(inner);
  });
  return names;
}

/**
 * The distinct spellings of the names in a node, outside `except`. As nothing is ever shadowed, they tell all that
 * the node can depend on.
 */
export function mentionsOf(node: Node, except?: Node): string[] {
  const mentions = new Set<string>();
  visit(node, (inner) => {
    if (inner.kind === "name") mentions.add(inner.text);
    return inner !== except;
  });
  return [...mentions];
}
