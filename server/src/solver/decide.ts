// Decides one unit's goals, each in the cheapest way that will do: at a glance, by the search, or by Z3.

import type { Goal, Premise, Reason } from "../logic/goal";
import type { Path } from "../logic/path";
import { not } from "../logic/terms/formula";
import { Model } from "../logic/terms/model";
import { FALSE, type Term } from "../logic/terms/term";
import { holdsAtAGlance } from "./glance";
import { Hypotheses } from "./hypotheses";
import { Theorem } from "./kernel";
import { withoutQuotients } from "./quotients";
import { Search } from "./search/search";
import { smallestModel } from "./smallest";
import type { Outcome, Solver } from "./solver";

/** The part of the budget for a question that only yields a warning or a nicer hover. */
const SHARE_FOR_A_NICETY = 1 / 100;
const SHARE_FOR_SMALLER_VALUES = 1 / 40;
/** The verdict is known by then. What this leaves undecided may be true, and is not reported. */
const SHARE_AFTER_A_FAILURE = 1 / 10;
/** Each spends its budget to no end, so the unit is left after so many. */
const MOST_UNDECIDED = 2;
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

type Unproved = Exclude<Outcome, "proved">;

export class Decider {
  private readonly hypotheses = new Hypotheses();
  private readonly search: Search;
  private readonly modelsOfZ3 = new WeakSet<Model>();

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
      const isFirst = failures.length === 0;
      const outcome = await this.decide(
        goal.state.path,
        goal.claim,
        this.budget * (isFirst ? 1 : SHARE_AFTER_A_FAILURE),
      );
      if (outcome === "proved") continue;
      const isRefuted = outcome instanceof Model;
      if (isFirst || isRefuted) failures.push(await this.weakestFailure(goal, outcome));
      this.hypotheses.grant(goal, goal.general?.() ?? goal.claim);
      if (!isRefuted && (++undecided === MOST_UNDECIDED || outcome.stoppedAfter)) break;
    }
    return failures;
  }

  /** Those of some claims that a short try does not prove. Nothing is assumed of them afterwards. */
  async unproved(goals: readonly Goal[]): Promise<Failure[]> {
    const open: Failure[] = [];
    for (const goal of goals) {
      const outcome = await this.decide(goal.state.path, goal.claim, this.budget * SHARE_FOR_A_NICETY);
      if (outcome !== "proved") open.push(await this.failure(goal, goal, outcome));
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

  private async weakestFailure(goal: Goal, outcome: Unproved): Promise<Failure> {
    const isStopped = !(outcome instanceof Model) && outcome.stoppedAfter !== undefined;
    for (const weaker of isStopped ? [] : (goal.weaker?.() ?? [])) {
      const found = await this.decide(goal.state.path, weaker.claim, this.budget * SHARE_AFTER_A_FAILURE);
      if (found instanceof Model) return this.failure(goal, weaker, found);
    }
    return this.failure(goal, goal, outcome);
  }

  private async failure(goal: Goal, failed: Pick<Goal, "claim" | "reason">, outcome: Unproved): Promise<Failure> {
    const { claim, reason } = failed;
    if (!(outcome instanceof Model)) return { goal, reason, model: undefined, ...outcome };
    const { hypotheses, search, solver, budget, signal } = this;
    this.moveTo(goal.state.path);
    // Whichever found the values looks for smaller ones, so Z3 is never loaded just for that.
    const model = await smallestModel(outcome, claim, goal.state, async (bounds) => {
      const further = [not(claim), ...bounds];
      const found = this.modelsOfZ3.has(outcome)
        ? await solver.decide([...hypotheses.facts, ...further], budget * SHARE_FOR_A_NICETY, signal)
        : await search.satisfy(hypotheses.facts, further, budget * SHARE_FOR_SMALLER_VALUES);
      return found instanceof Model ? found : found === "proved" || found instanceof Theorem ? "none" : "unknown";
    });
    return { goal, reason, model };
  }

  private async decide(path: Path, stated: Term, budget: number): Promise<Outcome> {
    const claim = withoutQuotients(stated);
    if (holdsAtAGlance(path, claim)) return "proved";
    this.moveTo(path);
    const found = await this.bySearch(claim, budget);
    // On a short try, Z3 gets what is beyond the search, but not what merely takes long.
    return found ?? (this.search.isSpent && budget < this.budget ? {} : this.byZ3(claim, budget));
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
    const outcome = await this.solver.decide([...facts, not(claim)], budget, this.signal);
    if (outcome instanceof Model) this.modelsOfZ3.add(outcome);
    return outcome;
  }
}
