// Ghost variables that show the other threads what a thread's locals hold.

import { nodesIn } from "../../fixes/footprint";
import { assignedIn } from "../../resolve/meaning";
import type { Expression, Name, Var } from "../../syntax/tree";
import { cell, name } from "../formula";
import { LocalMeanings } from "../watch/locals";
import { type Body, ownNodes, procedureOf, statementsOf, type Team } from "../watch/threads";
import { isBusy } from "./anchors";
import { type Setting, wordFor } from "./setting";

export class Mirrors {
  /** The team of each. */
  readonly variables = new Map<string, Team>();
  /** Those that mirror the counter of a `for` loop which the code does not read. */
  readonly rounds = new Set<string>();
  /** Those whose local is a count. */
  readonly counts = new Set<string>();
  private readonly byBody = new Map<Body, Map<string, string>>();
  private readonly meanings: LocalMeanings;

  /** `binder` stands for the thread in formulas. */
  constructor(
    private readonly setting: Setting,
    teams: readonly Team[],
    private readonly binder: string,
  ) {
    const { plain, threads } = setting;
    this.meanings = new LocalMeanings(plain.program, threads, binder, (body, local) => this.cellOf(body, local));
    for (const team of teams) for (const body of team.bodies) this.choose(team, body);
  }

  readonly mirrorOf = (body: Body, local: string): string | undefined => this.byBody.get(body)?.get(local);

  readonly meaningOf = (body: Body, local: string): Expression | undefined =>
    this.byBody.has(body) && !this.setting.plain.program.globals.has(local)
      ? this.meanings.of(body, name(local))
      : undefined;

  cellOf(body: Body, local: string): Expression | undefined {
    const mirror = this.mirrorOf(body, local);
    return mirror === undefined ? undefined : cell(mirror, this.variables.get(mirror)?.range && name(this.binder));
  }

  /** The locals that bear on control and outlive a step, and that no formula gives. */
  private choose(team: Team, body: Body): void {
    const { plain, names, draft } = this.setting;
    const { program, influential } = plain;
    const statements = statementsOf(program, body);
    const mirrors = new Map<string, string>();
    this.byBody.set(body, mirrors);
    if (!isBusy(plain, statements)) return;
    const brief = new Set(nodesIn(ownNodes(statements, "atomic", "await"), "var"));
    const uses = (local: Name): number => ownNodes(statements, "name").filter(({ text }) => text === local.text).length;
    // What nobody else writes, the thread can read again whenever the others need to know.
    const written = new Set(statements.flatMap((it) => [...assignedIn(it, program.globals)]));
    const isOwnValue = ({ name, source }: Var): boolean =>
      source.kind === "name" &&
      !team.range &&
      plain.regions.has(source.text) &&
      written.has(source.text) &&
      !written.has(name.text);
    const declared = ownNodes(statements, "var", "for").flatMap((it) => {
      if (it.kind === "var") return !it.ghost && !isOwnValue(it) && !brief.has(it) && uses(it.name) > 1 ? it.name : [];
      return isBusy(plain, [it]) ? it.variable : [];
    });
    const procedure = procedureOf(body);
    const parameters = [...(procedure?.parameters ?? []), ...(procedure?.result ? [procedure.result] : [])];
    const given = parameters.filter((it) => !it.ghost && uses(it.name) > 0).map((it) => it.name);
    for (const local of [...given, ...declared]) {
      const [{ text }, binding] = [local, program.bindingOf(local)];
      if (binding?.kind !== "local" || !influential.has(text) || mirrors.has(text)) continue;
      if (this.meanings.definitionOf(body, text)) continue;
      const type = binding.type ?? "int";
      // A thread starts in only one place, so those can share their mirrors, and facts can compare them.
      const twin = (team.roots.includes(body) && binding.role === "counter" ? team.roots : [])
        .map((root) => this.mirrorOf(root, text))
        .find((it) => it && this.rounds.has(it) === (uses(local) === 1));
      const mirror = twin ?? (team.range ? names.fresh(text, "of") : names.fresh(wordFor(team.roots[0]), text));
      mirrors.set(text, mirror);
      if (twin) continue;
      this.variables.set(mirror, team);
      draft.declare(`ghost shared ${mirror}: ${type}${team.range ? "[]" : ""} = ${type === "int" ? 0 : false}`);
      if (plain.sorts.of(local, body === "main" ? undefined : body)?.counts) this.counts.add(mirror);
      if (binding.role === "counter" && uses(local) === 1) this.rounds.add(mirror);
    }
  }
}
