// A version of the program with new ghost code, and what that code stands for.

import { Draft } from "../../edit/draft";
import { past } from "../../edit/layout";
import { nodesIn } from "../../fixes/footprint";
import { loadProgram } from "../../resolve/load";
import type { Program } from "../../resolve/program";
import { applyEdits } from "../../syntax/source-file";
import type { Expression, Node } from "../../syntax/tree";
import { distinct, type Interval, literalOf, textOf } from "../formula";
import { Names } from "../names";
import { LocalMeanings } from "../watch/locals";
import { type Body, bodiesOf, Threads } from "../watch/threads";
import { countEvents, type Hints } from "./counters";
import { mirrorThreads } from "./positions";

export interface Kinds {
  /** How often each write has been made, and how far a variable is from a bound. */
  readonly counters: boolean;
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
  /** The mirrors that only count a thread's rounds. */
  readonly rounds: ReadonlySet<string>;
  /** The name of the new ghost parameters. */
  readonly parameter: string;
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
    this.parameter = names.claim("me", "self", "thread");
    const threads = new Threads(base, this.parameter);
    this.threads = threads;
    const draft = new Draft(base.file);
    this.counters = kinds.counters && hints ? countEvents(base, draft, names, hints) : new Set();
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
    this.program = kinds.threads === "none" ? marked : withParameters(base, marked, threads);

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
    return this.perThread.has(variable) || this.counters.has(variable);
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

/** Gives the thread's number to the procedures that lack it. Ghost code has no calls, so those of the two versions match. */
function withParameters(base: Program, marked: Program, threads: Threads): Program {
  if (threads.ghostParameters.size === 0) return marked;
  const { file } = marked;
  const before = nodesIn(base.file.nodes, "proc", "call");
  const edits = nodesIn(file.nodes, "proc", "call").flatMap((node, at) => {
    const old = before[at];
    const argument = old?.kind === "call" ? threads.ghostArguments.get(old) : undefined;
    const isParameter = old?.kind === "proc" && threads.ghostParameters.has(old);
    if (!argument && !isParameter) return [];
    const [head, last] = node.kind === "proc" ? [node.name, node.parameters.at(-1)] : [node.callee, node.args.at(-1)];
    const start = last ? file.span(last).end : past(file.text, file.span(head).end, "(");
    const text = (last ? ", " : "") + (argument ? textOf(argument) : `ghost ${threads.parameter}: int`);
    return { span: { start, end: start }, text };
  });
  return loadProgram(applyEdits(file.text, edits), marked);
}
