// Ghost variables that show the other threads where each thread is, what its locals hold, and whether it has finished.

import type { Draft } from "../../edit/draft";
import { nodesIn } from "../../fixes/footprint";
import { assignedIn, namesIn } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Block, Expression, For, If, Loop, Name, Node, Statement } from "../../syntax/tree";
import { callOf, isAnnotation, ungrouped } from "../../syntax/walk";
import { cell, name, plus, textOf } from "../formula";
import type { Names } from "../names";
import { LocalMeanings } from "../watch/locals";
import { withCallees } from "../watch/progress";
import { type Body, ownNodes, procedureOf, statementsOf, type Team, type Threads } from "../watch/threads";
import { isPrepared } from "./anchors";

interface Setting {
  readonly program: Program;
  readonly draft: Draft;
  readonly names: Names;
  readonly threads: Threads;
  /** It stands for the thread in what `of` gives. */
  readonly binder: string;
  /** For each mutex, the ghost flag that is up while it is held. Without that, no fact could say that it excludes. */
  readonly held: ReadonlyMap<string, string>;
  /** No position is set in these statements and blocks. */
  readonly idle: ReadonlySet<Node>;
}

/** One for each team that touches anything shared. */
export function mirrorThreads(setting: Setting): (Mirrors | undefined)[] {
  const { program, threads } = setting;
  const busy = threads.teams.filter(({ bodies }) =>
    bodies.some((it) => touchesShared(program, statementsOf(program, it))),
  );
  return threads.teams.map((team) => {
    const [root] = team.roots;
    const word = root === "main" ? "main" : (procedureOf(root)?.name.text ?? "child");
    return busy.includes(team) ? new Mirrors(setting, team, word, busy.length > 1) : undefined;
  });
}

function touchesShared(program: Program, code: readonly Node[]): boolean {
  return ownNodes(code, "name").some(({ text }) => {
    const declaration = program.globals.get(text);
    return declaration?.kind === "mutex" || (declaration?.kind === "shared" && !declaration.ghost);
  });
}

/** The number of the position that a thread is known to have, or nothing if that depends on how it came there. */
type Position = number | undefined;

/** A statement list starts at one position, and should end at `goal` if its last step can see to that. */
interface Course {
  readonly start: Position;
  readonly goal: Position;
  /** Of the innermost loop: the position at its head, and what else is to be set on the way back there. */
  readonly loop?: { readonly head: number; readonly count: readonly string[] } | undefined;
}

class Mirrors {
  readonly position: string;
  readonly finished: string;
  readonly variables: string[] = [];
  /** Those that mirror the counter of a `for` loop which the code does not read. */
  readonly rounds: string[] = [];
  private readonly mirrors = new Map<Body, Map<string, string>>();
  private positions = 0;
  private body: Body = "main";
  /** The thread's last statement, after which it has finished. */
  private last: Statement | undefined;

  constructor(
    private readonly setting: Setting,
    private readonly team: Team,
    private readonly word: string,
    hasRivals: boolean,
  ) {
    this.position = this.declare(hasRivals ? [word, "at"] : ["at"], "int");
    this.finished = this.declare(hasRivals ? [word, "finished"] : ["finished"], "bool");
    for (const body of team.bodies) this.chooseLocals(body);
    for (const body of team.bodies) this.mark(body);
  }

  of(body: Body, local: string): Expression | undefined {
    const mirror = this.mirrors.get(body)?.get(local);
    return mirror === undefined ? undefined : cell(mirror, this.team.range && name(this.setting.binder));
  }

  private declare([first = "", ...others]: readonly string[], type: string): string {
    const variable = this.setting.names.fresh(first, ...others);
    this.variables.push(variable);
    const shape = this.team.range ? `${type}[]` : type;
    this.setting.draft.declare(`ghost shared ${variable}: ${shape} = ${type === "int" ? 0 : false}`);
    return variable;
  }

