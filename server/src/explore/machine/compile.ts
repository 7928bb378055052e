// Cuts a program into steps. Without a monitor the annotations are left out.

import { updateOf } from "../../resolve/meaning";
import type {
  Assign,
  Await,
  Call,
  For,
  Fork,
  Group,
  If,
  Loop,
  MutexStatement,
  Place,
  Procedure,
  Return,
  Source,
  Statement,
  Test,
  Var,
} from "../../syntax/tree";
import { childStatements, handoverOf, isAnnotation, isGhostStatement, partsOf, ungrouped } from "../../syntax/walk";
import { excerptOf } from "../text";
import { ActionCompiler, NOTHING, type Parts, performing } from "./actions";
import { capturedBy } from "./captures";
import { type Action, type Instruction, type Invocation, type Label, type Routine, targetOf } from "./code";
import { Counter } from "./counter";
import { Emitter, type Heading } from "./emitter";
import type { Evaluate, Word } from "./heap";
import type { Lock } from "./memory";
import { endOf, NOWHERE, upTo } from "./places";
import { ruleOf } from "./rules";
import { Scope } from "./scope";

export interface Code {
  readonly instructions: readonly Instruction[];
  readonly start: Instruction;
}

export function compileProgram(parts: Parts): Code {
  return new Compiler(parts).compile();
}

class Compiler {
  private readonly out: Emitter;
  private readonly actions: ActionCompiler;
  private readonly routines = new Map<string, Routine>();
  /** The jumps that still look for the end of the innermost loop, of its body, and of the procedure. */
  private jumps: Record<"break" | "continue" | "return", Label[]> = { break: [], continue: [], return: [] };
  /** Whether a ghost statement that comes next joins the step before it. */
  private isJoinable = false;

  constructor(private readonly parts: Parts) {
    this.out = new Emitter(parts.memory);
    this.actions = new ActionCompiler(parts, this.out.usage);
  }

  compile(): Code {
    for (const [name, declaration] of this.parts.program.globals) {
      if (declaration.kind === "proc") this.routines.set(name, routineOf(declaration));
    }
    const { statements } = this.parts.program.main;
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
    this.block(statements, false);
    this.out.attach(this.jumps.return);
    if (whole?.kind === "proc" && whole.result) this.out.usage.current.reads.push(whole.parameters.length);
    this.out.emit(
      { at: endOf(whole ?? NOWHERE), rule: "ST-CallEnd", scope, text: "done" },
      { kind: "end", procedure: whole?.kind === "proc" ? whole : undefined },
    );
    this.out.detach();
    this.out.attach(outer.labels);
    this.actions.scope = outer.scope;
    this.jumps = outer.jumps;
  }

  private block(statements: readonly Statement[], followsTest: boolean): void {
    const outer = this.actions.scope;
    this.isJoinable = followsTest;
    for (const statement of statements) this.statement(statement);
    this.actions.scope = outer;
    this.isJoinable = false;
  }

  private statement(statement: Statement): void {
    const { out, actions } = this;
    const { monitor } = this.parts;
    if (actions.isErased(statement)) return;
    const { kind } = statement;
    const [first] = ungrouped([statement]);
    const joins = this.isJoinable && first !== undefined && isGhostStatement(first);
    const heading = { at: statement, rule: ruleOf(statement, monitor !== undefined), scope: actions.scope, joins };
    if (kind !== "group") this.isJoinable = this.leavesStepOpen(statement);
    if (kind === "group") this.group(statement, heading);
    else if (kind === "fork") this.fork(statement, heading);
    else if (kind === "loop") this.whileLoop(statement);
    else if (kind === "for") this.forLoop(statement);
    else if (kind === "if" && !statement.ghost) this.conditional(statement);
    else if (kind === "await") this.spinUntil(statement, heading);
    else if (kind === "return") this.leave(statement, heading);
    else if (kind === "acquire" || kind === "release") this.useMutex(statement, heading);
    else if (kind === "forkCall") this.invoke("forkCall", statement.call, heading);
    else if (kind === "callStatement" && this.isInvocation(statement.call)) {
      this.invoke("call", statement.call, { ...heading, rule: "ST-Call" });
    } else if ((kind === "var" || kind === "assign") && this.isInvocation(statement.source)) {
      this.storeResult(statement, statement.source, heading);
    } else if (kind === "spin") {
      out.jumpTo(this.perform(heading, () => monitor?.spin(statement)));
    } else if (kind === "break" || kind === "continue") {
      this.perform(heading, () => monitor?.jump(kind));
      this.jumps[kind].push(...out.detach());
    } else {
      // Other assertions, and `ghost intro`, read only what the thread owns.
      const looks = kind === "assert" && partsOf(statement.assertion).every((part) => part.kind === "fact");
      const evaluates = "ghost" in statement || kind === "callStatement" || looks ? [statement] : [];
      this.act({ ...heading, evaluates, atomic: kind === "atomic" }, actions.statement(statement));
    }
  }

