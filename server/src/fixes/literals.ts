// The parts of a test that decide how it comes out.

import type { Expression, Test } from "../syntax/tree";
import { unwrapped } from "../syntax/walk";

export const OPPOSITE = { "==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<" } as const;

/** A part of a test, and the value that it should have for the whole test to come out as wanted. */
export interface Literal {
  readonly atom: Expression;
  readonly wanted: boolean;
  /** The test cannot come out as wanted otherwise. */
  readonly necessary: boolean;
}

export function literalsOf(test: Test, wanted: boolean, necessary = true): readonly Literal[] {
  if (test.kind === "callTest") return [];
  const atom = unwrapped(test);
  if (atom.kind === "unary") return literalsOf(atom.operand, !wanted, necessary);
  if (atom.kind !== "logical") return [{ atom, wanted, necessary }];
  const needsAll = (atom.operator === "&&") === wanted;
  return atom.operands.flatMap((operand) => literalsOf(operand, wanted, necessary && needsAll));
}