  /** Those that outlive a step, and that no formula in the thread's number gives. */
  private chooseLocals(body: Body): void {
    const { program, threads, binder } = this.setting;
    const statements = statementsOf(program, body);
    if (!statements.some((it) => touchesShared(program, withCallees(program, it)))) return;
    const brief = new Set(nodesIn(ownNodes(statements, "atomic", "await"), "var"));
    const uses = (local: Name): number => statements.flatMap(namesIn).filter(({ text }) => text === local.text).length;
    const declared = ownNodes(statements, "var", "for").flatMap((it) => {
      if (it.kind === "var") return !it.ghost && !brief.has(it) && uses(it.name) > 1 ? it.name : [];
      return this.isFollowed(it) ? it.variable : [];
    });
    const procedure = procedureOf(body);
    const parameters = [...(procedure?.parameters ?? []), ...(procedure?.result ? [procedure.result] : [])];
    const given = parameters.filter((it) => !it.ghost && uses(it.name) > 0).map((it) => it.name);
    const meanings = new LocalMeanings(program, threads, binder, (other, local) => this.of(other, local));
    const mirrors = new Map<string, string>();
    this.mirrors.set(body, mirrors);
    for (const local of [...given, ...declared]) {
      const binding = program.bindingOf(local);
      if (binding?.kind !== "local" || mirrors.has(local.text) || meanings.definitionOf(body, local.text)) continue;
      const words = this.team.range ? [local.text, "of"] : [this.word, local.text];
      const mirror = this.declare(words, binding.type ?? "int");
      mirrors.set(local.text, mirror);
      if (binding.role === "counter" && uses(local) === 1) this.rounds.push(mirror);
    }
  }

  /** A loop that starts threads, or only counts, is nothing to the others. */
  private isFollowed(loop: Loop | For): boolean {
    const { program } = this.setting;
    return nodesIn([loop], "fork", "forkCall").length === 0 && touchesShared(program, withCallees(program, loop));
  }

  private mark(body: Body): void {
    const { program, draft } = this.setting;
    this.body = body;
    const statements = ungrouped(statementsOf(program, body));
    const [isRoot, procedure] = [this.team.roots.includes(body), procedureOf(body)];
    const list = body !== "main" && body.kind === "proc" ? body.body : body;
    const copies = this.copies(procedure?.parameters.map((it) => it.name.text) ?? []);
    const born = isRoot ? this.birth(body) : undefined;
    const start = copies.length > 0 ? ++this.positions : born;
    for (const ghost of copies.length > 0 ? [...copies, this.moveTo(start)] : []) draft.prepend(list, ghost);
    this.last = isRoot ? statements.at(-1) : undefined;
    this.list(statements, { start, goal: undefined });
    if (!isRoot) return;
    const finish = [this.set(this.finished, "true"), this.moveTo(++this.positions)];
    for (const ghost of finish) {
      for (const exit of ownNodes(statements, "return")) draft.insertBefore(exit, ghost);
      if (statements.at(-1)?.kind !== "return") draft.append(list, ghost);
    }
  }

  /** A thread that stood at its first position from the start would not know what was done before it started. */
  private birth(root: Body): number {
    const { program, draft, threads } = this.setting;
    const starts = this.team.starts.filter((start) => start.root === root);
    if (!starts.some(({ statement }) => statement && isPrepared(program, statement))) return 0;
    const born = ++this.positions;
    for (const start of starts) {
      const position = cell(this.position, this.team.range && threads.numberAt(start));
      if (start.statement) draft.insertBefore(start.statement, `ghost ${textOf(position)} = ${born}`);
    }
    return born;
  }

  private set(variable: string, value: string): string {
    return `ghost ${textOf(cell(variable, this.team.range && this.setting.threads.selves.get(this.body)))} = ${value}`;
  }

  private moveTo(position: Position): string {
    return this.set(this.position, `${position}`);
  }

  private copies(locals: readonly string[], value?: Expression): string[] {
    return locals.flatMap((local) => {
      const mirror = this.mirrors.get(this.body)?.get(local);
      return mirror === undefined ? [] : this.set(mirror, value ? textOf(value) : local);
    });
  }

  /** Gives the position at its end. */
  private list(given: readonly Statement[], { start, goal, loop }: Course): Position {
    const statements = ungrouped(given).filter((it) => !isAnnotation(it));
    return statements.reduce((position: Position, statement, at) => {
      const next = statements[at + 1];
      const wanted = !next ? goal : next.kind === "continue" && loop?.count.length === 0 ? loop.head : undefined;
      return this.statement(statement, { start: position, goal: wanted, loop });
    }, start);
  }