  /** Of those that hold no block with steps of its own. */
  private leavesStepOpen(statement: Statement): boolean {
    const { kind } = statement;
    if (kind === "callStatement") return !this.isInvocation(statement.call);
    return isGhostStatement(statement) || kind === "var" || kind === "assign" || kind === "atomic" || kind === "await";
  }

  private perform(heading: Heading, effect: (locals: Word[]) => void): Instruction {
    return this.act(heading, performing(effect));
  }

  private act(heading: Heading, action: Action): Instruction {
    return this.out.emit(heading, { kind: "act", action });
  }

  private branch(heading: Heading, condition: Evaluate, isOfLoop: boolean): Label {
    const otherwise: Label = { target: undefined };
    this.out.emit(heading, { kind: "test", condition, otherwise, isOfLoop });
    return otherwise;
  }

  /** Gives the way on where it is false. */
  private test(test: Test, at: Place, rule: string, isOfLoop: boolean): Label {
    const { scope } = this.actions;
    if (test.kind !== "callTest" || !this.isInvocation(test.call)) {
      return this.branch({ at, rule, scope, evaluates: [test] }, this.actions.value(test), isOfLoop);
    }
    const result = this.callForResult(test.call);
    const condition: Evaluate = test.negated ? (locals) => 1n - result(locals) : result;
    return this.branch({ at, rule, scope: scope.with(undefined) }, condition, isOfLoop);
  }

  private group({ statements }: Group, heading: Heading): void {
    if (ungrouped(statements).filter((inner) => !isAnnotation(inner)).length > 1) this.act(heading, NOTHING);
    for (const inner of statements) this.statement(inner);
  }

  private conditional({ arms, otherwise }: If): void {
    const ends: Label[][] = [];
    for (const arm of arms) {
      const { condition, body } = arm;
      const whenFalse = this.test(condition, upTo(arm, condition), "ST-If", false);
      this.block(body.statements, true);
      ends.push(this.out.detach());
      this.out.attach([whenFalse]);
    }
    this.block(otherwise?.statements ?? [], true);
    this.out.attach(ends.flat());
  }

  private whileLoop(loop: Loop): void {
    const { scope } = this.actions;
    const { condition } = loop;
    const at = condition ? upTo(loop, condition) : { item: loop.item, from: loop.from, to: loop.from + "loop".length };
    const test = (): Label =>
      condition
        ? this.test(condition, at, "ST-While", true)
        : this.branch({ at, rule: "ST-Loop", scope }, () => 1n, true);
    this.iterate(loop, { at, scope }, test, () => {});
  }

  private forLoop(loop: For): void {
    const { actions } = this;
    const outer = actions.scope;
    const counter = new Counter(this.parts.memory, outer);
    const [low, high] = [actions.value(loop.low), actions.value(loop.high)];
    const at = upTo(loop, loop.high);
    const heading = { at, rule: "ST-Bounds", scope: outer, evaluates: [loop.low, loop.high] };
    this.perform(heading, (locals) => counter.start(locals, low(locals), high(locals)));
    actions.scope = counter.scope.with(loop.variable.text, "int");
    const test = { at, rule: "ST-For", scope: counter.scope };
    this.iterate(loop, test, () => this.branch(test, counter.advance, true), counter.preview);
    actions.scope = outer;
  }

