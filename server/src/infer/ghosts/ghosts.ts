// A version of the program with new ghost code, and what that code stands for.

import { Draft } from "../../edit/draft";
import { nodesIn } from "../../fixes/footprint";
import { loadProgram } from "../../resolve/load";
import type { Program } from "../../resolve/program";
import type { Expression, Node } from "../../syntax/tree";
import { distinct, type Interval, literalOf, name } from "../formula";
import { Names } from "../names";
import { hasContract } from "../watch/contracts";
import { LocalMeanings } from "../watch/locals";
import { type Body, bodiesOf, procedureOf, statementsOf, type Team, Threads } from "../watch/threads";
import { anchorsIn, isBusy } from "./anchors";
import { Census } from "./census";
import { countEvents } from "./counters";
import { Mirrors } from "./mirrors";
import { Routes } from "./onward";
import { type GhostParameter, withParameters } from "./parameters";
import { MOST_POSTS, Places } from "./places";
import { Positions } from "./positions";
import type { Hints, Kinds, Setting, Stack } from "./setting";

export interface TeamGhosts {
  readonly range: Interval | undefined;
  /** The thread's number, in the code that it starts in. */
  readonly self: Expression | undefined;
  readonly root: Node | undefined;
  readonly position: string | undefined;
  /** The flag that says that a thread has finished, and the positions that say the same. */
  readonly finished: string | undefined;
  readonly last: readonly number[];
}

export class Ghosts {
  readonly program: Program;
  readonly names: Names;
  /** Names that are free for quantifiers and for the indexes of duties. */
  readonly binders: readonly [string, string];
  readonly teams: readonly TeamGhosts[];
  /** The new variables that show what threads do, with the number of their team if they have one. */
  readonly perThread = new Map<string, number>();
  readonly counters: ReadonlyMap<string, Expression | undefined>;
  /** The counters of a census. */
  readonly places = new Set<string>();
  /** For each variable, those of the places where it is written, and where it is read. */
  writing: Census["writing"] = new Map();
  reading: Census["reading"] = new Map();
  /** For each mirror, the positions at which it is worth anything: those from which its local may still be read. */
  readonly liveness = new Map<string, { readonly position: string; readonly live: ReadonlySet<number> }>();
  /** The mirrors that only count a thread's rounds. */
  readonly rounds = new Set<string>();
  /** The names of the new ghost parameters. */
  readonly parameters: readonly string[];
  private readonly positions = new Map<number, Positions>();
  private mirrors: Mirrors | undefined;
  private readonly threads: Threads;
  private readonly meanings: readonly LocalMeanings[];
  private readonly bodies: ReadonlyMap<Node | undefined, Body>;

  constructor(
    readonly base: Program,
    kinds: Kinds,
    hints?: Hints,
  ) {
    const names = new Names(base);
    this.names = names;
    this.binders = [names.claim("u", "t", "k"), names.claim("v", "w", "j")];
    const threads = new Threads(base, names.claim("me", "self", "thread"));
    this.threads = threads;
    const draft = new Draft(base.file);
    this.counters = hints ? countEvents(base, draft, names, hints, kinds, !this.areThreadsFixed) : new Map();
    const stacksOf = (body: Body): Stack[] => {
      const procedure = procedureOf(body);
      if (!procedure || isRoot(base, body)) return [[]];
      const stacks = threads
        .callsOf(procedure)
        .flatMap(({ call, caller }) => stacksOf(caller).map((it) => [...it, call]));
      return stacks.slice(0, MOST_POSTS + 1);
    };
    const showsThreads = hints && (kinds.census || kinds.threads !== "none");
    const parameters = showsThreads ? this.showThreads({ ...hints, draft, names, threads, stacksOf }, kinds) : [];
    const text = draft.text();
    const marked = text === base.file.text ? base : loadProgram(text, base);
    this.parameters = parameters.map(({ name }) => name);
    this.program = withParameters(base, marked, parameters);

    const [before, after] = [bodiesOf(base), bodiesOf(this.program)];
    this.bodies = new Map(after.map((body, at) => [body === "main" ? undefined : body, before[at] ?? "main"]));
    this.teams = threads.teams.map(({ range, roots: [first = "main"] }, team) => {
      const root = after[before.indexOf(first)];
      const { position, finished, last = [] } = this.positions.get(team) ?? {};
      return {
        range,
        self: threads.selves.get(first),
        root: root === "main" ? undefined : root,
        position,
        finished,
        last,
      };
    });
    const mirrorOf = (body: Body, local: string): Expression | undefined => this.mirrors?.cellOf(body, local);
    this.meanings = [false, true].map((loads) => new LocalMeanings(base, threads, this.binders[0], mirrorOf, loads));
  }

