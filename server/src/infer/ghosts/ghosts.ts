// A version of the program with new ghost code, and what that code stands for.

import { Draft } from "../../edit/draft";
import { nodesIn } from "../../fixes/footprint";
import { loadProgram } from "../../resolve/load";
import type { Program } from "../../resolve/program";
import type { Expression, Node } from "../../syntax/tree";
import { distinct, type Interval, literalOf } from "../formula";
import { Names } from "../names";
import { LocalMeanings } from "../watch/locals";
import { type Body, bodiesOf, Threads } from "../watch/threads";
import { Census } from "./census";
import { countEvents, type Hints } from "./counters";
import { withParameters } from "./parameters";
import { mirrorThreads } from "./positions";

export interface Kinds {
  /** How often each write has been made, and how far a variable is from a bound. */
  readonly counters: boolean;
  /** How many threads are at each place. */
  readonly census: boolean;
  /** Where each thread is, and its locals. A `quiet` position stays the same while the thread spins, so levels may read it. */
  readonly threads: "none" | "exact" | "quiet";
}

export interface TeamGhosts {
  readonly range: Interval | undefined;
  /** The thread's number, in the code that it starts in. */
  readonly self: Expression | undefined;
  readonly root: Node | undefined;
  readonly position: string | undefined;
  readonly finished: string | undefined;
}

export class Ghosts {
  readonly program: Program;
  readonly names: Names;
  /** Names that are free for quantifiers and for the indexes of duties. */
  readonly binders: readonly [string, string];
  readonly teams: readonly TeamGhosts[];
  /** The new variables that show what threads do, with the number of their team if they have one. */
  readonly perThread = new Map<string, number>();
  readonly counters: ReadonlySet<string>;
  /** The counters of a census. */
  readonly places: ReadonlySet<string>;
  /** For each variable, those of the places where it is written. */
  readonly writing: ReadonlyMap<string, readonly string[]>;
  /** The mirrors that only count a thread's rounds. */
  readonly rounds: ReadonlySet<string>;
  /** The names of the new ghost parameters. */
  readonly parameters: readonly string[];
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
    this.counters = kinds.counters && hints ? countEvents(base, draft, names, hints) : new Set();
    const census = kinds.census && hints ? new Census(hints.plain, draft, names) : undefined;
    this.places = new Set(census?.counters);
    this.writing = census?.writing ?? new Map();
    const idle = (kinds.threads === "quiet" && hints?.idle) || new Set<Node>();
    const mutexes =
      kinds.threads === "none" ? [] : nodesIn(base.file.nodes, "mutex").filter(({ indexes }) => indexes.length === 0);
    const held = new Map(mutexes.map(({ name }) => [name.text, names.fresh(name.text, "held")]));
    for (const flag of held.values()) {
      draft.declare(`ghost shared ${flag}: bool = false`);
      this.perThread.set(flag, -1);
    }
    const setting = { held, program: base, draft, names, threads, binder: this.binders[0], idle };
    const mirrors = kinds.threads === "none" ? [] : mirrorThreads(setting);
    mirrors.forEach((own, team) => {
      for (const variable of own?.variables ?? []) this.perThread.set(variable, team);
    });
    this.rounds = new Set(mirrors.flatMap((own) => own?.rounds ?? []));
    const text = draft.text();
    const marked = text === base.file.text ? base : loadProgram(text, base);
    const parameters = [
      ...(kinds.threads === "none" ? [] : [threads.parameter]),
      ...(census ? [census.parameter] : []),
    ];
    this.parameters = parameters.map(({ name }) => name);
    this.program = withParameters(base, marked, parameters);

    const [before, after] = [bodiesOf(base), bodiesOf(this.program)];
    this.bodies = new Map(after.map((body, at) => [body === "main" ? undefined : body, before[at] ?? "main"]));
    this.teams = threads.teams.map(({ range, roots: [first = "main"] }, team) => {
      const root = after[before.indexOf(first)];
      const { position, finished } = mirrors[team] ?? {};
      return { range, self: threads.selves.get(first), root: root === "main" ? undefined : root, position, finished };
    });
    const mirrorOf = (body: Body, local: string): Expression | undefined =>
      mirrors.map((own) => own?.of(body, local)).find((mirror) => mirror);
    this.meanings = [false, true].map((loads) => new LocalMeanings(base, threads, this.binders[0], mirrorOf, loads));
  }

  get areThreadsFixed(): boolean {
    const numbered = new Set(this.threads.teams.flatMap(({ bodies }) => bodies));
    const isFixed = ({ range }: TeamGhosts): boolean =>
      !range || (literalOf(range.low) ?? Number.NaN) <= (literalOf(range.high) ?? Number.NaN);
    return bodiesOf(this.base).every((body) => numbered.has(body)) && this.teams.every(isFixed);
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
