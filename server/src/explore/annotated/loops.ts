// The rules for loops: what is set aside, the invariant, and the reason for going round again.

import type { Expression, For, Loop, Place } from "../../syntax/tree";
import { clauseParts, measureOf, waitTargetsOf } from "../../syntax/walk";
import { FaultError, stuck } from "../machine/halts";
import type { Account } from "./account";
import type { Purpose, Site } from "./claims";
import type { Complaint, IterationStart, RunningLoop } from "./holdings";
import { union } from "./ledger";
import { textOfTuple } from "./notation";
import { boundsOf, complaintAboutWait, watch } from "./waiting";

export function enterLoop(account: Account, loop: Loop | For, site: Site, at: Place): void {
  const purpose: Purpose = { what: "On entry, the loop's invariant", code: "invariant-broken", at };
  const claim = account.claims.claim(clauseParts(loop.clauses, "loopInvariant"), site, purpose);
  if (claim.obs) account.checkOwesExactly(claim.obs, purpose);
  account.give(claim, purpose);
  const { exits, owes, credits, leave, owns, loops } = account.holdings;
  const running = { aside: { credits, leave, owns }, onEntry: { exits, owes }, start: undefined, complaint: undefined };
  account.update({
    ...claim.obs,
    credits: claim.credits,
    leave: union(leave, claim.leave),
    owns: claim.owns,
    loops: [...loops, running],
  });
}

/** The test is true, so the iteration before this one, if any, has to be justified. */
export function startIteration(account: Account, loop: Loop, site: Site, at: Place): void {
  const { complaint } = innermostLoop(account);
  if (complaint) throw stuck(complaint.code, complaint.message, at);
  const measure = measured(account, measureOf(loop.clauses), site);
  updateLoop(account, { start: { measure, ...watch(account, waitTargetsOf(loop.clauses), site) } });
}

export function endIteration(account: Account, loop: Loop | For, site: Site, at: Place): void {
  const { aside, onEntry, start } = innermostLoop(account);
  const purpose: Purpose = { what: "After an iteration, the loop's invariant", code: "invariant-broken", at };
  const claim = account.claims.claim(clauseParts(loop.clauses, "loopInvariant"), site, purpose);
  const debts = claim.obs ?? onEntry;
  account.checkOwesExactly(debts, claim.obs ? purpose : { ...purpose, what: "After an iteration, the loop" });
  account.checkHeld(claim, purpose);
  const complaint = loop.kind === "loop" && start ? complaintAboutIteration(account, loop, start, site) : undefined;
  account.keepOnly(claim, purpose);
  account.update({ ...debts, leave: union(aside.leave, claim.leave) });
  updateLoop(account, { start: undefined, complaint });
}

export function leaveLoop(account: Account): void {
  account.gain(innermostLoop(account).aside);
  account.update({ loops: account.holdings.loops.slice(0, -1) });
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

function complaintAboutIteration(
  account: Account,
  loop: Loop,
  start: IterationStart,
  site: Site,
): Complaint | undefined {
  const targets = waitTargetsOf(loop.clauses);
  try {
    const measure = measured(account, measureOf(loop.clauses), site);
    const change = changeOf(start.measure, measure);
    if (change === "falls") return undefined;
    if (change === "other") {
      const went = `from ${textOfTuple(start.measure)} to ${textOfTuple(measure)}`;
      return { code: "no-progress", message: `The loop's measure went ${went}; it must fall, from 0 or more.` };
    }
    if (boundsOf(account, targets, site) !== start.bounds) {
      return { code: "no-progress", message: "The last iteration made no progress, and changed what `waits` names." };
    }
    return complaintAboutWait(account, targets, start);
  } catch (error) {
    // After the last iteration the measure need not even be defined.
    if (error instanceof FaultError) return { code: error.code, message: error.message };
    throw error;
  }
}

function innermostLoop({ holdings }: Account): RunningLoop {
  const loop = holdings.loops.at(-1);
  if (!loop) throw new Error("The thread is in no loop.");
  return loop;
}

function updateLoop(account: Account, change: Partial<RunningLoop>): void {
  account.update({ loops: account.holdings.loops.with(-1, { ...innermostLoop(account), ...change }) });
}
