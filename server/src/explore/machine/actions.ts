// The statements that are one instruction with no jump: assignments, updates, ghost code, and what an atomic block holds.

import { type Update, updateOf, variableOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Assign, Cell, Choose, If, Name, Place, Source, Statement, Test, Var } from "../../syntax/tree";
import { isAnnotation } from "../../syntax/walk";
import type { Monitor } from "../annotated/monitor";
import { excerptOf, textOfValue } from "../text";
import { AssertionCompiler } from "./assertions";
import type { Action } from "./code";
import { compileExpression, compileLocation, type Setting } from "./expressions";
import { FaultError } from "./halts";
import type { Evaluate, Word } from "./heap";
import type { Access, Memory } from "./memory";
import type { Midway } from "./midway";
import { Scope } from "./scope";
import type { UsageRecorder } from "./usage";

export const NOTHING: Action = () => false;

/** What compiled code works on. Without a monitor, the annotations are left out. */
export interface Parts {
  readonly program: Program;
  readonly memory: Memory;
  readonly midway: Midway;
  readonly monitor: Monitor | undefined;
}

export class ActionCompiler {
  /** Moves on as locals are declared. */
  scope = Scope.EMPTY;
  private readonly assertions: AssertionCompiler;
  /** Within code that is one step, however many accesses it makes. */
  private isIndivisible = false;

  constructor(
    private readonly parts: Parts,
    private readonly usage: UsageRecorder,
  ) {
    this.assertions = new AssertionCompiler(parts.program);
  }

  isErased(statement: Statement): boolean {
    if (this.parts.monitor || !isAnnotation(statement)) return false;
    return statement.kind !== "assert" || !this.assertions.testsAnything(statement);
  }

  indivisibly<Compiled>(compile: () => Compiled): Compiled {
    const outer = this.isIndivisible;
    this.isIndivisible = true;
    const compiled = compile();
    this.isIndivisible = outer;
    return compiled;
  }

  /** Of anything but a call of a procedure, which takes instructions of its own. */
  value(source: Source | Test, ghost = false): Evaluate {
    if (source.kind === "choose") return this.remembered(this.choice(source, ghost));
    if (source.kind === "callTest") {
      const result = this.value(source.call);
      return source.negated ? (locals) => 1n - result(locals) : result;
    }
    if (source.kind !== "call") {
      const value = compileExpression(source, this.setting(ghost));
      // A ghost argument makes no access, but must not see what others do before the statement's next step.
      return ghost ? this.remembered(value) : value;
    }
    const update = updateOf(source, this.parts.program.globals);
    if (!update) throw new Error("A call takes more than one step.");
    return this.remembered(this.update(update));
  }

  block(statements: readonly Statement[]): Action {
    const outer = this.scope;
    const action = this.indivisibly(() => this.sequence(statements));
    this.scope = outer;
    return action;
  }

  statement(statement: Statement): Action {
    const { scope } = this;
    const { monitor } = this.parts;
    switch (statement.kind) {
      case "skip":
        return NOTHING;
      case "exit":
        return () => true;
      case "group":
        return this.sequence(statement.statements);
      case "atomic":
        return this.block(statement.body.statements);
      case "if":
        return this.indivisibly(() => this.conditional(statement));
      case "callStatement":
        return performing(this.value(statement.call));
      case "var":
      case "assign":
        return statement.ghost ? this.indivisibly(() => this.assignment(statement)) : this.assignment(statement);
      case "outline":
      case "assert":
      case "intro":
      case "cancel":
        if (monitor) return performing((locals) => monitor.annotation(statement, { scope, locals }));
        if (statement.kind !== "assert") return NOTHING;
        return performing(this.indivisibly(() => this.assertions.compile(statement.assertion.parts, this.setting())));
      default:
        throw new Error(`A statement of kind ${statement.kind} takes more than one step.`);
    }
  }

  /** Stores a value where the statement says, declaring the local if it is new. */
  store(statement: Var | Assign, valueIn: Evaluate): Action {
    if (statement.kind === "assign") return this.storeIn(statement.target, valueIn, statement);
    const binding = this.parts.program.bindingOf(statement.name);
    const type = binding?.kind === "local" ? binding.type : undefined;
    this.scope = this.scope.with(statement.name.text, type, statement.ghost);
    return this.storeInLocal(statement.name, valueIn);
  }

  storeInLocal(name: Name, valueIn: Evaluate): Action {
    const { heap } = this.parts.memory;
    const slot = this.scope.slotOf(name.text);
    this.usage.current.assigns.push(slot);
    if (!this.isIndivisible) this.usage.current.overwrites.push(slot);
    return (locals) => {
      locals[slot] = heap.wordOf(valueIn(locals));
      return false;
    };
  }

