// All schedules of a program, at the constants given and at small values for the others, and then at larger ones.

import type { Program } from "../resolve/program";
import { ConstantTable, type Valuation } from "./constants";
import { Ladder } from "./larger-values";
import { DEFAULT_MAX_STATES } from "./limits";
import { FaultError, LimitError } from "./machine/halts";
import { Machine } from "./machine/machine";
import { EMPTY_SNAPSHOT, faultOf } from "./narrator";
import type { Constants, Exploration, ExploreOptions } from "./results";
import { type Finding, Search } from "./search/search";
import { perform, type Task } from "./search/task";
import { noSmallValues, smallValuations } from "./small-values";
import { invaliditiesOf } from "./validity";

/** One choice may be an odd case. After a second that reaches the bound, the rest are likely to as well. */
const MAX_UNFINISHED = 2;

// The parts of the bound on states that larger constants may spend: those that climb, and those past the literals.
const CLIMBING_SHARE = 3 / 8;
const LITERALS_SHARE = 1 / 8;

/** Of each of those two kinds. Each choice compiles the program again, however few its states. */
const MAX_LARGER_CHOICES = 200;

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
  private readonly reduce: boolean;
  private readonly maxStates: number;
  private readonly terminating = new Map<Valuation, Finding>();
  private current: { search: Search; constants: Constants; maxStates: number } | undefined;

  constructor(
    private readonly program: Program,
    { constants = {}, ghost = false, reduce = true, maxStates = DEFAULT_MAX_STATES }: ExploreOptions,
  ) {
    this.table = new ConstantTable(program);
    this.given = this.table.read(constants);
    this.ghost = ghost;
    this.reduce = reduce && !ghost;
    this.maxStates = maxStates;
  }

  /** First each valuation gets an equal part of the bound, so that one with endless states hides no other's fault. */
  *run(): Task<Exploration> {
    const { table, given, ghost, maxStates, terminating } = this;
    const valuations = smallValuations(table, given);
    const conclude = (valuation: Valuation, finding: Finding): Exploration => {
      const tried = [...new Set([...valuations, ...terminating.keys()])];
      const terminatesFor = tried.filter((choice) => terminating.has(choice)).map((choice) => table.write(choice));
      return { ...finding, ghost, constants: table.write(valuation), terminatesFor };
    };
    const unfinished: [Valuation, Finding][] = [];
    for (const bound of new Set([Math.ceil(maxStates / Math.max(1, valuations.length)), maxStates])) {
      for (const valuation of valuations.filter((candidate) => !terminating.has(candidate))) {
        const finding = yield* this.search(valuation, bound);
        if (finding.verdict === "terminates") terminating.set(valuation, finding);
        else if (finding.verdict !== "unknown") return conclude(valuation, finding);
        else if (bound === maxStates && unfinished.push([valuation, finding]) === MAX_UNFINISHED) break;
        yield;
      }
    }
    const fault = ghost || terminating.size === 0 ? undefined : yield* this.goFurther(valuations);
    const largest = [...terminating].sort(([, a], [, b]) => a.states - b.states).at(-1);
    const decisive = fault ?? unfinished[0] ?? largest;
    if (decisive) return conclude(...decisive);
    return conclude(given, { verdict: "unknown", states: 0, reason: noSmallValues(table, given) });
  }

  report(onProgress: ExploreOptions["onProgress"]): void {
    if (!this.current) return;
    const { search, constants, maxStates } = this.current;
    onProgress?.({ constants, states: search.states, maxStates });
  }

  /** Gives the first larger choice that diverges or fails. One that reaches its bound says nothing. */
  private *goFurther(small: readonly Valuation[]): Task<[Valuation, Finding] | undefined> {
    const { maxStates, terminating } = this;
    const ladder = new Ladder(this.table, this.given, small, terminating);
    let left = Math.floor(maxStates * CLIMBING_SHARE);
    for (let tried = 0; tried < MAX_LARGER_CHOICES; tried++) {
      const valuation = ladder.next(left);
      if (!valuation) break;
      const finding = yield* this.search(valuation, left);
      if (finding.trace) return [valuation, finding];
      if (finding.verdict === "unknown") break;
      terminating.set(valuation, finding);
      ladder.climbFrom(valuation, finding.states);
      left -= finding.states;
      yield;
    }
    const leaps = ladder.pastLiterals(this.program).slice(0, MAX_LARGER_CHOICES);
    for (const valuation of leaps) {
      const finding = yield* this.search(valuation, Math.ceil((maxStates * LITERALS_SHARE) / leaps.length));
      if (finding.trace) return [valuation, finding];
      if (finding.verdict === "terminates") terminating.set(valuation, finding);
      yield;
    }
    return undefined;
  }

  private *search(valuation: Valuation, maxStates: number): Task<Finding> {
    const { program, table, ghost, reduce } = this;
    const start = (mayReduce: boolean): Machine =>
      new Machine(program, table.complete(valuation), ghost, reduce && mayReduce);
    const search = new Search(start, maxStates);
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
