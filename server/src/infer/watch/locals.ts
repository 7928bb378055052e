// What a thread's locals are to the other threads: a formula in its number, or a ghost variable that mirrors them.

import { assignedIn } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Expression } from "../../syntax/tree";
import { name, namesOf, substitute, textOf } from "../formula";
import { type Body, ownNodes, procedureOf, statementsOf, type Threads } from "./threads";

export class LocalMeanings {
  /** `thread` names the thread's number. `otherwise` is asked about each local that no definition fixes. */
  constructor(
    private readonly program: Program,
    private readonly threads: Threads,
    private readonly thread: string,
    private readonly otherwise: (body: Body, local: string) => Expression | undefined,
    /** Whether a local that was loaded from a shared variable, or stored in the thread's own cell, may stand for that. */
    private readonly followsLoads = false,
  ) {}

  /** A formula of a body with no local left in it, if there is one. */
  of(body: Body, formula: Expression): Expression | undefined {
    const values = new Map<string, Expression>();
    for (const local of namesOf(formula).filter((it) => !this.program.globals.has(it))) {
      const value = this.definitionOf(body, local) ?? this.otherwise(body, local);
      if (!value) return undefined;
      values.set(local, value);
    }
    return substitute(formula, values);
  }

  definitionOf(body: Body, local: string): Expression | undefined {
    const { program, threads } = this;
    const self = threads.selves.get(body);
    if (self && textOf(self) === local) return name(this.thread);
    const statements = statementsOf(program, body);
    const stored = ownNodes(this.followsLoads ? statements : [], "assign").find(
      ({ target, source, operator }) =>
        operator === "=" &&
        source.kind === "name" &&
        source.text === local &&
        target.kind === "cell" &&
        self &&
        textOf(target.index) === textOf(self),
    );
    if (stored) return this.of(body, stored.target);
    if (statements.some((statement) => assignedIn(statement, program.globals).has(local))) return undefined;
    const procedure = procedureOf(body);
    const place = procedure?.parameters.findIndex((it) => it.name.text === local) ?? -1;
    if (procedure && place >= 0) {
      const team = threads.teams.find(({ bodies }) => bodies.includes(body));
      const [first, ...others] = threads.callsOf(procedure).map(({ call, caller }) => {
        const argument = call.args[place];
        if (!team || !argument || this.readsShared(argument)) return undefined;
        const isOwn = !team.roots.includes(body) || namesOf(argument).every((it) => program.globals.has(it));
        return isOwn ? this.of(caller, argument) : undefined;
      });
      return first && others.every((other) => other && textOf(other) === textOf(first)) ? first : undefined;
    }
    const [declaration, ...namesakes] = ownNodes(statements, "var").filter((it) => it.name.text === local);
    const source = namesakes.length === 0 ? declaration?.source : undefined;
    if (!source || source.kind === "call" || source.kind === "choose") return undefined;
    if (this.followsLoads) return this.of(body, source);
    const isFixed = namesOf(source).every(
      (it) => !statements.some((each) => assignedIn(each, program.globals).has(it)),
    );
    return isFixed && !this.readsShared(source) ? this.of(body, source) : undefined;
  }

  private readsShared(formula: Expression): boolean {
    return namesOf(formula).some((it) => this.program.globals.get(it)?.kind === "shared");
  }
}