  /** `prepare` sets the locals that the loop's invariant reads and its test has yet to set. */
  private iterate(
    loop: Loop | For,
    heading: Pick<Heading, "at" | "scope">,
    emitTest: () => Label,
    prepare: (locals: Word[]) => void,
  ): void {
    const { out, jumps } = this;
    const { monitor } = this.parts;
    const { scope } = this.actions;
    const ghostStep = (rule: string, at: Place, text: string, check: "enterLoop" | "endIteration"): void => {
      if (!monitor) return;
      this.perform({ at, rule, scope: heading.scope, text }, (locals) => {
        prepare(locals);
        monitor[check](loop, { scope, locals }, heading.at);
      });
    };
    ghostStep("GS-LoopEntry", heading.at, excerptOf(heading.at), "enterLoop");
    const start: Label = { target: undefined };
    out.attach([start]);
    const otherwise = emitTest();
    this.jumps = { break: [otherwise], continue: [], return: jumps.return };
    this.block(loop.body.statements, true);
    out.attach(this.jumps.continue);
    ghostStep("GS-Iteration", endOf(loop.body), "end of iteration", "endIteration");
    out.jumpTo(targetOf(start));
    out.attach(this.jumps.break);
    this.isJoinable = this.jumps.break.length === 1;
    this.jumps = jumps;
  }

  private spinUntil(statement: Await, heading: Heading): void {
    const condition = this.actions.indivisibly(() => this.actions.value(statement.condition));
    const action = this.actions.block(statement.body?.statements ?? []);
    this.out.emit({ ...heading, atomic: true }, { kind: "await", statement, condition, action });
  }

  private fork(statement: Fork, heading: Heading): void {
    const handover = handoverOf(statement);
    const statements = childStatements(statement).filter((inner) => inner !== handover);
    const locals = capturedBy(statements, heading.scope, this.parts.monitor !== undefined);
    const entry: Label = { target: undefined };
    const captured = locals.map(({ slot }) => slot);
    for (const slot of captured) this.out.usage.current.reads.push(slot);
    this.out.emit(heading, { kind: "fork", statement, entry, captured });
    const scope = locals.reduce((inner, { name, type, ghost }) => inner.with(name, type, ghost), Scope.EMPTY);
    this.body(entry, scope, statements, statement);
  }

  private useMutex({ kind, mutex, index }: MutexStatement, heading: Heading): void {
    const { memory } = this.parts;
    const { usage } = this.out;
    const formula = index && usage.formula(() => this.actions.value(index));
    usage.current.accesses.push({ name: mutex.text, index: formula, writes: true });
    const lockIn = (locals: Word[]): Lock => memory.lockOf(mutex.text, formula?.evaluate(locals));
    this.out.emit({ ...heading, evaluates: index ? [index] : [] }, { kind, lockIn });
  }

  /** `return e` is one instruction, which sets the result and jumps. */
  private leave({ value }: Return, heading: Heading): void {
    const { actions, out } = this;
    const { monitor } = this.parts;
    const result = out.procedure?.result;
    let action = NOTHING;
    let details: Partial<Heading> = {};
    if (value && result && this.isInvocation(value)) {
      action = actions.storeInLocal(result.name, this.callForResult(value));
      details = { scope: heading.scope.with(undefined) };
    } else if (value && result && (monitor || !result.ghost || value.kind === "call")) {
      action = actions.storeInLocal(result.name, actions.value(value, result.ghost));
      details = { evaluates: [value] };
    }
    this.perform({ ...heading, ...details }, (locals) => {
      action(locals);
      monitor?.close(heading.at);
      monitor?.jump("return");
    });
    this.jumps.return.push(...out.detach());
  }

  private isInvocation(source: Source): source is Call {
    return source.kind === "call" && !updateOf(source, this.parts.program.globals);
  }

  private invoke(kind: Invocation["kind"], call: Call, heading: Heading): void {
    const callee = this.routines.get(call.callee.text);
    if (!callee) throw new Error(`${call.callee.text} is no procedure.`);
    const args = call.args.map((argument, position) => {
      const ghost = callee.declaration.parameters[position]?.ghost ?? false;
      return this.out.usage.formula(() =>
        ghost && !this.parts.monitor ? () => 0n : this.actions.value(argument, ghost),
      );
    });
    this.out.emit({ ...heading, evaluates: call.args }, { kind, call, callee, args });
  }

  /** A call leaves its result in the slot after the caller's locals, for the next instruction. */
  private callForResult(call: Call): Evaluate {
    const { scope } = this.actions;
    this.invoke("call", call, { at: call, rule: "ST-Call", scope });
    return (locals) => this.parts.memory.heap.valueOf(locals[scope.size] ?? 0);
  }

  private storeResult(statement: Var | Assign, call: Call, heading: Heading): void {
    const result = this.callForResult(call);
    if (statement.ghost && !this.parts.monitor) return;
    const store = this.actions.store(statement, result);
    const evaluates = statement.kind === "assign" ? [statement.target] : [];
    this.act({ ...heading, scope: heading.scope.with(undefined), evaluates }, store);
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
