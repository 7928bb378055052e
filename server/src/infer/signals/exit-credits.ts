// Exit credits are counted: one for each thread that waits for exit, and as many obligations for the one that exits.

import { minus, numberOf, ONE, type Polynomial, plus, symbol, times } from "../../fixes/polynomial";
import type { Analysis } from "./analysis";
import { Impasse } from "./outcome";
import { type Debt, entrySlotOf, isNeededAfter } from "./proposal";
import { ancestorsOf, contains, isBoundary, isCall, isLoop, type Step } from "./steps";
import type { Moment } from "./tracking";

/** More pairs than this are made by one outline step, and not by as many lines. */
const MAX_INTROS = 4n;

export function exitDebtOf(analysis: Analysis, point: Step, waiters: readonly Step[], step: Step): Debt {
  const total = creditsFor(analysis, waiters, (loop) => !contains(loop, point));
  return { kind: "exit", text: countText(analysis, total, step, step.callee ? "entry" : "before") };
}

/** Returns the point, if the pairs are made there by an outline step. */
export function routeExitCredits(analysis: Analysis, point: Step, waiters: readonly Step[]): readonly Step[] {
  const { proposal, tracking } = analysis;
  const boundaries = new Set(waiters.flatMap(ancestorsOf).filter((step) => isBoundary(step) && !contains(step, point)));
  for (const step of boundaries) {
    const inside = waiters.filter((waiter) => contains(step, waiter));
    const own = inside.filter((waiter) => waiter.thread === step.thread);
    const forked = creditsFor(
      analysis,
      inside.filter((waiter) => !own.includes(waiter)),
      (loop) => contains(step, loop),
    );
    const rounds = tracking.rounds.get(step);
    const toCome = isLoop(step) && rounds ? times(forked, minus(rounds.count, symbol(rounds.done))) : forked;
    // A loop sets the thread's own credit aside, where it still serves a wait but cannot be passed to a call.
    const passed = own.some((waiter) => isCall(step) || waiter.frame !== step.frame);
    const needed = passed ? plus(toCome, ONE) : toCome;
    if (needed.size === 0) continue;
    const moment = step.callee ? "entry" : isLoop(step) ? "head" : "before";
    proposal.annotate(step, { slot: entrySlotOf(step), text: creditsText(countText(analysis, needed, step, moment)) });
    const later = waiters.filter((waiter) => waiter.thread === step.thread);
    if (isCall(step) && passed && isNeededAfter(step, later))
      proposal.annotate(step, { slot: "ensures", text: "credit" });
  }

  const total = creditsFor(analysis, waiters, (loop) => !contains(loop, point));
  const count = numberOf(total);
  if (count !== undefined && count <= MAX_INTROS) {
    proposal.add(point.statement, { slot: "pairs", text: `${count}` });
    return [];
  }
  const text = countText(analysis, total, point, "before");
  proposal.add(point.statement, { slot: "outline", wrapper: "obs", text });
  proposal.add(point.statement, { slot: "outline", text: creditsText(text) });
  return [point];
}

/** How many threads run these waits, given which of the loops around them are gone through in full. */
function creditsFor(analysis: Analysis, waiters: readonly Step[], counted: (loop: Step) => boolean): Polynomial {
  const threads = [...new Set(waiters.map(({ thread }) => thread))];
  return plus(
    ...threads.map((fork) =>
      (fork ? ancestorsOf(fork) : [])
        .filter((outer) => isLoop(outer) && counted(outer))
        .reduce((copies, loop) => {
          const rounds = analysis.tracking.rounds.get(loop);
          if (rounds) return times(copies, rounds.count);
          throw new Impasse(
            "This loop forks threads that each need an exit credit, and how many is not known.",
            loop.statement,
          );
        }, ONE),
    ),
  );
}

function countText({ tracking, samples }: Analysis, count: Polynomial, step: Step, moment: Moment): string {
  const text = tracking.express(count, tracking.at(step, moment));
  if (text === undefined)
    throw new Impasse("The number of threads that wait for exit cannot be named here.", step.statement);
  const atStart = isLoop(step) && moment === "head" ? (tracking.rounds.get(step)?.count ?? count) : count;
  return samples.always(step, atStart, (value) => value >= 0n) ? text : `${text} > 0 ? ${text} : 0`;
}

function creditsText(count: string): string {
  return count === "1" ? "credit" : `credits(${count})`;
}
