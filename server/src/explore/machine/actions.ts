// The statements that run within one step: assignments, ghost code, and what an atomic block holds.

import type { Program } from "../../resolve/program";
import type { Assign, Choose, Expression, If, Statement, Var } from "../../syntax/tree";
import { isAnnotation } from "../../syntax/walk";
import type { Monitor } from "../annotated/monitor";
import { excerptOf, textOfValue } from "../text";
import type { Action } from "./code";
import { type Access, compileExpression, type Evaluate } from "./expressions";
import { FaultError } from "./halts";
import type { Memory } from "./memory";
import { Scope } from "./scope";

export const NOTHING: Action = () => false;

export class ActionCompiler {
  /** Moves on as locals are declared. */
  scope = Scope.EMPTY;

  constructor(
    private readonly program: Program,
    private readonly memory: Memory,
    private readonly monitor: Monitor | undefined,
  ) {}

  isErased(statement: Statement): boolean {
    return !this.monitor && isAnnotation(statement);
  }

  expression(expression: Expression, ghost = false): Evaluate {
    const { memory, scope, monitor } = this;
    const onRead = monitor && ((access: Access): void => monitor.read(access, ghost));
    return compileExpression(expression, { memory, scope, annotation: ghost, onRead });
  }

  block(statements: readonly Statement[]): Action {
    const outer = this.scope;
    const action = this.sequence(statements);
    this.scope = outer;
    return action;
  }

  statement(statement: Statement): Action {
    const { monitor, scope } = this;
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
        return this.conditional(statement);
      case "var":
      case "assign": {
        const { source, ghost } = statement;
        if (source.kind === "call") throw new Error("A call takes more than one step.");
        return this.store(
          statement,
          source.kind === "choose" ? this.choice(source, ghost) : this.expression(source, ghost),
        );
      }
      case "outline":
      case "assert":
      case "intro":
      case "cancel":
        return (locals) => {
          monitor?.annotation(statement, { scope, locals });
          return false;
        };
      default:
        throw new Error(`A statement of kind ${statement.kind} takes more than one step.`);
    }
  }

  /** Stores a value where the statement says, declaring the local if it is new. */
  store(statement: Var | Assign, valueIn: Evaluate): Action {
    const { memory, monitor } = this;
    if (statement.kind === "var") {
      const binding = this.program.bindingOf(statement.name);
      const type = binding?.kind === "local" ? binding.type : undefined;
      this.scope = this.scope.with(statement.name.text, type, statement.ghost);
    }
    const target = statement.kind === "var" ? statement.name : statement.target;
    const name = target.kind === "cell" ? target.array.text : target.text;
    const variable = memory.variables.get(name);
    if (!variable) {
      const slot = this.scope.slotOf(name);
      return (locals) => {
        locals[slot] = memory.heap.wordOf(valueIn(locals));
        return false;
      };
    }
    const indexIn = target.kind === "cell" ? this.expression(target.index, statement.ghost) : (): bigint => 0n;
    return (locals) => {
      const index = indexIn(locals);
      const value = valueIn(locals);
      if (monitor) monitor.write({ variable, index, at: statement }, value, statement.ghost);
      else memory.write(variable, index, value);
      return false;
    };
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
      condition: this.expression(condition, ghost),
      action: this.block(body.statements),
    }));
    const last = otherwise ? this.block(otherwise.statements) : NOTHING;
    return (locals) => {
      for (const { condition, action } of branches) if (condition(locals)) return action(locals);
      return last(locals);
    };
  }

  private choice(choose: Choose, ghost: boolean): Evaluate {
    const [lowIn, highIn] = [this.expression(choose.low, ghost), this.expression(choose.high, ghost)];
    return (locals) => {
      const [low, high] = [lowIn(locals), highIn(locals)];
      if (low < high) return this.memory.choose(low, high);
      const message = `\`${excerptOf(choose)}\` has nothing to choose from: its range is ${textOfValue(low)}..${textOfValue(high)}.`;
      throw new FaultError(ghost ? "stuck" : "failure", "assertion-failed", message, choose);
    };
  }
}
