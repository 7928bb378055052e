// Small questions about a tree that every later phase asks.

import type { Call, Cell, Expression, Name, Node, Own } from "../syntax/tree";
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

/** A call of `cas`, `swap` or `fetchAdd`: one step that loads and stores its target. */
export interface Update {
  readonly operation: "cas" | "swap" | "fetchAdd";
  readonly target: Name | Cell;
  readonly operands: readonly Expression[];
}

/** The names that are declared, such as the `globals` of a program or of a context. */
type Declared = Pick<ReadonlySet<string>, "has">;

export function isOperation(name: string): name is Update["operation"] {
  return name === "cas" || name === "swap" || name === "fetchAdd";
}

/** Nothing if the user declares that name, or if what stands first is no variable, which is an error. */
export function updateOf({ callee, args }: Call, globals: Declared): Update | undefined {
  const [target] = args;
  if (!isOperation(callee.text) || globals.has(callee.text)) return undefined;
  if (target?.kind !== "name" && target?.kind !== "cell") return undefined;
  return { operation: callee.text, target, operands: args.slice(1) };
}

/** The variables, local or shared, that a text itself assigns or updates. It does not follow calls. */
export function assignedIn(node: Node, globals: Declared): Set<string> {
  const assigned = new Set<string>();
  visit(node, (inner) => {
    const write = inner.kind === "assign" ? inner : inner.kind === "call" ? updateOf(inner, globals) : undefined;
    if (write) assigned.add(variableOf(write.target).text);
  });
  return assigned;
}

export function variableOf(target: Name | Cell): Name {
  return target.kind === "cell" ? target.array : target;
}

/** The distinct names that a text calls or forks, those of updates too. */
export function calleesIn(node: Node): string[] {
  const callees = new Set<string>();
  visit(node, (inner) => {
    if (inner.kind === "call") callees.add(inner.callee.text);
  });
  return [...callees];
}

/** Whether a text has a step that sees the invariant even if it names no shared variable. */
export function opensInvariant(node: Node): boolean {
  let opens = false;
  visit(node, (inner) => {
    opens ||= inner.kind === "atomic" || inner.kind === "await";
    return !opens;
  });
  return opens;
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
