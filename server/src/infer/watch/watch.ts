// Step 2: what the runs of one version of the program show.

import { nodesIn } from "../../fixes/footprint";
import { variableOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Expression, Node, Shared } from "../../syntax/tree";
import { any, atomsOf, cell, distinct, type Interval, literalOf, namesOf, plus, textOf, ZERO } from "../formula";
import type { Ghosts } from "../ghosts/ghosts";
import { type Code, isWait, operandsOf, type Site } from "../run/code";
import type { Step } from "../run/machine";
import type { Run } from "../run/runs";
import { reachableStores } from "../run/states";
import { numbersFrom, type Store, valueIn } from "../run/store";
import { type Blocked, blockedIn } from "./blocked";
import { influentialIn } from "./influence";
import { type Region, regionsOf } from "./permissions";
import { measureFor, type Retry, retriesIn, settlingOrder, writtenBy } from "./progress";
import { ownerOf, type Sort, Sorts } from "./sorts";
import { type Spin, spinsOf } from "./spins";
import { isConstant } from "./threads";
import { cellsWritten, finalValues } from "./totals";
import { Trace, valueAt } from "./trace";

/** A range that facts and duties may quantify over: the threads of a team, or the cells of some arrays. */
export interface Domain extends Interval {
  readonly sort: Sort | undefined;
  readonly arrays: readonly Shared[];
  /** The team's number, if it is one. */
  readonly team: number | undefined;
}

export class Watch {
  readonly program: Program;
  readonly trace: Trace;
  readonly sorts: Sorts;
  readonly variables: readonly Shared[];
  readonly domains: readonly Domain[];
  readonly influential: ReadonlySet<string>;
  /** For each variable whose cells have one writer each. */
  readonly regions = new Map<string, ReadonlyMap<Site, Region>>();
  readonly measures = new Map<Site, readonly Expression[]>();
  readonly retries: readonly Retry[];
  /** The variables that can settle, in order. */
  readonly settling: readonly string[];
  /** Only the ways of spinning that some run shows. */
  readonly spins = new Map<Site, readonly Spin[]>();
  /** The statements and blocks on the ways of spinning, seen or not. */
  readonly idle: ReadonlySet<Node>;
  /** The condition under which each loop spins, seen or not. */
  readonly awaited = new Map<Site, Expression>();
  readonly blocked: readonly Blocked[];
  /** The text of each cell that the code names by a constant index. */
  readonly fixedCells: ReadonlySet<string>;
  private reached: readonly Store[] | undefined;
  private readonly positions = new Map<string, readonly number[]>();
  private readonly ownPositions = new Map<Node | undefined, Expression | undefined>();

  constructor(
    readonly ghosts: Ghosts,
    readonly code: Code,
    private readonly runs: readonly Run[],
  ) {
    const { program, perThread } = ghosts;
    this.program = program;
    this.trace = new Trace(runs);
    this.variables = [...program.globals.values()].filter((it) => it.kind === "shared");
    this.sorts = new Sorts(program, code, (it) => ghosts.counters.get(it) !== undefined);
    this.influential = influentialIn(program, code);
    this.relateMirrors();
    this.relateCounters();
    this.domains = this.findDomains();
    this.noteTotals();
    const cells = nodesIn(program.file.nodes, "cell").filter(({ index }) => isConstant(program, index));
    this.fixedCells = new Set(cells.map(textOf));
    const mirrors = [...perThread.keys()].filter((it) => !ghosts.teams.some(({ position }) => position === it));
    for (const variable of this.variables) {
      const writes = nodesIn(program.file.nodes, "assign").filter(
        ({ target }) => variableOf(target).text === variable.name.text,
      );
      const numbers = writes.map(({ source, operator }) =>
        source.kind === "number" && operator === "=" ? Number(source.value) : Number.NaN,
      );
      const isPosition =
        variable.ghost &&
        !mirrors.includes(variable.name.text) &&
        literalOf(variable.initial) === 0 &&
        Math.max(...numbers) > 0;
      if (isPosition) this.positions.set(variable.name.text, numbersFrom(0, Math.max(...numbers) + 1));
      const regions = regionsOf(program, code, this.trace, variable);
      if (regions) this.regions.set(variable.name.text, regions);
    }
    const waits = code.sites.filter(isWait);
    for (const site of waits) {
      const isOwned = (name: string): boolean => this.regions.get(name)?.has(site) === true;
      this.measures.set(site, measureFor(program, this.trace, site, isOwned));
    }
    this.retries = retriesIn(program, this.trace, this.measures);
    // A mirror changes whenever its local does, which is no excuse for anything else.
    const names = this.variables.map(({ name }) => name.text);
    const excusing = settlingOrder(
      names.filter((name) => !ghosts.showsThreads(name)),
      this.retries,
    );
    const isExcused = (name: string): boolean => settlingOrder([...excusing, name], this.retries).includes(name);
    this.settling = [...excusing, ...[...perThread.keys(), ...ghosts.places].filter(isExcused)];
    for (const site of waits) {
      const spins = spinsOf(program, code, site, this.measures.get(site) ?? [], (name) => this.settling.includes(name));
      this.spins.set(site, spins);
      this.awaited.set(site, any(spins.map(({ condition }) => condition)));
    }
    this.idle = new Set([...this.spins.values()].flat().flatMap(({ passed }) => passed));
    const isPointer = ({ name }: Shared): boolean =>
      !ghosts.isNew(name.text) &&
      this.domains.some(({ team, sort }) => team !== undefined && sort === this.sorts.of(name));
    this.blocked = blockedIn(code, this.trace, this.awaited, this.variables.filter(isPointer));
    for (const [site, spins] of this.spins) {
      const here = this.blocked.filter((it) => it.site === site);
      const isSeen = ({ condition }: Spin): boolean =>
        here.some((it) => valueIn(condition, it.store, it.step.frame.locals));
      this.spins.set(site, spins.filter(isSeen));
    }
  }

