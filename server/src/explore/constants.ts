// The values of a program's constants: those that are given, and those that follow from them.

import type { Program } from "../resolve/program";
import { listed } from "../syntax/prose";
import type { Constant, Expression } from "../syntax/tree";
import { visit } from "../syntax/walk";
import { compileExpression } from "./machine/expressions";
import { FaultError, LimitError } from "./machine/halts";
import { Memory } from "./machine/memory";
import { Scope } from "./machine/scope";
import type { Constants, ConstantValue } from "./results";
import { excerptOf } from "./text";

/** The caller gave a constant that the program cannot take. */
export class ConstantError extends Error {}

/** Values of open constants. */
export type Valuation = ReadonlyMap<string, bigint>;

/** A `where`, and the open constants that it belongs to or depends on. */
export interface Condition {
  readonly where: Expression;
  readonly open: readonly string[];
}

export function openConstantsOf(program: Program): Constant[] {
  return constantsOf(program).filter(({ value }) => !value);
}

export function isBoolean({ type }: Constant): boolean {
  return type?.type === "bool";
}

/** Reads `true`, `false` or an integer. */
export function parseConstantValue(text: string): ConstantValue | undefined {
  if (text === "true" || text === "false") return text === "true";
  return /^[-+]?\d+$/.test(text) ? plainInteger(BigInt(text)) : undefined;
}

export class ConstantTable {
  readonly open: readonly Constant[];
  readonly conditions: readonly Condition[];
  private readonly values = new Map<string, bigint>();
  private readonly memory = new Memory(this.values);

  constructor(private readonly program: Program) {
    this.open = openConstantsOf(program);
    this.conditions = constantsOf(program).flatMap(({ name: own, where }) => {
      if (!where) return [];
      const open = this.neededBy([own, where]).flatMap(({ name, value }) => (value ? [] : name.text));
      return { where, open };
    });
  }

  /** Throws a `ConstantError` if the program cannot take these values. What is too hard to tell is left to `complete`. */
  read(given: Constants): Valuation {
    const valuation = new Map(Object.entries(given).map(([name, value]) => [name, this.readOne(name, value)]));
    for (const { where, open } of this.conditions) {
      if (!open.every((name) => valuation.has(name))) continue;
      const outcome = this.outcomeOf(where, valuation);
      if (outcome instanceof LimitError || (typeof outcome === "bigint" && outcome !== 0n)) continue;
      const values = Object.entries(this.write(valuation)).filter(([name]) => open.includes(name));
      const assignment = listed(values.map(([name, value]) => `${name} = ${value}`));
      const trouble = outcome instanceof FaultError ? "divides by zero" : "does not hold";
      throw new ConstantError(`\`where ${excerptOf(where)}\` ${trouble} for ${assignment}.`);
    }
    return valuation;
  }

  write(valuation: Valuation): Constants {
    return Object.fromEntries(
      this.open.flatMap((constant) => {
        const value = valuation.get(constant.name.text);
        return value === undefined
          ? []
          : [[constant.name.text, isBoolean(constant) ? value !== 0n : plainInteger(value)]];
      }),
    );
  }

  /**
   * With the fixed constants. Throws a `FaultError` if one of those divides by zero, and a `LimitError` if one of them or
   * a `where` cannot be computed.
   */
  complete(valuation: Valuation): ReadonlyMap<string, bigint> {
    for (const { where } of this.conditions) {
      const outcome = this.outcomeOf(where, valuation);
      if (outcome instanceof LimitError) {
        throw new LimitError(`\`where ${excerptOf(where)}\` cannot be computed, as ${outcome.message}`);
      }
    }
    this.assign(this.neededBy(constantsOf(this.program).map(({ name }) => name)), valuation);
    return new Map(this.values);
  }

  /** Nothing if it needs a constant that has no value yet, or cannot be computed. */
  tryToEvaluate(expression: Expression, valuation: Valuation): bigint | undefined {
    const outcome = this.outcomeOf(expression, valuation);
    return typeof outcome === "bigint" ? outcome : undefined;
  }

  private outcomeOf(expression: Expression, valuation: Valuation): bigint | FaultError | LimitError | undefined {
    const needed = this.neededBy([expression]);
    if (needed.some(({ name, value }) => !value && !valuation.has(name.text))) return undefined;
    try {
      this.assign(needed, valuation);
      return this.evaluate(expression);
    } catch (error) {
      if (error instanceof FaultError || error instanceof LimitError) return error;
      throw error;
    }
  }

  private readOne(name: string, given: ConstantValue): bigint {
    const constant = this.program.globals.get(name);
    if (constant?.kind !== "const") throw new ConstantError(`The program has no constant \`${name}\`.`);
    if (constant.value) throw new ConstantError(`The constant \`${name}\` is fixed by the program.`);
    const value = parseConstantValue(String(given));
    if (value !== undefined && isBoolean(constant) === (typeof value === "boolean")) return BigInt(value);
    const expected = isBoolean(constant) ? "`true` or `false`" : "an integer";
    throw new ConstantError(`The constant \`${name}\` takes ${expected}, and not \`${given}\`.`);
  }

  private assign(constants: readonly Constant[], valuation: Valuation): void {
    for (const { name, value } of constants) {
      this.values.set(name.text, value ? this.evaluate(value) : (valuation.get(name.text) ?? 0n));
    }
  }

  private evaluate(expression: Expression): bigint {
    this.memory.load(this.memory.save());
    return compileExpression(expression, { memory: this.memory, scope: Scope.EMPTY, annotation: false })([]);
  }

  /** Each after those that it is defined by. A chain of definitions may be too long for recursion. */
  private neededBy(expressions: readonly Expression[]): Constant[] {
    const needed = new Set<Constant>();
    const entered = new Set<Constant>();
    const stack = expressions.flatMap((expression) => this.namedIn(expression)).reverse();
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      if (entered.has(top)) {
        needed.add(top);
        stack.pop();
      } else {
        entered.add(top);
        if (top.value) for (const named of this.namedIn(top.value)) stack.push(named);
      }
    }
    return [...needed];
  }

  private namedIn(expression: Expression): Constant[] {
    const named: Constant[] = [];
    visit(expression, (node) => {
      const declaration = node.kind === "name" ? this.program.globals.get(node.text) : undefined;
      if (declaration?.kind === "const") named.push(declaration);
    });
    return named;
  }
}

function constantsOf(program: Program): Constant[] {
  return [...program.globals.values()].filter((declaration) => declaration.kind === "const");
}

function plainInteger(value: bigint): number | string {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}
