// Decides one unit's goals, each in the cheapest way that will do: at a glance, by the search, or by Z3.

import type { Goal, Premise, Reason } from "../logic/goal";
import type { Path } from "../logic/path";
import { not } from "../logic/terms/formula";
import { Model } from "../logic/terms/model";
import { FALSE, type Term } from "../logic/terms/term";
import { holdsAtAGlance } from "./glance";
import { Hypotheses } from "./hypotheses";
import { Theorem } from "./kernel";
import { Search } from "./search/search";
import { smallestModel } from "./smallest";
import type { Outcome, Solver } from "./solver";

/** The part of the budget for a question that only yields a warning, a nicer hover or smaller values. */
const SHARE_FOR_A_NICETY = 1 / 100;
/** Each may take the whole budget, and one is enough to keep the unit from being verified. */
const MOST_UNDECIDED = 3;
/** Of very many facts, Z3 first gets only so many from each end. */
const MANY_FACTS = 256;
const NEARBY_FACTS = 32;

export interface Failure {
  readonly goal: Goal;
  readonly reason: Reason;
  /** Missing if the goal was neither proved nor refuted. */
  readonly model: Model | undefined;
  /** If the clock stopped the solver, after how many seconds. */
  readonly stoppedAfter?: number | undefined;
}

export class Decider {
  private readonly hypotheses = new Hypotheses();
  private readonly search: Search;

  constructor(
    private readonly solver: Solver,
    private readonly budget: number,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.search = new Search(signal);
  }

  /** If there is no failure, every goal was proved. */
  async failuresOf(goals: readonly Goal[]): Promise<readonly Failure[]> {
    const failures: Failure[] = [];
    let undecided = 0;
    for (const goal of goals) {
      const failure = await this.failureOf(goal, goal);
      if (!failure) continue;
      failures.push(await this.withSmallValues(await this.weakestFailure(failure)));
      this.hypotheses.grant(goal, goal.general?.() ?? goal.claim);
      if (!failure.model && (++undecided === MOST_UNDECIDED || failure.stoppedAfter)) break;
    }
    return failures;
  }

  /** Those of some claims that are not proved. Nothing is assumed of them afterwards. */
  async unproved(goals: readonly Goal[]): Promise<Failure[]> {
    const open: Failure[] = [];
    for (const goal of goals) {
      const failure = await this.failureOf(goal, goal, this.budget * SHARE_FOR_A_NICETY);
      if (failure) open.push(failure);
    }
    return open;
  }

  async isUnsatisfiable({ path, given }: Premise): Promise<boolean> {
    const isEmpty = async (at: Path): Promise<boolean> =>
      at.closed !== undefined || (await this.decide(at, FALSE, this.budget * SHARE_FOR_A_NICETY)) === "proved";
    return (await isEmpty(path)) && !(await isEmpty(given));
  }

  /** A short try that never waits for Z3, with `false` for doubt. */
  async follows(path: Path, claim: Term): Promise<boolean> {
    if (path.closed) return true;
    this.moveTo(path);
    return (await this.bySearch(claim, this.budget * SHARE_FOR_A_NICETY)) === "proved";
  }

  private async failureOf(
    goal: Goal,
    { claim, reason }: Pick<Goal, "claim" | "reason">,
    budget = this.budget,
  ): Promise<(Failure & { readonly claim: Term }) | undefined> {
    const outcome = await this.decide(goal.state.path, claim, budget);
    if (outcome === "proved") return undefined;
    return outcome instanceof Model
      ? { goal, claim, reason, model: outcome }
      : { goal, claim, reason, model: undefined, stoppedAfter: outcome.stoppedAfter };
  }

  private async weakestFailure<Failed extends Failure>(failure: Failed): Promise<Failed | (Failure & { claim: Term })> {
    const { goal, stoppedAfter } = failure;
    for (const weaker of (!stoppedAfter && goal.weaker?.()) || []) {
      const found = await this.failureOf(goal, weaker);
      if (found) return found;
    }
    return failure;
  }

  private async withSmallValues({ claim, ...failure }: Failure & { readonly claim: Term }): Promise<Failure> {
    if (!failure.model) return failure;
    const { hypotheses, search, solver, budget, signal } = this;
    this.moveTo(failure.goal.state.path);
    const model = await smallestModel(failure.model, claim, failure.goal.state, async (bounds) => {
      const further = [not(claim), ...bounds];
      const found = await search.satisfy(hypotheses.facts, further, budget / 10);
      if (found) return found instanceof Model ? found : "none";
      const outcome = await solver.decide([...hypotheses.facts, ...further], budget * SHARE_FOR_A_NICETY, signal);
      return outcome instanceof Model ? outcome : outcome === "proved" ? "none" : "unknown";
    });
    return { ...failure, model };
  }

  private async decide(path: Path, claim: Term, budget: number): Promise<Outcome> {
    if (holdsAtAGlance(path, claim)) return "proved";
    this.moveTo(path);
    return (await this.bySearch(claim, budget)) ?? (await this.byZ3(claim, budget));
  }

  private moveTo(path: Path): void {
    this.search.retain(this.hypotheses.moveTo(path));
  }

  private async bySearch(claim: Term, budget: number): Promise<"proved" | Model | undefined> {
    const { hypotheses, search } = this;
    const found = await search.satisfy(hypotheses.facts, [not(claim)], budget);
    if (!(found instanceof Theorem)) return found;
    return found.cases.every((term) => term === claim || hypotheses.has(not(term))) ? "proved" : undefined;
  }

  private async byZ3(claim: Term, budget: number): Promise<Outcome> {
    const { facts } = this.hypotheses;
    if (facts.length > MANY_FACTS) {
      const nearby = [...facts.slice(0, NEARBY_FACTS), ...facts.slice(-NEARBY_FACTS), not(claim)];
      if ((await this.solver.decide(nearby, budget, this.signal)) === "proved") return "proved";
    }
    return this.solver.decide([...facts, not(claim)], budget, this.signal);
  }
}
