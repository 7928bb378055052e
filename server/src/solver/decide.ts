// Decides one unit's goals. They are asked all at once, which settles a correct proof in one query.

import type { Goal, Premise, Reason } from "../logic/goal";
import type { Path } from "../logic/path";
import { Model } from "../logic/terms/model";
import { FALSE, type Term } from "../logic/terms/term";
import { batchesOf } from "./batches";
import { holdsAtAGlance } from "./glance";
import { type Claim, failureName, queryFor } from "./query";
import type { Answer, Solver } from "./solver";
import { isPlainlySatisfiable } from "./witness";

/** The part of the budget for a query that only yields a warning or a nicer hover. */
const SHARE_FOR_A_NICETY = 1 / 100;
/** Up to this many goals are cheap to ask one by one. More are halved first. */
const FEW_GOALS = 32;
/** More goals than this are asked in batches, first with only the facts so many links from the start or the batch. */
const MANY_GOALS = 256;
const NEARBY_LINKS = 32;

export interface Failure {
  readonly goal: Goal;
  readonly reason: Reason;
  /** Missing if the goal was neither proved nor refuted. */
  readonly model: Model | undefined;
}

function claimsOf(goals: readonly Goal[]): Claim[] {
  return goals.map(({ state, claim }) => ({ path: state.path, claim }));
}

export class Decider {
  private readonly failures: Failure[] = [];
  private readonly assumed = new Map<Goal, Term>();

  constructor(
    private readonly solver: Solver,
    private readonly budget: number,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** Every goal that is not among the failures was proved, given those that are. */
  async failuresOf(goals: readonly Goal[]): Promise<readonly Failure[]> {
    const open = goals.filter(({ state, claim }) => !holdsAtAGlance(state.path, claim));
    if (open.length <= MANY_GOALS) await this.settle(open);
    else for (const batch of batchesOf(open)) if (!(await this.followFromNearby(batch))) await this.settle(batch);
    return this.failures;
  }

  /** Those of some claims that a quick try does not prove. Nothing is assumed of them afterwards. */
  async unproved(goals: readonly Goal[]): Promise<Failure[]> {
    const open: Failure[] = [];
    for (const goal of goals) {
      if (holdsAtAGlance(goal.state.path, goal.claim)) continue;
      const { answer, model } = await this.ask(claimsOf([goal]), "sketch");
      if (answer.kind !== "proved") open.push({ goal, reason: goal.reason, model });
    }
    return open;
  }

  async isUnsatisfiable({ path, given }: Premise): Promise<boolean> {
    if (isPlainlySatisfiable(path)) return false;
    return (await this.follows(path, FALSE)) && !(await this.follows(given, FALSE));
  }

  /** A short try, with `false` for doubt. */
  async follows(path: Path, claim: Term): Promise<boolean> {
    if (path.closed) return true;
    return (await this.ask([{ path, claim }], "sketch", SHARE_FOR_A_NICETY)).answer.kind === "proved";
  }

  /** Each batch of a long thread would else repeat all before it, and be asked again after any edit there. */
  private async followFromNearby(goals: readonly Goal[]): Promise<boolean> {
    if (goals.some(({ claim }) => claim === FALSE)) return false;
    const { text } = queryFor(claimsOf(goals), this.assumed, NEARBY_LINKS);
    return (await this.solver.sketch(text, this.budget, this.signal)).kind === "proved";
  }

  private async settle(goals: readonly Goal[]): Promise<void> {
    for (const group of await this.groupsToRetry(goals)) await this.settle(group);
  }

  private async groupsToRetry(goals: readonly Goal[]): Promise<(readonly Goal[])[]> {
    if (goals.length <= 1) {
      for (const goal of goals) await this.settleOne(goal);
      return [];
    }
    const singly = goals.map((goal) => [goal]);
    if (goals.every(({ claim }) => claim === FALSE)) return singly;
    const { answer } = await this.ask(claimsOf(goals), "sketch");
    if (answer.kind === "proved") return [];

    const failing = answer.kind === "refuted" ? goals.findIndex((_, at) => answer.assignment(failureName(at), [])) : -1;
    const at = goals.length > FEW_GOALS ? goals.length >> 1 : failing;
    return at < 0 ? singly : [goals.slice(0, at), goals.slice(at, at + 1), goals.slice(at + 1)];
  }

  private async settleOne(goal: Goal): Promise<void> {
    const { path } = goal.state;
    const { answer, model } = await this.ask([{ path, claim: goal.claim }], "decide");
    if (answer.kind === "proved") return;
    this.failures.push((await this.weakerFailure(goal)) ?? { goal, reason: goal.reason, model });
    this.assumed.set(goal, goal.general?.() ?? goal.claim);
  }

  private async weakerFailure(goal: Goal): Promise<Failure | undefined> {
    const { path } = goal.state;
    for (const { claim, reason } of goal.weaker?.() ?? []) {
      if (holdsAtAGlance(path, claim)) continue;
      const { answer, model } = await this.ask([{ path, claim }], "decide");
      if (answer.kind !== "proved") return { goal, reason, model };
    }
    return undefined;
  }

  private async ask(
    claims: readonly Claim[],
    effort: "sketch" | "decide",
    share = 1,
  ): Promise<{ answer: Answer; model: Model | undefined }> {
    const { text, hasHypotheses, unknowns } = queryFor(claims, this.assumed);
    const isPlainlyFalse = !hasHypotheses && claims.every(({ claim }) => claim === FALSE);
    const answer: Answer = isPlainlyFalse
      ? { kind: "refuted", assignment: () => 0n }
      : await this.solver[effort](text, this.budget * share, this.signal);
    if (answer.kind !== "refuted") return { answer, model: undefined };
    return { answer, model: new Model((unknown, args) => answer.assignment(unknowns.get(unknown) ?? "", args)) };
  }
}
