// Looks back from a failed goal for where a resource came from, or where it went.

import type { Debt, Reason, Resources, Step } from "../../logic/goal";
import { countIn } from "../../logic/state";
import type { Index } from "../../logic/terms/family";
import { FALSE, type Term, ZERO } from "../../logic/terms/term";
import type { Related } from "../../syntax/problem";
import type { Statement } from "../../syntax/tree";
import { handoverOf } from "../../syntax/walk";
import { headingOf, type Incident } from "./incident";

type Amount = (state: Resources) => Term;

/** `entered` marks a loop or fork that the goal is inside of. */
interface Change {
  readonly statement: Statement;
  readonly entered: boolean;
}

/** The latest statement of this thread across which an amount rose, or fell. */
function lastChange({ goal, model }: Incident, amount: Amount, direction: 1n | -1n): Change | undefined {
  const moves = (before: Resources, after: Resources): boolean => {
    const [a, b] = [model.value(amount(before)), model.value(amount(after))];
    return a !== undefined && b !== undefined && (b - a) * direction > 0n;
  };
  let latest: Step | undefined = goal.after;
  for (let parent = goal.within; ; [latest, parent] = [parent.previous, parent.parent]) {
    for (let step = latest; step; step = step.previous) {
      if (!step.after.unreachable && moves(step.before, step.after))
        return { statement: step.statement, entered: false };
    }
    if (!parent) return undefined;
    const { statement, before, inner } = parent;
    const isInside = parent !== goal.within || !isAboutEntering(goal.reason);
    if (isInside && (statement.kind === "fork" || (inner && moves(before, inner)))) return { statement, entered: true };
  }
}

function isAboutEntering(reason: Reason): boolean {
  return "purpose" in reason && ["handover", "fork-call", "loop-entry"].includes(reason.purpose.kind);
}

function amountOf(debt: Debt): Amount {
  return ({ owed }) => {
    if (debt.kind === "signal") return owed.signals.get(debt.name)?.at(debt.index) ?? FALSE;
    if (debt.kind === "mutex") return countIn(owed.mutexes, debt.name, debt.index);
    if (debt.kind === "duty") return countIn(owed.duties, debt.name, debt.index);
    return debt.kind === "exit" ? owed.exits : owed.rest;
  };
}

function fromContract({ unit }: Incident, message: string): Related[] {
  if (unit.kind !== "declaration" || unit.declaration.kind !== "proc") return [];
  return [{ at: unit.declaration.clauses.find(({ kind }) => kind === "requires") ?? unit.declaration.name, message }];
}

function startOf(statement: Statement): Related["at"] {
  return (statement.kind === "fork" && handoverOf(statement)) || headingOf(statement);
}

export function whereDebtArose(incident: Incident, debt: Debt): Related[] {
  const change = lastChange(incident, amountOf(debt), 1n);
  if (!change && debt.kind === "duty" && incident.unit.kind === "main") {
    const { amount } = incident.world.get("duty", debt.name);
    return [{ at: amount, message: "This is due from the start, and the main thread starts out owing all of it." }];
  }
  if (!change)
    return fromContract(
      incident,
      debt.kind === "rest"
        ? "The contract lets callers owe anything besides."
        : "The obligation comes from the caller.",
    );
  const { statement, entered } = change;
  if (entered && statement.kind === "fork")
    return [{ at: startOf(statement), message: "The thread is given the obligation here." }];
  const message =
    statement.kind === "acquire"
      ? "The mutex is acquired here."
      : debt.kind === "duty"
        ? "The thread takes it on here."
        : "The obligation is made here.";
  return [{ at: headingOf(statement), message: entered ? "The loop's invariant has the obligation." : message }];
}

function whereItWent(incident: Incident, amount: Amount, what: string): Related[] {
  const change = lastChange(incident, amount, -1n);
  if (!change) return fromContract(incident, `The procedure starts with what it requires, and that lacks ${what}.`);
  const { statement, entered } = change;
  if (entered && statement.kind === "fork") {
    return [{ at: startOf(statement), message: `The thread starts here, and is not given ${what}.` }];
  }
  const verbs: Partial<Record<Statement["kind"], string>> = {
    fork: "This fork takes",
    forkCall: "This fork takes",
    cancel: "This step cancels",
    outline: "This outline step drops",
    release: "This release gives up",
    callStatement: "This call takes",
  };
  const message = entered
    ? `This loop's invariant does not name ${what}.`
    : `${verbs[statement.kind] ?? "This statement gives up"} ${what}.`;
  return [{ at: headingOf(statement), message }];
}

export function whereDebtWent(incident: Incident, debt: Debt): Related[] {
  return whereItWent(incident, amountOf(debt), "the obligation");
}

export function whereCreditWent(incident: Incident): Related[] {
  return whereItWent(incident, ({ exitCredits }) => exitCredits, "the credit");
}

export function whereShareWent(incident: Incident, name: string, index: Index): Related[] {
  return whereItWent(incident, ({ shares }) => shares.get(name)?.at(index) ?? ZERO, `the permission for \`${name}\``);
}
