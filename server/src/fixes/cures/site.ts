// One error, with its surroundings as the cures see them.

import { Draft } from "../../edit/draft";
import { proofViewOf } from "../../explain/proof-view";
import type { Verifier } from "../../explain/verifier";
import type { StateView, StepView } from "../../explain/views";
import type { Program, Unit } from "../../resolve/program";
import { pathAt } from "../../syntax/locate";
import type { Code, Problem } from "../../syntax/problem";
import { tokensOf } from "../../syntax/tokens";
import type { Fork, Name, NamedDeclaration, Node, Procedure, Signal, Statement } from "../../syntax/tree";
import { childrenOf, ungrouped } from "../../syntax/walk";
import { firstCallOf } from "../footprint";
import type { Candidate } from "./candidate";

/** A cure is looked for near its error: this many statements back. */
const MAX_EARLIER_STATEMENTS = 200;

export class Site {
  readonly unit: Unit;
  readonly procedure: Procedure | undefined;
  /** The statement whose rule failed, if it was one. */
  readonly statement: Statement | undefined;
  /** That statement and those around it in its own thread, innermost first. */
  readonly around: readonly Statement[];
  /** The statements around those, in the threads that start it, innermost first. */
  readonly outside: readonly Statement[];
  /** The fork that starts its thread. */
  readonly fork: Fork | undefined;

  constructor(
    readonly program: Program,
    readonly problem: Problem,
    private readonly verifier: Verifier,
    private readonly signal: AbortSignal | undefined,
  ) {
    const place = problem.node ?? problem.at;
    this.unit = program.unitOf(place);
    const declaration = this.unit.kind === "declaration" ? this.unit.declaration : undefined;
    this.procedure = declaration?.kind === "proc" ? declaration : undefined;
    const statements = this.pathTo(problem.node).flatMap((node) => this.stepAt(node)?.statement ?? []);
    this.statement = statements.at(-1) === problem.node ? statements.at(-1) : undefined;
    const forkAt = statements.findLastIndex((other) => other.kind === "fork" && other !== this.statement);
    const fork = statements[forkAt];
    this.fork = fork?.kind === "fork" ? fork : undefined;
    this.around = statements.slice(forkAt + 1).reverse();
    this.outside = statements.slice(0, forkAt + 1).reverse();
  }

  is(...codes: readonly Code[]): boolean {
    return codes.includes(this.problem.code);
  }

  /** The declaration of what is at fault. */
  get subject(): NamedDeclaration | undefined {
    return this.program.globals.get(this.problem.subject ?? "");
  }

  get signalAtFault(): Signal | undefined {
    return this.subject?.kind === "signal" ? this.subject : undefined;
  }

  declarations<Kind extends NamedDeclaration["kind"]>(kind: Kind): Extract<NamedDeclaration, { kind: Kind }>[] {
    const all = [...this.program.globals.values()];
    return all.filter((node): node is Extract<NamedDeclaration, { kind: Kind }> => node.kind === kind);
  }

  propose(title: string, change: (draft: Draft) => unknown): Candidate {
    const draft = new Draft(this.program.file);
    change(draft);
    return { title, text: draft.text() };
  }

  stepAt(node: Node): StepView | undefined {
    return proofViewOf(this.unit)?.stepAt(node);
  }

  /** The state, with what the solver can tell of it. */
  refined(state: StepView["before"]): Promise<StateView> {
    return this.verifier.refine(state, this.signal);
  }

  /** What the thread did before the error, latest first. A leak is noticed after the statement that it is put on. */
  earlier(): readonly Statement[] {
    const { node } = this.problem;
    const inside = node && this.is("leaked-obligation") ? ownStatements(node, true).reverse() : [];
    const outermost = this.fork ?? this.procedure;
    const thread = outermost ? [outermost] : this.program.main.statements;
    const start = node ? this.program.span(node).start : 0;
    const before = thread
      .flatMap((root) => ownStatements(root, root === outermost))
      .filter((statement) => statement !== outermost && this.program.span(statement).end <= start);
    return [...inside, ...before.reverse()].slice(0, MAX_EARLIER_STATEMENTS);
  }

  /** The locals that can be named just before a statement, or in the heading of a procedure. */
  localsAt(node: Node): readonly Name[] {
    if (node.kind === "proc") return node.parameters.map(({ name }) => name);
    const path = this.pathTo(node);
    const { start } = this.program.span(node);
    const declaredIn = (statements: readonly Statement[]): readonly Name[] =>
      ungrouped(statements).flatMap((it) => (it.kind === "var" && this.program.span(it).end <= start ? it.name : []));
    const names = path.slice(0, -1).flatMap((outer) => {
      if (outer.kind === "proc") return [...outer.parameters, outer.result].flatMap((it) => it?.name ?? []);
      return outer.kind === "for" ? outer.variable : outer.kind === "block" ? declaredIn(outer.statements) : [];
    });
    return path[0]?.kind === "proc" ? names : [...declaredIn(this.program.main.statements), ...names];
  }

  /** Whether each name in a piece of text is declared at the top or is one of these locals. */
  canSay(text: string, locals: readonly Name[]): boolean {
    return tokensOf(text).every(
      ({ kind, text: word }) =>
        kind !== "stray" &&
        (kind !== "name" || this.program.globals.has(word) || locals.some((local) => local.text === word)),
    );
  }

  isNumber(name: Name): boolean {
    const binding = this.program.bindingOf(name);
    if (binding?.kind !== "global") return binding?.type === "int";
    const { declaration } = binding;
    if (declaration.kind === "shared") return declaration.type.type === "int";
    return declaration.kind === "const" && declaration.type?.type !== "bool" && declaration.value?.kind !== "boolean";
  }

  private pathTo(node: Node | undefined): readonly Node[] {
    const path = node ? pathAt(this.program.file, this.program.span(node).start) : [];
    return path.slice(0, node ? path.indexOf(node) + 1 : 0);
  }
}

/** The statements that one thread runs in a node, in order. With `asChild`, a fork at the root is entered. */
function ownStatements(node: Node, asChild = false): Statement[] {
  const inner = node.kind === "fork" && !asChild ? [] : childrenOf(node).flatMap((child) => ownStatements(child));
  const isRelevant = ["fork", "forkCall", "callStatement", "var", "assign", "intro", "outline"].includes(node.kind);
  const testsCall = (node.kind === "if" || node.kind === "loop") && firstCallOf(node) !== undefined;
  return isRelevant || testsCall ? [node as Statement, ...inner] : inner;
}

export function wordsIn(text: string): readonly string[] {
  return tokensOf(text).flatMap(({ kind, text: word }) => (kind === "name" ? word : []));
}

/** The text with other expressions in place of some names. */
export function substituted(text: string, values: ReadonlyMap<string, string>): string {
  return text.replace(/[\p{L}\p{M}\p{N}_]+/gu, (word, offset: number) => {
    const value = values.get(word) ?? word;
    const standsAlone =
      /(?:^|[([,.] ?)$/.test(text.slice(0, offset)) && /^(?:[)\],.]|$)/.test(text.slice(offset + word.length));
    return value.includes(" ") && !standsAlone ? `(${value})` : value;
  });
}

export function unique<Value>(values: Iterable<Value>): Value[] {
  return [...new Set(values)];
}
