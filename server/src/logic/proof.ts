// Collects the goals of one unit. No rule waits for an answer: it states what it needs, and goes on as if that held.

import type { Call, Node, Statement } from "../syntax/tree";
import type { Environment } from "./evaluate";
import type { Goal, Premise, Reason, Resources, Step } from "./goal";
import { withGoal } from "./path";
import { arbitraryIndex, contains, forAllIn, type Region } from "./region";
import type { State } from "./state";
import type { Index } from "./terms/family";
import { implies } from "./terms/formula";
import { type Sort, type Term, type Terms, TRUE } from "./terms/term";
import type { World } from "./world";

export class Proof {
  readonly goals: Goal[] = [];
  /** Claims that only yield a warning. Nothing assumes them. */
  readonly doubts: Goal[] = [];
  readonly premises: Premise[] = [];
  /** Each fact of an assertion that was assumed, with the state just after. No rule reads it. */
  readonly gained: (Pick<State, "path" | "values" | "locals"> & { readonly source: Node })[] = [];
  readonly terms: Terms;
  /** Of the procedure at hand: its measure on entry, and the bounds of its `rest above`. */
  measure: readonly Term[] = [];
  restAbove: readonly Term[] = [];
  private readonly fixed = new Set<Term>();
  private readonly watches: Set<string>[] = [];
  private calls: readonly Call[] = [];
  private keys = 0;
  private isSilent = false;
  private within: Step | undefined;
  private latest: Step | undefined;

  constructor(
    readonly world: World,
    readonly faulty: ReadonlySet<Statement>,
    /** If given, it is filled with every step and its whole states. */
    private readonly steps?: Step<State>[],
  ) {
    this.terms = world.terms;
  }

  environment({ locals, values }: Pick<State, "locals" | "values">): Environment<World> {
    return { world: this.world, locals, values };
  }

  /** The value of a parameter or a `for` loop's counter, which nothing can change. */
  fixedValue(sort: Sort): Term {
    const value = this.terms.fresh(sort);
    this.fixed.add(value);
    return value;
  }

  forget(value: Term): Term {
    return this.fixed.has(value) ? value : this.terms.fresh(value.sort);
  }

  check(state: State, claim: Term, reason: Reason, extras?: Pick<Goal, "general" | "weaker">): State {
    const goal = this.goal(state, claim, reason, extras);
    if (!goal) return state;
    this.goals.push(goal);
    return { ...state, path: withGoal(state.path, goal) };
  }

  doubt(state: State, claim: Term, reason: Reason): void {
    const goal = this.goal(state, claim, reason);
    if (goal) this.doubts.push(goal);
  }

  private goal(state: State, claim: Term, reason: Reason, extras?: Pick<Goal, "general" | "weaker">): Goal | undefined {
    if (claim === TRUE || state.unreachable || state.path.closed || state.muddled || this.isSilent) return undefined;
    return { claim, state, reason, within: this.within, after: this.latest, calls: this.calls, ...extras };
  }

  /** Checks a claim for every index in a region, by checking it for an arbitrary one. */
  checkEach(state: State, region: Region, claimAt: (index: Index) => Term, reasonAt: (index: Index) => Reason): State {
    const index = arbitraryIndex(this.terms, region);
    const general = (): Term => forAllIn(this.terms, region, claimAt);
    return this.check(state, implies(contains(region, index), claimAt(index)), reasonAt(index), { general });
  }

  /** Runs a statement's rule, and keeps a trail for messages. Whole states would keep every version of the locals. */
  record(statement: Statement, before: State, rule: (step: Step<State>) => State): State {
    const { within: parent, latest: previous } = this;
    const step: Step<State> = { statement, parent, previous, before, after: before };
    this.steps?.push(step);
    this.within = step;
    this.latest = undefined;
    step.after = rule(step);
    this.within = parent;
    this.latest = { statement, parent, previous, before: resourcesOf(before), after: resourcesOf(step.after) };
    return step.after;
  }

  /** Walks the body of an inline procedure for one of its calls. */
  inside<Result>(call: Call, walk: () => Result): Result {
    const { calls } = this;
    this.calls = [call, ...calls];
    const result = walk();
    this.calls = calls;
    return result;
  }

  freshKey(): string {
    return String(this.keys++);
  }

  /** Walks code again whose goals were stated already, for every time that it runs. */
  withoutGoals<Result>(walk: () => Result): Result {
    const wasSilent = this.isSilent;
    this.isSilent = true;
    const result = walk();
    this.isSilent = wasSilent;
    return result;
  }

  /** The shared variables that a stretch of the walk writes, or gains a share of. */
  changeableIn<Result>(walk: () => Result): [Result, ReadonlySet<string>] {
    const names = new Set<string>();
    this.watches.push(names);
    const result = walk();
    this.watches.pop();
    return [result, names];
  }

  noteChangeable(variable: string): void {
    for (const names of this.watches) names.add(variable);
  }

  /** What comes next does not follow the statement checked last, as it is another branch. */
  branch(): void {
    this.latest = undefined;
  }
}

function resourcesOf({ owed, shares, exitCredits, unreachable }: State): Resources {
  return { owed, shares, exitCredits, unreachable };
}
