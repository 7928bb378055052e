// Expressions, compiled to closures.

import { variableOf } from "../../resolve/meaning";
import type { ArithmeticOperator, Cell, ComparisonOperator, Expression, Name, Quantifier } from "../../syntax/tree";
import { counted, excerptOf } from "../text";
import { FaultError, LimitError } from "./halts";
import type { Evaluate, Word } from "./heap";
import type { Access, Memory } from "./memory";
import type { Midway } from "./midway";
import type { Scope } from "./scope";
import type { UsageRecorder } from "./usage";

export interface Setting {
  readonly memory: Memory;
  readonly scope: Scope;
  /** In an annotation, a division by zero leaves the run stuck; the program itself does not fail. */
  readonly annotation: boolean;
  /** Told of each read of a shared variable before it happens. */
  readonly onRead?: ((access: Access) => void) | undefined;
  /** Where each load is a step of its own. It needs `usage`. */
  readonly midway?: Midway | undefined;
  readonly usage?: UsageRecorder;
}

/** A shared variable or a cell, compiled. */
export interface Location {
  readonly accessIn: (locals: Word[]) => Access;
  readonly load: (access: Access) => bigint;
}

/** Squaring doubles a number's size at each step, so without a limit forty steps would fill any memory. */
const MAX_PRODUCT_BITS = 65_536;
const LARGEST_PRODUCT = 1n << BigInt(MAX_PRODUCT_BITS);
const SMALLEST_PRODUCT = -LARGEST_PRODUCT;

const COMPARISONS: Record<ComparisonOperator, (left: bigint, right: bigint) => boolean> = {
  "==": (left, right) => left === right,
  "!=": (left, right) => left !== right,
  "<": (left, right) => left < right,
  "<=": (left, right) => left <= right,
  ">": (left, right) => left > right,
  ">=": (left, right) => left >= right,
};

export function compileExpression(expression: Expression, setting: Setting): Evaluate {
  const { midway, usage } = setting;
  const accessesBefore = usage?.current.accesses.length;
  const evaluate = compileOperation(expression, setting);
  return midway && usage?.current.accesses.length !== accessesBefore ? midway.remembered(evaluate) : evaluate;
}

function compileOperation(expression: Expression, setting: Setting): Evaluate {
  const compile = (inner: Expression): Evaluate => compileExpression(inner, setting);
  switch (expression.kind) {
    case "number":
      return () => expression.value;
    case "boolean":
      return expression.value ? () => 1n : () => 0n;
    case "name":
      return compileName(expression, setting);
    case "cell":
      return compileRead(expression, setting);
    case "parenthesized":
      return compileOperation(expression.inner, setting);
    case "unary": {
      const operand = compile(expression.operand);
      return expression.operator === "-" ? (locals) => -operand(locals) : (locals) => (operand(locals) ? 0n : 1n);
    }
    case "arithmetic": {
      const first = compile(expression.first);
      const rest = expression.rest.map(({ operator, operand }) => ({
        apply: arithmetic(operator, operand, setting),
        operand: compile(operand),
      }));
      return (locals) => {
        let value = first(locals);
        for (const { apply, operand } of rest) value = apply(value, operand(locals));
        return value;
      };
    }
    case "comparison": {
      const [leftIn, rightIn] = [compile(expression.left), compile(expression.right)];
      const holds = COMPARISONS[expression.operator];
      return (locals) => {
        const left = leftIn(locals);
        const right = rightIn(locals);
        setting.memory.observer?.("comparison", left, right);
        return holds(left, right) ? 1n : 0n;
      };
    }
    case "logical": {
      const operands = expression.operands.map(compile);
      const decisive = expression.operator === "||" ? 1n : 0n;
      const otherwise = 1n - decisive;
      return (locals) => {
        for (const operand of operands) if (operand(locals) === decisive) return decisive;
        return otherwise;
      };
    }
    case "implication": {
      const [premise, conclusion] = [compile(expression.premise), compile(expression.conclusion)];
      return (locals) => (premise(locals) ? conclusion(locals) : 1n);
    }
    case "conditional": {
      const condition = compile(expression.condition);
      const [whenTrue, whenFalse] = [compile(expression.whenTrue), compile(expression.whenFalse)];
      return (locals) => (condition(locals) ? whenTrue(locals) : whenFalse(locals));
    }
    case "quantifier":
      return compileRange(expression, expression.quantifier, setting, (inner) =>
        compileExpression(expression.body, inner),
      );
  }
}

