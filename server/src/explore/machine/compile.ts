// Cuts a program into steps. Without a monitor the annotations are left out.

import type { Program } from "../../resolve/program";
import type {
  Assign,
  Await,
  Call,
  For,
  Fork,
  Group,
  If,
  Loop,
  Place,
  Procedure,
  Statement,
  Var,
} from "../../syntax/tree";
import { childStatements, handoverOf, isAnnotation, ungrouped } from "../../syntax/walk";
import type { Monitor } from "../annotated/monitor";
import { excerptOf } from "../text";
import { ActionCompiler, NOTHING } from "./actions";
import { capturedBy } from "./captures";
import { type Action, type Instruction, type Invocation, type Label, type Routine, type Test, targetOf } from "./code";
import { Counter } from "./counter";
import { Emitter, type Heading } from "./emitter";
import type { Evaluate } from "./expressions";
import type { Word } from "./heap";
import type { Memory } from "./memory";
import { endOf, NOWHERE, upTo } from "./places";
import { ruleOf } from "./rules";
import { Scope } from "./scope";

export interface Code {
  readonly instructions: readonly Instruction[];
  readonly start: Instruction;
}

export function compileProgram(program: Program, memory: Memory, monitor: Monitor | undefined): Code {
  return new Compiler(program, memory, monitor).compile();
}

class Compiler {
  private readonly out: Emitter;
  private readonly actions: ActionCompiler;
  private readonly routines = new Map<string, Routine>();
  /** The jumps that still look for the end of the innermost loop, of its body, and of the procedure. */
  private jumps: Record<"break" | "continue" | "return", Label[]> = { break: [], continue: [], return: [] };

  constructor(
    private readonly program: Program,
    private readonly memory: Memory,
    private readonly monitor: Monitor | undefined,
  ) {
    this.out = new Emitter(memory);
    this.actions = new ActionCompiler(program, memory, monitor);
  }

  compile(): Code {
    for (const [name, declaration] of this.program.globals) {
      if (declaration.kind === "proc") this.routines.set(name, routineOf(declaration));
    }
    const { statements } = this.program.main;
    const start: Label = { target: undefined };
    this.body(start, Scope.EMPTY, statements, statements.at(-1));
    for (const { declaration, scope, entry } of this.routines.values()) {
      this.out.procedure = declaration;
      this.body(entry, scope, declaration.body.statements, declaration);
    }
    return { instructions: this.out.instructions, start: targetOf(start) };
  }

  /** All that a thread or a procedure runs. It ends where `whole` does. */
  private body(
    entry: Label,
    scope: Scope,
    statements: readonly Statement[],
    whole: Statement | Procedure | undefined,
  ): void {
    const outer = { labels: this.out.detach(), scope: this.actions.scope, jumps: this.jumps };
    this.jumps = { break: [], continue: [], return: [] };
    this.actions.scope = scope;
    this.out.attach([entry]);
    this.block(statements);
    this.out.attach(this.jumps.return);
    this.out.emit(
      { at: endOf(whole ?? NOWHERE), rule: "ST-CallEnd", scope, text: "done" },
      { kind: "end", procedure: whole?.kind === "proc" ? whole : undefined },
    );
    this.out.detach();
    this.out.attach(outer.labels);
    this.actions.scope = outer.scope;
    this.jumps = outer.jumps;
  }

  private block(statements: readonly Statement[]): void {
    const outer = this.actions.scope;
    for (const statement of statements) this.statement(statement);
    this.actions.scope = outer;
  }

  private statement(statement: Statement): void {
    const { out, actions, monitor } = this;
    if (actions.isErased(statement)) return;
    const heading = { at: statement, rule: ruleOf(statement), scope: actions.scope };
    const { kind } = statement;
    if (kind === "group") this.group(statement, heading);
    else if (kind === "fork") this.fork(statement, heading);
    else if (kind === "loop") this.whileLoop(statement);
    else if (kind === "for") this.forLoop(statement);
    else if (kind === "if" && !statement.ghost) this.conditional(statement);
    else if (kind === "await") this.spinUntil(statement, heading);
    else if (kind === "forkCall") this.invoke("forkCall", statement.call, heading);
    else if (kind === "callStatement") this.invoke("call", statement.call, heading);
    else if ((kind === "var" || kind === "assign") && statement.source.kind === "call") {
      this.storeResult(statement, statement.source, heading);
    } else if (kind === "acquire" || kind === "release") {
      const name = statement.mutex.text;
      out.emit(heading, { kind, name, slot: this.memory.mutexes.get(name) ?? 0 });
    } else if (kind === "spin") {
      out.jumpTo(this.perform(heading, () => monitor?.spin(statement)));
    } else if (kind === "break" || kind === "continue" || kind === "return") {
      this.perform(heading, () => monitor?.jump(kind));
      this.jumps[kind].push(...out.detach());
    } else {
      // `assert`, `ghost intro` and outline steps read only what the thread owns, so they never open the invariant.
      const evaluates = "ghost" in statement ? [statement] : [];
      this.act({ ...heading, evaluates, atomic: kind === "atomic" }, actions.statement(statement));
    }
  }

  private perform(heading: Heading, effect: (locals: Word[]) => void): Instruction {
    return this.act(heading, (locals) => {
      effect(locals);
      return false;
    });
  }

  private act(heading: Heading, action: Action): Instruction {
    return this.out.emit(heading, { kind: "act", action });
  }

