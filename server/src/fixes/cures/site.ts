// One error, with its surroundings as the cures see them.

import { Draft } from "../../edit/draft";
import { proofViewOf } from "../../explain/proof-view";
import type { Verifier } from "../../explain/verifier";
import type { ProofView, StateView, StepView } from "../../explain/views";
import type { Program, Unit } from "../../resolve/program";
import { pathAt } from "../../syntax/locate";
import type { Code, Problem } from "../../syntax/problem";
import { tokensOf } from "../../syntax/tokens";
import type { Duty, Fork, Name, NamedDeclaration, Node, Procedure, Signal, Statement } from "../../syntax/tree";
import { childrenOf, ungrouped } from "../../syntax/walk";
import { firstCallOf } from "../footprint";
import { stationsOf } from "../standing";
import type { Candidate } from "./candidate";

/** A cure is looked for near its error: this many statements back. */
const MAX_EARLIER_STATEMENTS = 200;

export class Site {
  readonly unit: Unit;
  readonly procedure: Procedure | undefined;
  /** The statement whose rule failed, if it was one. */
  readonly statement: Statement | undefined;
  /** That statement and those around it in its own thread, also around the calls of inline bodies, innermost first. */
  readonly around: readonly Statement[];
  /** The statements around those, in the threads that start it, innermost first. */
  readonly outside: readonly Statement[];
  /** The fork that starts its thread. */
  readonly fork: Fork | undefined;

  /** Where the error is in the unit's text, and then in each inline body that leads to it. */
  private readonly stations: readonly Node[];
  /** The walk through each of those texts. */
  private readonly views: ProofView[] = [];

  constructor(
    readonly program: Program,
    readonly problem: Problem,
    private readonly verifier: Verifier,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.stations = stationsOf(problem);
    this.unit = program.unitOf(this.stations[0] ?? problem.at);
    const declaration = this.unit.kind === "declaration" ? this.unit.declaration : undefined;
    this.procedure = declaration?.kind === "proc" ? declaration : undefined;
    const statements: Statement[] = [];
    let view = proofViewOf(this.unit);
    for (const [index, station] of this.stations.entries()) {
      if (!view) break;
      this.views.push(view);
      const steps = this.pathTo(station).flatMap((node) => this.stepAt(node) ?? []);
      statements.push(...steps.map(({ statement }) => statement));
      view = steps.at(-1)?.inlined.find(({ procedure }) => procedure.item === this.stations[index + 1]?.item);
    }
    this.statement = statements.at(-1) === problem.node ? statements.at(-1) : undefined;
    const forkAt = statements.findLastIndex(
      (other) => (other.kind === "fork" || other.kind === "forkCall") && other !== this.statement,
    );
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

  /** What can be owed and handed on, other than `exit`. */
  get eventAtFault(): Signal | Duty | undefined {
    return this.subject?.kind === "duty" ? this.subject : this.signalAtFault;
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
    const views = this.stations.length > 0 ? this.views : [proofViewOf(this.unit)];
    return views.map((view) => view?.stepAt(node)).find((step) => step !== undefined);
  }

  /** The state, with what the solver can tell of it. */
  refined(state: StepView["before"]): Promise<StateView> {
    return this.verifier.refine(state, this.signal);
  }

  /** What the thread did before the error, latest first. A leak is noticed after the statement that it is put on. */
  earlier(): readonly Statement[] {
    const { node } = this.problem;
    const inside = node && this.is("leaked-obligation") ? ownStatements(node, true).reverse() : [];
    const [starter] = this.outside;
    const startsAt = this.stations.findIndex(({ item }) => item === starter?.item);
    const stations = this.stations.slice(starter?.kind === "forkCall" ? startsAt + 1 : Math.max(startsAt, 0));
    const before = stations.flatMap((station) => this.statementsBefore(station));
    return [...inside, ...before.reverse()].slice(0, MAX_EARLIER_STATEMENTS);
  }

  /** In the same text and the same thread. */
  private statementsBefore(station: Node): readonly Statement[] {
    const unit = this.program.unitOf(station);
    const fork = this.fork?.item === station.item ? this.fork : undefined;
    const outermost = fork ?? (unit.kind === "declaration" ? unit.declaration : undefined);
    const { start } = this.program.span(station);
    return (outermost ? [outermost] : this.program.main.statements)
      .flatMap((root) => ownStatements(root, root === outermost))
      .filter((statement) => statement !== outermost && this.program.span(statement).end <= start);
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
