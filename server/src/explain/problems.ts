// Turns what the solver found into problems for the user.

import type { Condition, Premise } from "../logic/goal";
import type { Proof } from "../logic/proof";
import { Model } from "../logic/terms/model";
import { quote } from "../resolve/expressions";
import type { Unit } from "../resolve/program";
import type { Failure } from "../solver/decide";
import { isError, type Problem } from "../syntax/problem";
import { failedFact, missingExitCredits, missingShare, missingSignal, type Of } from "./messages/assertions";
import { dutyNotOwed, unsettled } from "./messages/duties";
import { anchorOf, headingOf, Incident, type Message } from "./messages/incident";
import { cannotPass, owesTooLittle, owesTooMuch, restTooLow } from "./messages/obligations";
import {
  emptyChoice,
  lostUpdate,
  negativeSupply,
  noPermission,
  unframed,
  unstable,
  zeroDivisor,
} from "./messages/shared-state";
import { endlessRecursion, mutexMisused, unjustified, waitsTooHigh, waitsWithoutCredit } from "./messages/waiting";

type Wording<C extends Condition> = readonly [(incident: Incident, reason: Of<C>) => Message, claim: string];

/** For each side condition, its message, and what it claims. */
const WORDINGS: { readonly [C in Condition]: Wording<C> } = {
  divisor: [zeroDivisor, "this divisor is not zero"],
  framed: [unframed, "what is read here is owned"],
  "may-read": [noPermission, "the thread may read this"],
  "may-write": [noPermission, "the thread may write this"],
  "lost-update": [lostUpdate, "no update can be lost here"],
  "duty-owed": [dutyNotOwed, "the thread owes all that this step takes off a duty"],
  settled: [unsettled, "a retry changes only what it may"],
  stable: [unstable, "this write unsets no signal"],
  choice: [emptyChoice, "this range is not empty"],
  supply: [negativeSupply, "this supply is not negative"],
  fact: [failedFact, "this fact holds"],
  count: [failedFact, "this count is not negative"],
  permission: [missingShare, "the thread holds this permission"],
  set: [missingSignal, "this signal is set"],
  "signal-credit": [missingSignal, "the thread holds the credit that is needed here"],
  "exit-credits": [missingExitCredits, "the thread holds enough credits"],
  "rest-above": [restTooLow, "all that the thread owes is above the callee's waits"],
  "owes-enough": [owesTooLittle, "the thread holds the obligations that are needed here"],
  "owes-no-more": [owesTooMuch, "the thread owes no more than it may"],
  "stays-with-thread": [cannotPass, "no mutex passes to the new thread"],
  "mutex-level": [mutexMisused, "the mutex's level is not negative"],
  "mutex-order": [mutexMisused, "the mutex is below all that the thread owes"],
  "mutex-held": [mutexMisused, "the thread holds this mutex"],
  "wait-unset": [unjustified, "each iteration makes progress or has something to wait for"],
  "wait-order": [waitsTooHigh, "this wait is below all that the thread owes"],
  "wait-credit": [waitsWithoutCredit, "each iteration makes progress or waits as it may"],
  recursion: [endlessRecursion, "this call makes the measure fall"],
};

export const CONDITIONS = Object.keys(WORDINGS) as readonly Condition[];

export function failureProblem(unit: Unit, proof: Proof, { goal, reason, model, stoppedAfter }: Failure): Problem {
  const incident = new Incident(unit, proof, goal, model ?? new Model(() => undefined));
  const [word, claim] = WORDINGS[reason.condition] as Wording<Condition>;
  const worded = word(incident, reason);
  const calls = goal.calls.map((call) => ({ at: call, message: `This is for the call ${quote(call)}.` }));
  const problem = {
    ...worded,
    node: incident.node,
    calls: goal.calls,
    ...(calls.length > 0 && { related: [...calls, ...(worded.related ?? [])] }),
  };
  if (model || !isError(problem)) return problem;
  const source = "source" in reason ? reason.source : undefined;
  const doubted = source && reason.condition === "fact" ? `${quote(source)} holds` : claim;
  const stopped = stoppedAfter ? `, and was stopped by the clock after ${stoppedAfter} seconds` : "";
  const message =
    `The solver could neither prove nor refute that ${doubted}${stopped}. ` +
    "If it is true, lead up to it with smaller steps in `assert`, or raise the solver's budget.";
  const related = source && source !== problem.at ? [{ at: source, message: "This is the part in doubt." }] : [];
  return {
    code: "solver-gave-up",
    message,
    at: problem.at,
    related: [...calls, ...related],
    node: problem.node,
    calls: goal.calls,
  };
}

export function premiseProblem(unit: Unit, { source }: Premise): Problem {
  const message =
    source.kind === "requires"
      ? "No caller can meet this `requires`, so the procedure is never run and its proof says nothing."
      : "No value meets this `where`, so all that uses the constant is proved for no program at all.";
  return { code: "unsatisfiable-assumption", message, at: source, node: anchorOf(unit) ?? source };
}

export function crashProblem(unit: Unit, error: unknown): Problem[] {
  const node = anchorOf(unit);
  const cause = error instanceof Error ? error.message : String(error);
  return node
    ? [
        {
          code: "internal-error",
          message: `This could not be checked, and so is not verified: ${cause}`,
          at: headingOf(node),
          node,
        },
      ]
    : [];
}