  private test(heading: Heading, condition: Evaluate, loop: Test["loop"]): { test: Instruction; otherwise: Label } {
    const otherwise: Label = { target: undefined };
    return { test: this.out.emit(heading, { kind: "test", condition, otherwise, loop }), otherwise };
  }

  private group({ statements }: Group, heading: Heading): void {
    if (ungrouped(statements).filter((inner) => !isAnnotation(inner)).length > 1) this.act(heading, NOTHING);
    for (const inner of statements) this.statement(inner);
  }

  private conditional({ arms, otherwise }: If): void {
    const ends: Label[][] = [];
    for (const arm of arms) {
      const { condition, body } = arm;
      const heading = { at: upTo(arm, condition), rule: "ST-If", scope: this.actions.scope, evaluates: [condition] };
      const test = this.test(heading, this.actions.expression(condition), undefined);
      this.block(body.statements);
      ends.push(this.out.detach());
      this.out.attach([test.otherwise]);
    }
    this.block(otherwise?.statements ?? []);
    this.out.attach(ends.flat());
  }

  private whileLoop(loop: Loop): void {
    const { scope } = this.actions;
    const { condition } = loop;
    const heading = condition
      ? { at: upTo(loop, condition), rule: "ST-While", scope, evaluates: [condition] }
      : { at: { item: loop.item, from: loop.from, to: loop.from + "loop".length }, rule: "ST-Loop", scope };
    this.iterate(loop, heading, condition ? this.actions.expression(condition) : () => 1n, () => {});
  }

  private forLoop(loop: For): void {
    const { actions } = this;
    const outer = actions.scope;
    const counter = new Counter(this.memory.heap, outer);
    const [low, high] = [actions.expression(loop.low), actions.expression(loop.high)];
    const at = upTo(loop, loop.high);
    const heading = { at, rule: "ST-Bounds", scope: outer, evaluates: [loop.low, loop.high] };
    this.perform(heading, (locals) => counter.start(locals, low(locals), high(locals)));
    actions.scope = counter.scope.with(loop.variable.text, "int");
    this.iterate(loop, { at, rule: "ST-For", scope: counter.scope }, counter.advance, counter.preview);
    actions.scope = outer;
  }

  /** `prepare` sets the locals that the loop's invariant reads and its test has yet to set. */
  private iterate(loop: Loop | For, heading: Heading, condition: Evaluate, prepare: (locals: Word[]) => void): void {
    const { out, monitor, jumps } = this;
    const { scope } = this.actions;
    const ghostStep = (rule: string, at: Place, text: string, check: "enterLoop" | "endIteration"): void => {
      if (!monitor) return;
      this.perform({ at, rule, scope: heading.scope, text }, (locals) => {
        prepare(locals);
        monitor[check](loop, { scope, locals }, heading.at);
      });
    };
    ghostStep("GS-LoopEntry", heading.at, excerptOf(heading.at), "enterLoop");
    const { test, otherwise } = this.test(heading, condition, loop.kind === "for" ? "for" : loop);
    this.jumps = { break: [otherwise], continue: [], return: jumps.return };
    this.block(loop.body.statements);
    out.attach(this.jumps.continue);
    ghostStep("GS-Iteration", endOf(loop.body), "end of iteration", "endIteration");
    out.jumpTo(test);
    out.attach(this.jumps.break);
    this.jumps = jumps;
  }

  private spinUntil(statement: Await, heading: Heading): void {
    const condition = this.actions.expression(statement.condition);
    const action = this.actions.block(statement.body?.statements ?? []);
    this.out.emit({ ...heading, atomic: true }, { kind: "await", statement, condition, action });
  }

  private fork(statement: Fork, heading: Heading): void {
    const handover = handoverOf(statement);
    const statements = childStatements(statement).filter((inner) => inner !== handover);
    const locals = capturedBy(statements, heading.scope, this.monitor !== undefined);
    const entry: Label = { target: undefined };
    this.out.emit(heading, { kind: "fork", statement, entry, captured: locals.map(({ slot }) => slot) });
    const scope = locals.reduce((inner, { name, type, ghost }) => inner.with(name, type, ghost), Scope.EMPTY);
    this.body(entry, scope, statements, statement);
  }

  private invoke(kind: Invocation["kind"], call: Call, heading: Heading): void {
    const callee = this.routines.get(call.callee.text);
    if (!callee) throw new Error(`${call.callee.text} is no procedure.`);
    const args = call.args.map((argument, position) => {
      const ghost = callee.declaration.parameters[position]?.ghost ?? false;
      return ghost && !this.monitor ? (): bigint => 0n : this.actions.expression(argument, ghost);
    });
    this.out.emit({ ...heading, evaluates: call.args }, { kind, call, callee, args });
  }

  /** A call leaves its result in the slot after the caller's locals. */
  private storeResult(statement: Var | Assign, call: Call, heading: Heading): void {
    const { scope } = heading;
    this.invoke("call", call, { at: call, rule: "ST-Call", scope });
    const store = this.actions.store(statement, (locals) => this.memory.heap.valueOf(locals[scope.size] ?? 0));
    const evaluates = statement.kind === "assign" ? [statement.target] : [];
    this.act({ ...heading, scope: scope.with(undefined), evaluates }, store);
  }
}

function routineOf(declaration: Procedure): Routine {
  const { parameters, result } = declaration;
  const scope = [...parameters, ...(result ? [result] : [])].reduce(
    (outer, { name, type, ghost }) => outer.with(name.text, type.type, ghost),
    Scope.EMPTY,
  );
  return { declaration, scope, entry: { target: undefined } };
}