  private statement(statement: Statement, course: Course): Position {
    const { draft, program, idle } = this.setting;
    const { start, goal, loop } = course;
    const inner = nodesIn([statement], "var").map(({ name }) => name.text);
    const assigned = [...assignedIn(statement, program.globals)].filter((it) => !inner.includes(it));
    const copies = this.copies(statement.kind === "var" ? [statement.name.text] : assigned);
    const step = (ghosts: readonly string[]): Position => {
      if (statement === this.last && ghosts.length === 0) return undefined;
      const next = goal ?? ++this.positions;
      for (const ghost of [...ghosts, this.moveTo(next)]) draft.insertAfter(statement, ghost);
      return next;
    };
    switch (statement.kind) {
      case "if":
        return this.branches(statement, course);
      case "loop":
      case "for": {
        if (!this.isFollowed(statement)) return copies.length > 0 ? step(copies) : start;
        this.loop(statement, start);
        return statement.kind === "for" || statement.condition ? step([]) : undefined;
      }
      case "continue":
        for (const ghost of loop ? [...loop.count, this.moveTo(loop.head)] : []) draft.insertBefore(statement, ghost);
        return loop?.head;
      case "acquire":
      case "release": {
        const held = this.setting.held.get(statement.mutex.text);
        if (held === undefined) return step([]);
        if (statement.kind === "acquire") return step([`ghost ${held} = true`]);
        const next = goal ?? ++this.positions;
        for (const ghost of [`ghost ${held} = false`, this.moveTo(next)]) draft.insertBefore(statement, ghost);
        return next;
      }
      case "return":
      case "break":
      case "fork":
      case "forkCall":
        return start;
      default:
        if (program.globals.has(callOf(statement)?.callee.text ?? "") && copies.length === 0) return undefined;
        if (!idle.has(statement))
          return copies.length > 0 || touchesShared(program, [statement]) ? step(copies) : start;
        for (const ghost of copies) draft.insertAfter(statement, ghost);
        return start;
    }
  }

  private loop(loop: Loop | For, before: Position): void {
    const { draft, program } = this.setting;
    const [first, count] =
      loop.kind === "for"
        ? [this.copies([loop.variable.text], loop.low), this.copies([loop.variable.text], plus(loop.variable, 1))]
        : [[], []];
    const head = before === undefined || first.length > 0 ? ++this.positions : before;
    for (const ghost of head === before ? [] : [...first, this.moveTo(head)]) draft.insertBefore(loop, ghost);
    const last = ungrouped(loop.body.statements).at(-1);
    const isTested = loop.kind === "loop" && loop.condition && last && touchesShared(program, [loop.condition]);
    // The counter and the position must move in one step.
    const isJoined = count.length === 0 || ["assign", "var", "atomic", "await"].includes(last?.kind ?? "");
    const end = this.block(loop.body, isTested === true, {
      start: head,
      goal: isJoined ? head : undefined,
      loop: { head, count },
    });
    if (leaves(loop.body)) return;
    for (const ghost of [...count, ...(end === head ? [] : [this.moveTo(head)])]) draft.append(loop.body, ghost);
  }

  /** What a test saw is kept as a position at the start of the block that it leads to. */
  private block(block: Block, isTested: boolean, course: Course): Position {
    if (!isTested || this.setting.idle.has(block)) return this.list(block.statements, course);
    const start = ++this.positions;
    this.setting.draft.prepend(block, this.moveTo(start));
    return this.list(block.statements, { ...course, start });
  }

  private branches(statement: If, course: Course): Position {
    const { program, idle, draft } = this.setting;
    const { arms, otherwise } = statement;
    const tests = arms.map(({ condition }) => condition);
    const isTested = tests.some((test) => test.kind === "callTest") || touchesShared(program, tests);
    const ends = [...arms.map(({ body }) => body), ...(otherwise ? [otherwise] : [])].flatMap((block) => {
      const end = this.block(block, isTested || leaves(block), course);
      return leaves(block) ? [] : [end];
    });
    if (!otherwise && isTested && !idle.has(statement)) {
      const position = course.goal ?? ++this.positions;
      draft.extend(statement, ` else { ${this.moveTo(position)}; }`);
      ends.push(position);
    } else if (!otherwise) ends.push(course.start);
    return ends.every((end) => end === ends[0]) ? ends[0] : undefined;
  }
}

function leaves({ statements }: Block): boolean {
  return ["break", "continue", "return"].includes(ungrouped(statements).at(-1)?.kind ?? "");
}
