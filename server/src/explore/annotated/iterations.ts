// The reason for going round a loop again: progress, a change of a variable that settles, or a wait.
//
// A thread learns of a change as its proof does: by its own write, or by finding another value at one of its steps.

import type { Expression, Loop, Node } from "../../syntax/tree";
import { measureOf, waitTargetsOf } from "../../syntax/walk";
import { FaultError } from "../machine/halts";
import type { Access } from "../machine/memory";
import type { Account } from "./account";
import type { Site } from "./claims";
import type { Charge, Complaint, Doubt, Iteration, RunningLoop, Stillness } from "./holdings";
import { textOfTuple } from "./notation";
import { complaintAboutWait, signalBoundsOf, watch } from "./waiting";

/** It starts before the test. */
export function beginIteration(account: Account, loop: Loop, site: Site): Iteration {
  const start = orComplaint(() => ({
    measure: measured(account, measureOf(loop.clauses), site),
    ...watch(account, waitTargetsOf(loop.clauses), site),
  }));
  return { start, still: account.settling.now(), charge: undefined };
}

/** Why the iteration that ends now may not be followed by another. */
export function doubtAbout(account: Account, loop: Loop, iteration: Iteration, site: Site): Doubt | undefined {
  const { start, still, charge } = iteration;
  const inexcusable = (complaint: Complaint): Doubt => ({ complaint, excuses: [] });
  if ("code" in start) return inexcusable(start);
  const measure = orComplaint(() => measured(account, measureOf(loop.clauses), site));
  if ("code" in measure) return inexcusable(measure);
  const change = changeOf(start.measure, measure);
  if (change === "falls") return undefined;
  if (change === "other") {
    const went = `from ${textOfTuple(start.measure)} to ${textOfTuple(measure)}`;
    return inexcusable({
      code: "no-progress",
      message: `The loop's measure went ${went}; it must fall, from 0 or more.`,
    });
  }
  const { settling } = account;
  const excusing = charge ? (settling.countBefore(charge.variable) ?? 0) : settling.names.length;
  if (still.length < excusing) return undefined;
  const targets = waitTargetsOf(loop.clauses);
  const complaint = charge
    ? complaintAboutChange(charge)
    : orComplaint(() => complaintAboutWait(account, targets, start, signalBoundsOf(account, targets, site)));
  return complaint && { complaint, excuses: still.slice(0, excusing) };
}

/** Takes note of what other threads have changed since this one last looked. */
export function observe(account: Account): void {
  noteChanges(account, (still) => account.settling.update(still), undefined);
}

/** Comes before the write. */
export function noteWrite(account: Account, { variable }: Access, old: bigint, value: bigint): void {
  const { name, type } = variable.declaration;
  const earlier = account.settling.countBefore(name.text);
  if (earlier === undefined || value === old) return;
  const isFree = type.type === "int" && 0n <= value && value < old;
  noteChanges(account, (still) => still.slice(0, earlier), isFree ? undefined : { variable: name.text, by: undefined });
}

/** A fork, a call or an inner loop counts as changing all that it may write, but that excuses nothing. */
export function noteCode(account: Account, code: Node, by: Charge["by"]): void {
  const variable = account.settling.firstWrittenBy(code);
  if (variable !== undefined) noteChanges(account, (still) => still, { variable, by });
}

export function measured(account: Account, measure: readonly Expression[], site: Site): bigint[] {
  return measure.map((part) => account.claims.value(part, site, account.holdings.owns));
}

/** A measure falls if the first part that changes gets smaller, and was not negative. */
export function changeOf(before: readonly bigint[], after: readonly bigint[]): "falls" | "same" | "other" {
  const position = before.findIndex((part, index) => part !== after[index]);
  const [old, now] = [before[position], after[position]];
  if (old === undefined) return "same";
  return now !== undefined && now < old && old >= 0n ? "falls" : "other";
}

function noteChanges(account: Account, shorten: (still: Stillness) => Stillness, made: Charge | undefined): void {
  const { settling, holdings } = account;
  if (settling.names.length === 0) return;
  const rank = (charge: Charge | undefined): number => (charge && settling.countBefore(charge.variable)) ?? Infinity;
  const noted = (loop: RunningLoop): RunningLoop => {
    const { iteration, doubt } = loop;
    if (!iteration) return loop;
    const still = shorten(iteration.still);
    const charge = rank(made) < rank(iteration.charge) ? made : iteration.charge;
    const isExcused = doubt !== undefined && shorten(doubt.excuses).length < doubt.excuses.length;
    if (still.length === iteration.still.length && charge === iteration.charge && !isExcused) return loop;
    return { ...loop, iteration: { ...iteration, still, charge }, doubt: isExcused ? undefined : doubt };
  };
  const loops = holdings.loops.map(noted);
  if (loops.some((loop, at) => loop !== holdings.loops[at])) account.update({ loops });
}

function complaintAboutChange({ variable, by }: Charge): Complaint {
  const change = by ? `${by} in it may change \`${variable}\`` : `it changed \`${variable}\``;
  const message = `The last iteration made no progress, and ${change}, which settles. No earlier variable changed meanwhile.`;
  return { code: "unsettled", message };
}

/** After the last iteration, the measure and the bounds in `waits` need not even be defined. */
function orComplaint<Result>(compute: () => Result): Result | Complaint {
  try {
    return compute();
  } catch (error) {
    if (error instanceof FaultError) return { code: error.code, message: error.message };
    throw error;
  }
}