  private setting(ghost = false): Setting {
    const { memory, monitor } = this.parts;
    const onRead = monitor && ((access: Access): void => monitor.read(access));
    return { memory, scope: this.scope, annotation: ghost, onRead, midway: this.midway(ghost), usage: this.usage };
  }

  private midway(ghost = false): Midway | undefined {
    return ghost || this.isIndivisible ? undefined : this.parts.midway;
  }

  private remembered(evaluate: Evaluate): Evaluate {
    return this.midway()?.remembered(evaluate) ?? evaluate;
  }

  private assignment(statement: Var | Assign): Action {
    const { source, ghost } = statement;
    const valueIn = this.value(source, ghost);
    if (statement.kind === "var" || statement.operator === "=") return this.store(statement, valueIn);
    const { target } = statement;
    const sign = statement.operator === "+=" ? 1n : -1n;
    const setting = this.setting(ghost);
    if (this.isLocal(target)) {
      const oldIn = compileExpression(target, setting);
      return this.store(statement, (locals) => oldIn(locals) + sign * valueIn(locals));
    }
    const { accessIn, load } = compileLocation(target, true, setting);
    const write = this.writer(statement, ghost);
    // The index is worked out once in each step, for the load and the store alike.
    let access: Access;
    const oldIn = this.remembered(() => load(access));
    return performing((locals) => {
      access = accessIn(locals);
      write(access, oldIn(locals) + sign * valueIn(locals));
    });
  }

  private storeIn(target: Name | Cell, valueIn: Evaluate, statement: Assign): Action {
    if (this.isLocal(target)) return this.storeInLocal(variableOf(target), valueIn);
    const { accessIn } = compileLocation(target, true, this.setting(statement.ghost));
    const write = this.writer(statement, statement.ghost);
    return performing((locals) => {
      const value = valueIn(locals);
      write(accessIn(locals), value);
    });
  }

  private writer(at: Place, ghost: boolean): (access: Access, value: bigint) => void {
    const midway = this.midway(ghost);
    return ({ variable, index }, value) => {
      const access = { variable, index, at };
      midway?.approach(access, true);
      this.write(access, value);
      midway?.made.push({ variable, index, at, kind: "store", value });
    };
  }

  private write(access: Access, value: bigint): void {
    const { memory, monitor } = this.parts;
    if (monitor) monitor.write(access, value);
    else memory.write(access.variable, access.index, value);
  }

  private update({ operation, target, operands }: Update): Evaluate {
    const { memory, monitor } = this.parts;
    const midway = this.midway();
    const { accessIn } = compileLocation(target, true, this.setting());
    const operandsIn = operands.map((operand) => this.value(operand));
    return (locals) => {
      const access = accessIn(locals);
      const [first = 0n, second = 0n] = operandsIn.map((operand) => operand(locals));
      midway?.approach(access, true);
      monitor?.read(access);
      const old = memory.read(access.variable, access.index);
      midway?.made.push({ ...access, kind: "update", value: old });
      if (operation !== "cas") {
        this.write(access, operation === "swap" ? first : old + first);
        return old;
      }
      memory.observer?.("comparison", old, first);
      if (old !== first) return 0n;
      this.write(access, second);
      return 1n;
    };
  }

  private isLocal(target: Name | Cell): boolean {
    return !this.parts.memory.variables.has(variableOf(target).text);
  }

  private sequence(statements: readonly Statement[]): Action {
    const actions = statements.filter((inner) => !this.isErased(inner)).map((inner) => this.statement(inner));
    return (locals) => {
      for (const action of actions) if (action(locals)) return true;
      return false;
    };
  }

  private conditional({ arms, otherwise, ghost }: If): Action {
    const branches = arms.map(({ condition, body }) => ({
      condition: this.value(condition, ghost),
      action: this.block(body.statements),
    }));
    const last = otherwise ? this.block(otherwise.statements) : NOTHING;
    return (locals) => {
      for (const { condition, action } of branches) if (condition(locals)) return action(locals);
      return last(locals);
    };
  }

  private choice(choose: Choose, ghost: boolean): Evaluate {
    const { memory } = this.parts;
    const [lowIn, highIn] = [this.value(choose.low, ghost), this.value(choose.high, ghost)];
    return (locals) => {
      const [low, high] = [lowIn(locals), highIn(locals)];
      if (low < high) {
        const value = memory.choose(low, high);
        memory.observer?.("comparison", low, value);
        memory.observer?.("comparison", value, high);
        return value;
      }
      const message = `\`${excerptOf(choose)}\` has nothing to choose from: its range is ${textOfValue(low)}..${textOfValue(high)}.`;
      throw new FaultError(ghost ? "stuck" : "failure", "assertion-failed", message, choose);
    };
  }
}

export function performing(effect: (locals: Word[]) => unknown): Action {
  return (locals) => {
    effect(locals);
    return false;
  };
}