  /** Gives each team positions or a census, and says which ghost parameters that takes. */
  private showThreads(setting: Setting, kinds: Kinds): GhostParameter[] {
    const { plain, draft, names, threads, stacksOf } = setting;
    const { program } = plain;
    const [binder, followsMutexes] = [this.binders[0], kinds.threads !== "none"];
    const teams = threads.teams.filter(
      ({ range, bodies }) =>
        (followsMutexes || !range) && bodies.some((it) => isBusy(plain, statementsOf(program, it))),
    );
    const held = new Map<string, string>();
    for (const { name, indexes } of followsMutexes ? nodesIn(program.file.nodes, "mutex") : []) {
      if (indexes.length > 0) continue;
      const flag = names.fresh(name.text, "held");
      held.set(name.text, flag);
      draft.declare(`ghost shared ${flag}: bool = false`);
      this.perThread.set(flag, -1);
    }
    const mirrors = new Mirrors(setting, teams, binder);
    this.mirrors = mirrors;
    const isShown = (body: Body): boolean => teams.some(({ bodies }) => bodies.includes(body));
    const anchors = bodiesOf(program).flatMap((body) => {
      const followsLocals = isShown(body);
      return anchorsIn(plain, body, {
        isRoot: isRoot(program, body),
        followsLocals,
        followsMutexes: followsMutexes && followsLocals,
      });
    });
    const routes = new Routes(plain, anchors, names.local("mark"), mirrors);
    for (const [number, team] of threads.teams.entries()) {
      const own = anchors.filter(({ body }) => team.bodies.includes(body));
      const places = teams.includes(team) && Places.of(own, routes, (body) => stacksOf(body).slice(0, 1));
      if (!places) continue;
      const more = { routes, mirrors, binder, held, isQuiet: kinds.threads !== "exact", hasRivals: teams.length > 1 };
      const positions = new Positions({ ...setting, ...more }, team, places);
      const { position, finished, live } = positions;
      this.positions.set(number, positions);
      for (const variable of [position, finished, ...live.keys()]) this.perThread.set(variable, number);
      for (const [mirror, it] of live) this.liveness.set(mirror, { position, live: it });
    }
    for (const mirror of mirrors.rounds) this.rounds.add(mirror);
    const places = Places.of(
      anchors.filter(({ body }) => !isShown(body)),
      routes,
      stacksOf,
    );
    const census = places && new Census(setting, places);
    for (const counter of census?.counters ?? []) this.places.add(counter);
    if (census) [this.writing, this.reading] = [census.writing, census.reading];
    return [...(followsMutexes ? [threads.parameter] : []), ...(census ? [census.parameter] : [])];
  }

  get areThreadsFixed(): boolean {
    const numbered = new Set(this.threads.teams.flatMap(({ bodies }) => bodies));
    const isFixed = ({ range }: Team): boolean =>
      !range || (literalOf(range.low) ?? Number.NaN) <= (literalOf(range.high) ?? Number.NaN);
    return bodiesOf(this.base).every((body) => numbered.has(body)) && this.threads.teams.every(isFixed);
  }

  isNew(variable: string): boolean {
    return this.showsThreads(variable) || this.counters.has(variable);
  }

  showsThreads(variable: string): boolean {
    return this.perThread.has(variable) || this.places.has(variable);
  }

  /** The team that runs a procedure, a forked block or, for nothing, the main thread. */
  teamOf(owner: Node | undefined): number {
    return this.threads.teams.findIndex(({ bodies }) => bodies.includes(this.bodies.get(owner) ?? "main"));
  }

  /** A formula of that code, with the first binder for each local that was not loaded from a shared variable. */
  blurredIn(owner: Node | undefined, formula: Expression): Expression | undefined {
    const [binder] = this.binders;
    const meanings = new LocalMeanings(this.base, this.threads, binder, () => name(binder), true);
    return meanings.of(this.bodies.get(owner) ?? "main", formula);
  }

  mirrorOf(owner: Node | undefined, local: string): Expression | undefined {
    return this.mirrors?.cellOf(this.bodies.get(owner) ?? "main", local);
  }

  selfIn(owner: Node | undefined): Expression | undefined {
    return this.threads.selves.get(this.bodies.get(owner) ?? "main");
  }

  /** A formula of that code without its locals, the most exact first. The first binder stands for the thread. */
  meaningsOf(owner: Node | undefined, formula: Expression): Expression[] {
    const body = this.bodies.get(owner) ?? "main";
    return distinct(this.meanings.flatMap((meanings) => meanings.of(body, formula) ?? [])).filter(
      ({ kind }) => kind !== "boolean",
    );
  }
}

/** A call of a procedure with a contract counts as a thread of its own, for which the caller waits. */
function isRoot(program: Program, body: Body): boolean {
  const procedure = procedureOf(body);
  return !procedure || hasContract(program, procedure);
}
