// Step 2: what the runs of one version of the program show.

import { nodesIn } from "../../fixes/footprint";
import { variableOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Expression, Node, Shared } from "../../syntax/tree";
import { any, atomsOf, cell, distinct, literalOf, namesOf, textOf } from "../formula";
import type { Ghosts } from "../ghosts/ghosts";
import { type Code, isWait, operandsOf, type Site } from "../run/code";
import type { Step } from "../run/machine";
import type { Run } from "../run/scheduler";
import { reachableStores } from "../run/states";
import { numbersFrom, type Store, valueIn } from "../run/store";
import { type Blocked, blockedIn } from "./blocked";
import { type Domain, domainsIn } from "./domains";
import { influentialIn } from "./influence";
import { noteTotals, relateCounters, relateMirrors } from "./kinship";
import { type Region, regionsOf } from "./permissions";
import { measureFor, type Retry, retriesIn, settlingOrder } from "./progress";
import { ownerOf, Sorts } from "./sorts";
import { type Spin, spinsOf } from "./spins";
import { isConstant } from "./threads";
import { Trace, valueAt } from "./trace";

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
    relateMirrors(this);
    relateCounters(this);
    this.domains = domainsIn(this);
    noteTotals(this, this.domains);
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
}
