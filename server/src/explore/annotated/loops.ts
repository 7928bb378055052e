// The rules for loops: what is set aside, and the invariant.

import type { For, Loop, Place } from "../../syntax/tree";
import { clauseParts } from "../../syntax/walk";
import { stuck } from "../machine/halts";
import type { Account } from "./account";
import type { Purpose, Site } from "./claims";
import type { RunningLoop } from "./holdings";
import { beginIteration, doubtAbout, noteCode } from "./iterations";
import { union } from "./ledger";

export function enterLoop(account: Account, loop: Loop | For, site: Site, at: Place): void {
  const purpose: Purpose = { what: "On entry, the loop's invariant", code: "invariant-broken", at };
  const claim = account.claims.claim(clauseParts(loop.clauses, "loopInvariant"), site, purpose);
  if (claim.obs) account.checkOwesExactly(claim.obs, purpose);
  account.give(claim, purpose);
  noteCode(account, loop, "a loop");
  const { exits, owes, credits, leave, owns, loops } = account.holdings;
  account.update({ ...claim.obs, credits: claim.credits, leave: union(leave, claim.leave), owns: claim.owns });
  const iteration = loop.kind === "loop" ? beginIteration(account, loop, site) : undefined;
  const running = { aside: { credits, leave, owns }, onEntry: { exits, owes }, iteration, doubt: undefined };
  account.update({ loops: [...loops, running] });
}

/** The test is true, so the iteration before this one, if any, has to be justified. */
export function passTest(account: Account, at: Place): void {
  const { doubt, iteration } = innermostLoop(account);
  const complaint = doubt?.complaint ?? (iteration && "code" in iteration.start ? iteration.start : undefined);
  if (complaint) throw stuck(complaint.code, complaint.message, at);
}

export function endIteration(account: Account, loop: Loop | For, site: Site, at: Place): void {
  const running = innermostLoop(account);
  const { aside, onEntry, iteration } = running;
  const purpose: Purpose = { what: "After an iteration, the loop's invariant", code: "invariant-broken", at };
  const claim = account.claims.claim(clauseParts(loop.clauses, "loopInvariant"), site, purpose);
  const debts = claim.obs ?? onEntry;
  account.checkOwesExactly(debts, claim.obs ? purpose : { ...purpose, what: "After an iteration, the loop" });
  account.checkHeld(claim, purpose);
  const doubt = loop.kind === "loop" && iteration ? doubtAbout(account, loop, iteration, site) : undefined;
  account.keepOnly(claim, purpose);
  account.update({ ...debts, leave: union(aside.leave, claim.leave) });
  if (loop.kind === "for") return;
  // A test that is a call or an update may always be true again.
  if (doubt && loop.condition?.kind === "callTest") throw stuck(doubt.complaint.code, doubt.complaint.message, at);
  const next = { ...running, iteration: beginIteration(account, loop, site), doubt };
  account.update({ loops: account.holdings.loops.with(-1, next) });
}

export function leaveLoop(account: Account): void {
  account.gain(innermostLoop(account).aside);
  account.update({ loops: account.holdings.loops.slice(0, -1) });
}

function innermostLoop({ holdings }: Account): RunningLoop {
  const loop = holdings.loops.at(-1);
  if (!loop) throw new Error("The thread is in no loop.");
  return loop;
}
