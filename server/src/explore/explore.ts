// All schedules of a program, at the constants given and at small values for the others.

import type { Program } from "../resolve/program";
import { ConstantTable, type Valuation } from "./constants";
import { DEFAULT_MAX_STATES } from "./limits";
import { FaultError, LimitError } from "./machine/halts";
import { Machine } from "./machine/machine";
import { EMPTY_SNAPSHOT, faultOf } from "./narrator";
import type { Constants, Exploration, ExploreOptions } from "./results";
import { type Finding, Search } from "./search/search";
import { perform, type Task } from "./search/task";
import { noSmallValues, smallValuations } from "./small-values";
import { invaliditiesOf } from "./validity";

export async function explore(program: Program, options: ExploreOptions = {}): Promise<Exploration> {
  const { ghost = false, signal, onProgress } = options;
  const diagnostics = invaliditiesOf(program);
  if (diagnostics.length > 0)
    return { verdict: "invalid", ghost, constants: {}, states: 0, terminatesFor: [], diagnostics };
  const explorer = new Explorer(program, options);
  return perform(explorer.run(), signal, () => explorer.report(onProgress));
}

class Explorer {
  private readonly table: ConstantTable;
  private readonly given: Valuation;
  private readonly ghost: boolean;
  private readonly maxStates: number;
  private current: { search: Search; constants: Constants; maxStates: number } | undefined;

  constructor(
    private readonly program: Program,
    { constants = {}, ghost = false, maxStates = DEFAULT_MAX_STATES }: ExploreOptions,
  ) {
    this.table = new ConstantTable(program);
    this.given = this.table.read(constants);
    this.ghost = ghost;
    this.maxStates = maxStates;
  }

  /** First each valuation gets an equal part of the bound, so that one with endless states hides no other's fault. */
  *run(): Task<Exploration> {
    const { table, given, ghost, maxStates } = this;
    const valuations = smallValuations(table, given);
    const terminating = new Map<Valuation, Finding>();
    const conclude = (valuation: Valuation, finding: Finding): Exploration => {
      const terminatesFor = valuations.filter((tried) => terminating.has(tried)).map((tried) => table.write(tried));
      return { ...finding, ghost, constants: table.write(valuation), terminatesFor };
    };
    for (const bound of new Set([Math.ceil(maxStates / Math.max(1, valuations.length)), maxStates])) {
      for (const valuation of valuations.filter((candidate) => !terminating.has(candidate))) {
        const finding = yield* this.search(valuation, bound);
        if (finding.verdict === "terminates") terminating.set(valuation, finding);
        else if (finding.verdict !== "unknown" || bound === maxStates) return conclude(valuation, finding);
        yield;
      }
    }
    const largest = [...terminating].sort(([, a], [, b]) => a.states - b.states).at(-1);
    if (largest) return conclude(...largest);
    return conclude(given, { verdict: "unknown", states: 0, reason: noSmallValues(table, given) });
  }

  report(onProgress: ExploreOptions["onProgress"]): void {
    if (!this.current) return;
    const { search, constants, maxStates } = this.current;
    onProgress?.({ constants, states: search.states, maxStates });
  }

  private *search(valuation: Valuation, maxStates: number): Task<Finding> {
    const { program, table, ghost } = this;
    const search = new Search(() => new Machine(program, table.complete(valuation), ghost), maxStates);
    this.current = { search, constants: table.write(valuation), maxStates };
    try {
      return yield* search.run();
    } catch (error) {
      // What goes wrong in a step is caught by the search, so this is the program's start.
      if (error instanceof LimitError) return { verdict: "unknown", states: 0, reason: error.message };
      if (!(error instanceof FaultError)) throw error;
      const trace = { kind: "fault", initial: EMPTY_SNAPSHOT, stem: [], cycle: [] } as const;
      return { verdict: "fails", states: 0, trace, fault: faultOf(program, error) };
    }
  }
}