function compileName(name: Name, setting: Setting): Evaluate {
  const { constants, variables, heap } = setting.memory;
  const constant = constants.get(name.text);
  if (constant !== undefined) return () => constant;
  if (variables.has(name.text)) return compileRead(name, setting);
  const slot = setting.scope.slotOf(name.text);
  setting.usage?.current.reads.push(slot);
  return (locals) => heap.valueOf(locals[slot] ?? 0);
}

function compileRead(target: Name | Cell, setting: Setting): Evaluate {
  const { accessIn, load } = compileLocation(target, false, setting);
  return (locals) => load(accessIn(locals));
}

export function compileLocation(at: Name | Cell, writes: boolean, setting: Setting): Location {
  const { memory, onRead, midway, usage } = setting;
  const name = variableOf(at).text;
  const variable = memory.variables.get(name);
  if (!variable) throw new Error(`${name} is no shared variable.`);
  const compileIndex = (): Evaluate => (at.kind === "cell" ? compileExpression(at.index, setting) : () => 0n);
  const formula = usage?.formula(compileIndex);
  const indexIn = formula?.evaluate ?? compileIndex();
  usage?.current.accesses.push({ name, index: variable.isArray ? formula : undefined, writes });
  return {
    accessIn: (locals) => ({ variable, index: indexIn(locals), at }),
    load: (access) => {
      midway?.approach(access, false);
      onRead?.(access);
      const value = memory.read(variable, access.index);
      midway?.made.push({ variable, index: access.index, at, kind: "load", value });
      return value;
    },
  };
}

/** Whether a body is true for all values in a range, or for one. */
export function compileRange(
  { variable, low, high }: Pick<Quantifier, "variable" | "low" | "high">,
  quantifier: Quantifier["quantifier"],
  setting: Setting,
  compileBody: (setting: Setting) => Evaluate,
): Evaluate {
  const { memory, scope } = setting;
  const [lowIn, highIn] = [compileExpression(low, setting), compileExpression(high, setting)];
  const bodyIn = compileBody({ ...setting, scope: scope.with(variable.text, "int") });
  const decisive = quantifier === "exists" ? 1n : 0n;
  return (locals) => {
    const [start, end] = [lowIn(locals), highIn(locals)];
    memory.observer?.("range", start, end);
    for (let value = start; value < end; value++) {
      memory.countQuantifiedValue();
      locals[scope.size] = memory.heap.wordOf(value);
      if (bodyIn(locals) === decisive) return decisive;
    }
    return 1n - decisive;
  };
}

function arithmetic(
  operator: ArithmeticOperator,
  operand: Expression,
  { annotation, memory }: Setting,
): (left: bigint, right: bigint) => bigint {
  /** Euclidean: never negative. */
  const remainder = (left: bigint, right: bigint): bigint => {
    if (right === 0n) {
      const message = `The divisor \`${excerptOf(operand)}\` is zero.`;
      throw new FaultError(annotation ? "stuck" : "failure", "division-by-zero", message, operand);
    }
    memory.observer?.("division", left, right);
    const truncated = left % right;
    return truncated >= 0n ? truncated : truncated + (right < 0n ? -right : right);
  };
  switch (operator) {
    case "+":
      return (left, right) => left + right;
    case "-":
      return (left, right) => left - right;
    case "*":
      return (left, right) => {
        memory.observer?.("product", left, right);
        return product(left, right);
      };
    case "/":
      return (left, right) => (left - remainder(left, right)) / right;
    case "%":
      return remainder;
  }
}

function product(left: bigint, right: bigint): bigint {
  const value = left * right;
  if (value < LARGEST_PRODUCT && value > SMALLEST_PRODUCT) return value;
  throw new LimitError(`a product has more than ${counted(MAX_PRODUCT_BITS, "bit")}`);
}