  /** The states between two steps. They are sought only once facts are needed. */
  get stores(): readonly Store[] {
    this.reached ??= reachableStores(this.program, this.code, this.runs);
    return this.reached;
  }

  /** For a ghost variable that is only ever given small numbers, all from 0 to the largest. */
  positionsOf(variable: string): readonly number[] | undefined {
    return this.positions.get(variable);
  }

  /** Of the thread that is about to take a step, or `NaN` if it has none. */
  positionAt(step: Step): number {
    const { ghosts, ownPositions } = this;
    const owner = ownerOf(step.frame.at);
    if (!ownPositions.has(owner)) {
      const { position, range } = ghosts.teams[ghosts.teamOf(owner)] ?? {};
      ownPositions.set(owner, position === undefined ? undefined : cell(position, range && ghosts.selfIn(owner)));
    }
    const own = ownPositions.get(owner);
    return own ? valueAt(own, step) : Number.NaN;
  }

  /** What the code of a team tests, as other threads can say it. For no team, the tests that name no thread. */
  conditions(team: number | undefined): Expression[] {
    return this.seenByOthers(this.tested(), team);
  }

  /** What the code tests of one cell, said of any cell. */
  conditionsOfCells(): Expression[] {
    const all = this.tested().flatMap(({ formula, owner }) => this.ghosts.blurredIn(owner, formula) ?? []);
    const isOfCell = (formula: Expression): boolean =>
      nodesIn([formula], "cell").some(({ index }) => textOf(index) === this.ghosts.binders[0]);
    return distinct(all.filter(isOfCell));
  }

  private tested(): { formula: Expression; owner: Node | undefined }[] {
    return this.code.instructions.flatMap((instruction) => {
      const { operation } = instruction;
      const awaited = operation.kind === "visit" ? this.awaited.get(operation.site) : undefined;
      const condition = awaited ?? ("condition" in operation ? operation.condition : undefined);
      return (condition ? atomsOf(condition) : []).map((formula) => ({ formula, owner: ownerOf(instruction) }));
    });
  }

  /** Likewise for the indexes that it uses, in any array or in one. */
  indexes(team: number | undefined, array?: string): Expression[] {
    const used = this.code.instructions.flatMap((instruction) =>
      nodesIn(operandsOf(instruction), "cell")
        .filter((it) => !array || it.array.text === array)
        .map(({ index }) => ({ formula: index, owner: ownerOf(instruction) })),
    );
    return this.seenByOthers(used, team);
  }

  private seenByOthers(
    found: readonly { formula: Expression; owner: Node | undefined }[],
    team: number | undefined,
  ): Expression[] {
    const { ghosts } = this;
    return distinct(
      found.flatMap(({ formula, owner }) =>
        ghosts.meaningsOf(owner, formula).filter((meaning) => {
          const isOfThread = namesOf(meaning).includes(ghosts.binders[0]);
          return team === undefined ? !isOfThread : isOfThread && ghosts.teamOf(owner) === team;
        }),
      ),
    );
  }

  private relateMirrors(): void {
    for (const { scope, instruction } of this.code.sites) {
      const owner = ownerOf(instruction);
      for (const local of scope)
        this.sorts.unite(this.sorts.of(local, owner), this.sorts.of(this.ghosts.mirrorOf(owner, local.text) ?? ZERO));
    }
  }

