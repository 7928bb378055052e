// A program as a graph of instructions, ghost code included, with the places marked at which a proof says something.

import { namesIn, type Update, updateOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type {
  Await,
  Call,
  Cell,
  Choose,
  Expression,
  For,
  Fork,
  If,
  Loop,
  Name,
  Node,
  Procedure,
  Source,
  Statement,
  Test,
} from "../../syntax/tree";
import { childStatements, isGhostStatement, partsOf, ungrouped, visit } from "../../syntax/walk";
import { arithmetic, compare, FALSE, name, not, plus, TRUE, ZERO } from "../formula";

/** The head of a loop, or the start or the end of a procedure or of a forked thread. */
export interface Site {
  readonly node: Loop | For | Await | Fork | Procedure;
  readonly role: "head" | "entry" | "exit";
  /** The locals that an annotation may name there, the innermost last. */
  readonly scope: readonly Name[];
  readonly instruction: Instruction;
}

export type Operation =
  | { readonly kind: "skip" | "exit" | "end" }
  | { readonly kind: "visit"; readonly site: Site }
  | { readonly kind: "assign"; readonly target: Name | Cell; readonly source: Expression | Choose }
  | { readonly kind: "update"; readonly update: Update }
  /** `sides` are the blocks that it leads into, or the statement itself for a side that has none. */
  | { readonly kind: "test"; readonly condition: Expression; readonly sides: readonly [Node, Node] }
  | { readonly kind: "assert"; readonly condition: Expression }
  | { readonly kind: "call" | "forkCall"; readonly callee: Procedure; readonly args: readonly Expression[] }
  | { readonly kind: "fork" }
  | { readonly kind: "acquire" | "release"; readonly mutex: string; readonly index: Expression | undefined };

export interface Instruction {
  operation: Operation;
  readonly node: Node;
  /** The loops, forks and the procedure around it. */
  readonly around: readonly Node[];
  /** No other thread runs just before it. */
  readonly joins: boolean;
  /** No other thread runs between its accesses. */
  readonly isAtomic: boolean;
  next: Instruction | undefined;
  /** Where a failed test leads, or where a forked thread starts. */
  other: Instruction | undefined;
}

/** The local that takes the result of a call or an update. */
export const RESULT = name("$");

export interface Code {
  readonly start: Instruction;
  readonly entries: ReadonlyMap<Procedure, Instruction>;
  readonly sites: readonly Site[];
  readonly instructions: readonly Instruction[];
}

interface Setting {
  readonly around: readonly Node[];
  readonly scope: readonly Name[];
  readonly isAtomic: boolean;
  readonly result?: Name | undefined;
  readonly jumps: Partial<Record<"break" | "continue" | "return", Instruction>>;
}

const SKIP: Operation = { kind: "skip" };

export function compile(program: Program): Code {
  const compiler = new Compiler(program);
  const procedures = [...program.globals.values()].filter((it) => it.kind === "proc");
  const entries = new Map(procedures.map((procedure) => [procedure, compiler.procedure(procedure)]));
  const start = compiler.thread(program.main.statements, { around: [], scope: [], isAtomic: false, jumps: {} });
  return { start, entries, sites: compiler.sites, instructions: compiler.instructions };
}

/** Each method is given what comes next, and returns its own first instruction. */
class Compiler {
  readonly sites: Site[] = [];
  readonly instructions: Instruction[] = [];

  constructor(private readonly program: Program) {}

  procedure(node: Procedure): Instruction {
    const [scope, result] = [node.parameters.map((it) => it.name), node.result?.name];
    const outer = { around: [node], scope, isAtomic: false, jumps: {} };
    const inner = { ...outer, scope: result ? [...scope, result] : scope, result };
    const end = this.visit(node, "exit", inner, this.emit({ kind: "end" }, node, inner, undefined));
    const body = this.list(node.body.statements, { ...inner, jumps: { return: end } }, end, false);
    const initial = node.result?.type.type === "bool" ? FALSE : ZERO;
    const first = result ? this.emit({ kind: "assign", target: result, source: initial }, node, inner, body) : body;
    return this.visit(node, "entry", outer, first);
  }

  thread(statements: readonly Statement[], setting: Setting): Instruction {
    return this.list(statements, setting, this.emit({ kind: "end" }, TRUE, setting, undefined), false);
  }

  private emit(
    operation: Operation,
    node: Node,
    at: Setting,
    next: Instruction | undefined,
    joins = false,
  ): Instruction {
    const { around, isAtomic } = at;
    const instruction = { operation, node, around, joins: joins || isAtomic, isAtomic, next, other: undefined };
    this.instructions.push(instruction);
    return instruction;
  }

  private visit(node: Site["node"], role: Site["role"], setting: Setting, next?: Instruction): Instruction {
    const instruction = this.emit(SKIP, node, setting, next);
    const site = { node, role, scope: setting.scope, instruction };
    instruction.operation = { kind: "visit", site };
    this.sites.push(site);
    return instruction;
  }

  /** `followsStep` says whether a ghost statement at the start joins what came before. */
  private list(given: readonly Statement[], setting: Setting, next: Instruction, followsStep: boolean): Instruction {
    const statements = ungrouped(given);
    let { scope } = setting;
    const scopes = statements.map((statement) => {
      const before = scope;
      if (statement.kind === "var") scope = [...scope, statement.name];
      return before;
    });
    return statements.reduceRight((rest, statement, at) => {
      const inner = { ...setting, scope: scopes[at] ?? scope };
      if (!isGhostStatement(statement)) return this.statement(statement, inner, rest);
      const previous = statements[at - 1];
      const ghost = this.statement(statement, { ...inner, isAtomic: true }, rest);
      const joins = previous ? canBeJoined(previous, this.program) : followsStep;
      return joins ? ghost : this.emit(SKIP, statement, inner, ghost);
    }, next);
  }

  private statement(node: Statement, setting: Setting, next: Instruction): Instruction {
    const emit = (operation: Operation, to = next): Instruction => this.emit(operation, node, setting, to);
    switch (node.kind) {
      case "var":
        return this.assign(node.name, node.source, node, setting, next);
      case "assign": {
        const { target, operator, source } = node;
        const isPlain = operator === "=" || source.kind === "call" || source.kind === "choose";
        const value = isPlain ? source : arithmetic(target, operator === "+=" ? "+" : "-", source);
        return this.assign(target, value, node, setting, next);
      }
      case "callStatement":
        return emit(this.invocation("call", node.call));
      case "forkCall":
        return emit(this.invocation("forkCall", node.call));
      case "fork": {
        const inner = { ...setting, around: [node], jumps: {} };
        const other = this.visit(node, "entry", inner, this.thread(childStatements(node), inner));
        return Object.assign(emit({ kind: "fork" }), { other });
      }
      case "if":
        return this.branches(node, setting, next);
      case "loop":
      case "for":
      case "await":
        return this.loop(node, setting, next);
      case "atomic":
        return emit(SKIP, this.list(node.body.statements, { ...setting, isAtomic: true }, next, true));
      case "acquire":
      case "release":
        return emit({ kind: node.kind, mutex: node.mutex.text, index: node.index });
      case "return": {
        const end = setting.jumps.return ?? next;
        return node.value && setting.result ? this.assign(setting.result, node.value, node, setting, end) : end;
      }
      case "break":
      case "continue":
        return setting.jumps[node.kind] ?? next;
      case "assert": {
        const facts = partsOf(node.assertion).filter((part) => part.kind === "fact");
        const look = { ...setting, isAtomic: true };
        const tests = facts.reduceRight(
          (rest, { expression }) => this.emit({ kind: "assert", condition: expression }, node, look, rest),
          next,
        );
        return emit(SKIP, tests);
      }
      case "exit":
      case "spin":
        return emit({ kind: "exit" });
      default:
        return next;
    }
  }

  private assign(target: Name | Cell, source: Source, node: Node, setting: Setting, next: Instruction): Instruction {
    if (source.kind !== "call") return this.emit({ kind: "assign", target, source }, node, setting, next);
    const operation = this.invocation("call", source);
    const joins = operation.kind === "update" && !namesIn(target).some(({ text }) => this.program.globals.has(text));
    const store = this.emit({ kind: "assign", target, source: RESULT }, node, setting, next, joins);
    return this.emit(operation, node, setting, store);
  }

  private invocation(kind: "call" | "forkCall", call: Call): Operation {
    const update = updateOf(call, this.program.globals);
    if (update) return { kind: "update", update };
    const callee = this.program.globals.get(call.callee.text);
    if (callee?.kind !== "proc") throw new Error("A call names no procedure.");
    return { kind, callee, args: call.args };
  }

  private test(
    test: Test,
    sides: readonly [Node, Node],
    setting: Setting,
    next: Instruction,
    other: Instruction,
  ): Instruction {
    const call = test.kind === "callTest" ? this.invocation("call", test.call) : undefined;
    const condition = test.kind !== "callTest" ? test : test.negated ? not(RESULT) : RESULT;
    const branch = this.emit({ kind: "test", condition, sides }, test, setting, next, call?.kind === "update");
    branch.other = other;
    return call ? this.emit(call, test, setting, branch) : branch;
  }

  private branches(node: If, setting: Setting, next: Instruction): Instruction {
    return node.arms.reduceRight(
      (other, { condition, body }, at) => {
        const sides = [body, node.arms[at + 1] ?? node.otherwise ?? node] as const;
        return this.test(condition, sides, setting, this.list(body.statements, setting, next, true), other);
      },
      this.list(node.otherwise?.statements ?? [], setting, next, true),
    );
  }

  private loop(node: Loop | For | Await, outer: Setting, next: Instruction): Instruction {
    const scope = node.kind === "for" ? [...outer.scope, node.variable] : outer.scope;
    const setting = { ...outer, scope, around: [...outer.around, node] };
    const head = this.visit(node, "head", setting);
    const body = (again: Instruction, followsStep: boolean): Instruction => {
      const jumps = { ...outer.jumps, break: next, continue: again };
      return this.list(node.body?.statements ?? [], { ...setting, jumps }, again, followsStep);
    };
    if (node.kind === "await") {
      const step = { ...setting, isAtomic: true };
      const then = this.list(node.body?.statements ?? [], step, next, true);
      head.next = this.emit(SKIP, node, setting, this.test(node.condition, [node, node], step, then, head));
    } else if (node.kind === "loop") {
      const first = body(head, node.condition !== undefined);
      head.next = this.test(node.condition ?? TRUE, [node.body, node], setting, first, next);
    } else {
      const [target, high] = [node.variable, name(`$${node.variable.text}`)];
      const count = this.emit({ kind: "assign", target, source: plus(target, 1) }, node, setting, head);
      head.next = this.test(compare(target, "<", high), [node.body, node], setting, body(count, false), next);
      return this.assign(target, node.low, node, outer, this.assign(high, node.high, node, outer, head));
    }
    return this.emit(SKIP, node, outer, head);
  }
}

/** Whether a ghost statement right after it is part of its last step. */
function canBeJoined(statement: Statement, { globals }: Program): boolean {
  if (statement.kind === "callStatement") return updateOf(statement.call, globals) !== undefined;
  if (statement.kind !== "loop") {
    return isGhostStatement(statement) || ["var", "assign", "atomic", "await"].includes(statement.kind);
  }
  let breaks = false;
  visit(statement.body, ({ kind }) => {
    breaks ||= kind === "break";
    return kind !== "loop" && kind !== "for";
  });
  return !breaks;
}

/** The expressions that an instruction reads, its target among them. */
export function operandsOf({ operation }: Pick<Instruction, "operation">): readonly Expression[] {
  switch (operation.kind) {
    case "assign": {
      const { target, source } = operation;
      return source.kind === "choose" ? [target, source.low, source.high] : [target, source];
    }
    case "update":
      return [operation.update.target, ...operation.update.operands];
    case "test":
    case "assert":
      return [operation.condition];
    case "call":
    case "forkCall":
      return operation.args;
    case "acquire":
    case "release":
      return operation.index ? [operation.index] : [];
    default:
      return [];
  }
}

/** A `while`, a `loop` or an `await`. */
export function isWait({ node }: Site): boolean {
  return node.kind === "loop" || node.kind === "await";
}
