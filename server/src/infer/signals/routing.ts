// Turns a plan into intros, `waits`, and what each fork, call and loop is to say about obligations and credits.

import type { Analysis } from "./analysis";
import type { GraphNode } from "./cases";
import type { Counters } from "./counters";
import { exitDebtOf, routeExitCredits } from "./exit-credits";
import type { Graph } from "./graph";
import { separator } from "./hints";
import { knows, type Plan, type Pledge } from "./pledges";
import { type Debt, plainly, type Ranked } from "./proposal";
import { ancestorsOf, assignedIn, contains, isBoundary, isCall, isFork, isLoop, type Step } from "./steps";

/**
 * Returns the steps before which an outline step makes many exit credits at once.
 * With `apart`, an event that is pledged at several places gets a signal for each, so that their levels may differ.
 */
export function route(
  analysis: Analysis,
  graph: Graph,
  first: Plan,
  counters: Counters,
  apart: boolean,
): readonly Step[] {
  const { proposal, signals } = analysis;
  const plan = simplified(first, counters);
  const needingSignal = [...plan].filter(
    ([wait]) => wait.step.statement.kind !== "spin" && (owesAny(wait, plan, counters) || isForkedInLoop(wait.step)),
  );
  const usesCredit = (wait: GraphNode): boolean => {
    const reason = plan.get(wait);
    return (
      isEnd(reason) && (wait.step.statement.kind === "spin" || !needingSignal.some(([, other]) => other === reason))
    );
  };
  const bySignal = pledgesOf(new Map([...plan].filter(([wait]) => !usesCredit(wait))));
  const rankedOf = ({ goal, point }: Pledge): Ranked => {
    const points = new Set(
      bySignal.filter((other) => `${other.goal}` === `${goal}`).map((other) => other.point.statement),
    );
    return plainly(signals.ofGoal(goal, apart ? [...points].indexOf(point.statement) : 0).name);
  };

  for (const pledge of bySignal.toSorted((a, b) => a.point.id - b.point.id)) {
    const ranked = rankedOf(pledge);
    proposal.add(pledge.point.statement, { slot: "intro", text: ranked.name });
    routeDebt(analysis, graph, pledge, () => ({ kind: "signal", text: ranked.name, ranked }));
  }

  for (const wait of graph.waits) {
    const { step } = wait;
    const reason = plan.get(wait);
    const owed = bySignal.filter(({ owing }) => owing.has(wait)).map(rankedOf);
    const owes = [...owed, ...step.held.map(plainly), ...counters.owedAt(step)];
    if (step.statement.kind === "acquire")
      proposal.waits.push({ step, target: plainly(step.statement.mutex.text), owes });
    else if (typeof reason === "string")
      proposal.waits.push(...counters.targetsOf(reason).map((target) => ({ step, target, owes })));
    else if (reason && !usesCredit(wait)) {
      const target = rankedOf(reason);
      proposal.waits.push({ step, target, owes });
      proposal.add(step.statement, { slot: "waits", text: target.name });
      for (const call of ancestorsOf(step).filter((outer) => outer.callee && !contains(outer, reason.point))) {
        proposal.annotate(call, { slot: "requires", wrapper: "credit", text: target.name });
      }
    } else if (step.statement.kind !== "spin") proposal.add(step.statement, { slot: "waits", text: "exit" });
  }

  const byCredit = new Map([...plan].filter(([wait]) => usesCredit(wait)));
  return pledgesOf(byCredit).flatMap((pledge) => {
    const waiters = [...new Set([...byCredit].filter(([, reason]) => reason === pledge).map(([{ step }]) => step))];
    routeDebt(analysis, graph, pledge, (step) => exitDebtOf(analysis, pledge.point, waiters, step));
    return routeExitCredits(analysis, pledge.point, waiters);
  });
}

function isEnd(reason: Pledge | string | undefined): reason is Pledge {
  return typeof reason === "object" && reason.goal.length === 0;
}

function pledgesOf(plan: Plan): readonly Pledge[] {
  return [...new Set(plan.values())].filter((reason) => typeof reason !== "string");
}

function owesAny(wait: GraphNode, plan: Plan, counters: Counters): boolean {
  const { step } = wait;
  return (
    step.held.length > 0 || counters.owedAt(step).length > 0 || pledgesOf(plan).some(({ owing }) => owing.has(wait))
  );
}

/** One credit for a signal serves any number of threads, where exit credits would have to be counted. */
function isForkedInLoop(step: Step): boolean {
  return ancestorsOf(step).some((outer) => isLoop(outer) && outer.thread !== step.thread);
}

/** A loop that waits for exit in one case, and owes nothing in any, needs to wait for nothing else. */
function simplified(plan: Plan, counters: Counters): Plan {
  const result = new Map(plan);
  for (const [{ step }, reason] of plan) {
    if (!isEnd(reason)) continue;
    const cases = [...plan.keys()].filter((wait) => wait.step === step);
    if (!cases.some((wait) => owesAny(wait, plan, counters))) for (const wait of cases) result.set(wait, reason);
  }
  return result;
}

function routeDebt(analysis: Analysis, graph: Graph, pledge: Pledge, debtAt: (step: Step) => Debt): void {
  const { owing, handovers, goal, point } = pledge;
  const owes = (node: GraphNode): boolean => owing.has(node);
  // The thread neither owes it nor knows it to be met: it has handed it on, or a callee has met it.
  const lacks = (node: GraphNode): boolean => !owes(node) && !knows(node, goal);
  for (const step of analysis.survey.steps.filter(isBoundary)) {
    const starts = graph.nodesAt(step);
    const owedBefore = starts.some(owes);
    const owedAfter = graph.nodesAt(step, "return").some(owes);
    if (!owedBefore && !owedAfter && !graph.nodesAt(step, "head").some(owes)) continue;
    const account = analysis.proposal.accountOf(step);
    const debt = debtAt(step);
    const handsOn = [...handovers].some((fork) => contains(step, fork) && fork.thread === step.thread);
    const takes = isFork(step) ? handovers.has(step) : isCall(step) && owedBefore && (handsOn || !owedAfter);
    if (takes) account.takes.push(debt);
    if (takes && debt.kind === "signal" && starts.some(lacks)) {
      analysis.proposal.add(step.statement, { slot: "intro", text: debt.text });
    }
    if (owedAfter) (takes || !owedBefore ? account.returns : account.keeps).push(debt);
    if (!isLoop(step) || contains(step, point)) continue;
    const heads = graph.nodesAt(step, "head");
    const stillOwes = heads.some(lacks)
      ? separator(heads.filter(owes), heads.filter(lacks), assignedIn(step))
      : undefined;
    account.keeps.push(stillOwes ? { ...debt, text: `${debt.text} if ${stillOwes.first}` } : debt);
    account.shrinks ||= stillOwes !== undefined;
  }
}
