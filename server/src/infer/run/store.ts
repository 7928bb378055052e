// The values of a small run, as plain numbers with 0 and 1 for truth values, and what an expression comes to in them.

import type { Expression } from "../../syntax/tree";
import { holds } from "../formula";

/** Shared variables and constants. A scalar has no index. */
export interface Values {
  get(name: string, index?: number): number;
}

export type Locals = ReadonlyMap<string, number>;

export const NO_LOCALS: Locals = new Map();

/** It never changes, and a write that changes nothing gives the same one. */
export class Store implements Values {
  private hash: string | undefined;

  /** Each variable is its initial value and then its cells, the negative ones between the others. */
  constructor(
    private readonly slots: ReadonlyMap<string, number>,
    private readonly variables: readonly (readonly number[])[],
  ) {}

  static of(initial: ReadonlyMap<string, number>): Store {
    const slots = new Map([...initial.keys()].map((name, slot) => [name, slot]));
    return new Store(
      slots,
      [...initial.values()].map((value) => [value]),
    );
  }

  get(name: string, index?: number): number {
    const cells = this.cellsOf(name);
    return cells?.[placeOf(index)] ?? cells?.[0] ?? Number.NaN;
  }

  with(name: string, index: number | undefined, value: number): Store {
    if (this.get(name, index) === value) return this;
    const cells = [...(this.cellsOf(name) ?? [])];
    while (cells.length < placeOf(index)) cells.push(cells[0] ?? 0);
    cells[placeOf(index)] = value;
    while (cells.length > 1 && cells.at(-1) === cells[0]) cells.pop();
    return new Store(this.slots, this.variables.with(this.slots.get(name) ?? 0, cells));
  }

  /** Equal stores of one program have the same. */
  get key(): string {
    this.hash ??= this.variables.join(";");
    return this.hash;
  }

  private cellsOf(name: string): readonly number[] | undefined {
    return this.variables[this.slots.get(name) ?? this.variables.length];
  }
}

function placeOf(index: number | undefined): number {
  return index === undefined ? 0 : index < 0 ? -2 * index : 2 * index + 1;
}

type Evaluate = (values: Values, locals: Locals) => number;

/** A quantifier looks at no more values than this. The solver's counterexamples may have vast ranges. */
const WIDEST_RANGE = 64;

const evaluators = new WeakMap<Expression, Evaluate>();

/** NaN if it divides by zero. */
export function valueIn(formula: Expression, values: Values, locals: Locals = NO_LOCALS): number {
  return evaluatorOf(formula)(values, locals);
}

export function evaluatorOf(formula: Expression): Evaluate {
  let evaluate = evaluators.get(formula);
  if (!evaluate) {
    evaluate = compile(formula);
    evaluators.set(formula, evaluate);
  }
  return evaluate;
}

function compile(formula: Expression): Evaluate {
  switch (formula.kind) {
    case "number":
    case "boolean": {
      const value = Number(formula.value);
      return () => value;
    }
    case "name": {
      const { text } = formula;
      return (values, locals) => locals.get(text) ?? values.get(text);
    }
    case "cell": {
      const [array, index] = [formula.array.text, compile(formula.index)];
      return (values, locals) => values.get(array, index(values, locals));
    }
    case "parenthesized":
      return compile(formula.inner);
    case "unary": {
      const [operand, from] = [compile(formula.operand), formula.operator === "!" ? 1 : 0];
      return (values, locals) => from - operand(values, locals);
    }
    case "arithmetic":
      return formula.rest.reduce((left: Evaluate, { operator, operand }): Evaluate => {
        const [operation, right] = [OPERATIONS[operator], compile(operand)];
        return (values, locals) => operation(left(values, locals), right(values, locals));
      }, compile(formula.first));
    case "comparison": {
      const [left, right, { operator }] = [compile(formula.left), compile(formula.right), formula];
      return (values, locals) => (holds(left(values, locals), operator, right(values, locals)) ? 1 : 0);
    }
    case "logical": {
      const [operands, decisive] = [formula.operands.map(compile), formula.operator === "&&" ? 0 : 1];
      return (values, locals) => (operands.some((it) => it(values, locals) === decisive) ? decisive : 1 - decisive);
    }
    case "implication": {
      const [premise, conclusion] = [compile(formula.premise), compile(formula.conclusion)];
      return (values, locals) => (premise(values, locals) ? conclusion(values, locals) : 1);
    }
    case "conditional": {
      const [test, yes, no] = [compile(formula.condition), compile(formula.whenTrue), compile(formula.whenFalse)];
      return (values, locals) => (test(values, locals) ? yes : no)(values, locals);
    }
    case "quantifier": {
      const [low, high, body] = [compile(formula.low), compile(formula.high), compile(formula.body)];
      const decisive = formula.quantifier === "forall" ? 0 : 1;
      return (values, locals) => {
        const at = (value: number): number => body(values, new Map(locals).set(formula.variable.text, value));
        const range = numbersFrom(low(values, locals), high(values, locals));
        return range.some((value) => at(value) === decisive) ? decisive : 1 - decisive;
      };
    }
  }
}

export function numbersFrom(low: number, high: number): number[] {
  return Array.from({ length: Math.min(high - low, WIDEST_RANGE) }, (_, offset) => low + offset);
}

const remainder = (a: number, b: number): number => ((a % b) + Math.abs(b)) % b;

const OPERATIONS = {
  "+": (a: number, b: number): number => a + b,
  "-": (a: number, b: number): number => a - b,
  "*": (a: number, b: number): number => a * b + 0,
  "/": (a: number, b: number): number => (a - remainder(a, b)) / b + 0,
  "%": remainder,
} as const;