  /** A count is comparable with each that it keeps step with or ends level with. */
  private relateCounters(): void {
    const { sorts, ghosts, variables, trace } = this;
    const stores = trace.runs.flatMap(({ steps }) =>
      steps.flatMap(({ before, after }) => (before === after ? [] : after)),
    );
    const counts = variables.flatMap(({ name, type }) => {
      if (!type.type.startsWith("int") || !sorts.of(name)?.counts || ghosts.places.has(name.text)) return [];
      const first = ghosts.teams[ghosts.perThread.get(name.text) ?? -1]?.range?.low ?? ZERO;
      const formula = cell(name.text, type.type === "int" ? undefined : first);
      const ends = trace.runs.map(({ end }) => valueIn(formula, end));
      const isFlag = new Set(trace.movesOf(name.text).flatMap(({ old, value }) => [old, value])).size <= 2;
      const [isNew, team] = [ghosts.isNew(name.text), ghosts.perThread.get(name.text)];
      return isFlag || ghosts.counters.get(name.text) ? [] : { name, formula, ends, isNew, team };
    });
    for (const { name, formula, ends, team } of counts.filter((it) => it.isNew)) {
      for (const other of counts) {
        const keepsStep = stores.every(
          (store) => Math.abs(valueIn(formula, store) - valueIn(other.formula, store)) <= 1,
        );
        const isSibling = team !== undefined && team === other.team;
        const endsLevel = !isSibling && new Set(ends).size > 2 && ends.every((end, at) => end === other.ends[at]);
        if (keepsStep || endsLevel) sorts.unite(sorts.of(other.name), sorts.of(name));
      }
    }
  }

  /** A count is comparable with what it ends at, and with the rounds of a loop that changes it. */
  private noteTotals(): void {
    const { program, sorts, code } = this;
    for (const { name, type } of this.variables) {
      const sort = sorts.of(name);
      if (
        type.type !== "int" ||
        !sort?.counts ||
        this.ghosts.showsThreads(name.text) ||
        this.ghosts.counters.get(name.text)
      )
        continue;
      const rounds = code.sites.flatMap(({ node, instruction }) => {
        const isOwn = node.kind === "for" && !ownerOf(instruction) && nodesIn([node], "fork", "forkCall").length === 0;
        return isOwn && isConstant(program, node.high) && writtenBy(program, node).has(name.text) ? node.high : [];
      });
      const finals = finalValues(this, name).filter((it) => !textOf(it).includes("*"));
      sort.landmarks.push(...finals, ...rounds.slice(-1));
    }
  }

  private findDomains(): Domain[] {
    const { sorts, ghosts, program } = this;
    const arraysFor = (sort: Sort | undefined, team: number | undefined): Shared[] =>
      this.variables.filter(({ name, type }) => {
        const owner = ghosts.perThread.get(name.text);
        return (
          this.influential.has(name.text) &&
          type.type.endsWith("[]") &&
          (owner === undefined ? sorts.ofIndex(name.text) === sort : owner === team)
        );
      });
    const domains: Domain[] = ghosts.teams.flatMap(({ range, self, root }, team) => {
      const sort = self && sorts.of(self, root);
      return range ? { ...range, sort, team, arrays: arraysFor(sort, team) } : [];
    });
    const ranges = this.code.instructions.flatMap((instruction) => {
      const { node } = instruction;
      const owner = ownerOf(instruction);
      if (node.kind === "for") return { low: node.low, high: node.high, sort: sorts.of(node.variable, owner) };
      return nodesIn(operandsOf(instruction), "arithmetic").flatMap((sum) =>
        sum.rest.flatMap(({ operator, operand }) =>
          operator === "%" ? { low: ZERO, high: operand, sort: sorts.of(sum, owner) } : [],
        ),
      );
    });
    for (const { low, high, sort } of ranges) {
      const isKnown = domains.some((it) => it.sort === sort && textOf(it.high) === textOf(high));
      const arrays = arraysFor(sort, undefined);
      if (isKnown || arrays.length === 0 || !isConstant(program, low) || !isConstant(program, high)) continue;
      domains.push({ low, high, sort, arrays, team: undefined });
    }
    for (const { name, type } of this.variables) {
      const isCovered = domains.some(({ arrays }) => arrays.some((it) => it.name === name));
      if (isCovered || !type.type.endsWith("[]") || ghosts.isNew(name.text) || !this.influential.has(name.text))
        continue;
      const [range, sort] = [cellsWritten(program, this.trace, name.text), sorts.ofIndex(name.text)];
      if (range) domains.push({ ...range, sort, arrays: arraysFor(sort, undefined), team: undefined });
    }
    return domains.map((it) => (it.team === undefined && this.isPassed(it) ? { ...it, high: plus(it.high, 1) } : it));
  }

  /** Whether the code looks at the cell just past a range. */
  private isPassed({ high, arrays }: Domain): boolean {
    return this.code.instructions.some((instruction) => {
      const cells = nodesIn(operandsOf(instruction), "cell").filter(({ array }) =>
        arrays.some(({ name }) => name.text === array.text),
      );
      const passes = (step: Step): boolean =>
        step.frame.at === instruction && cells.some(({ index }) => valueAt(index, step) === valueAt(high, step));
      return cells.length > 0 && this.trace.runs.some(({ steps }) => steps.some(passes));
    });
  }
}
