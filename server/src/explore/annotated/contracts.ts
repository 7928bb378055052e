// The rules for calls and forks: what the callee or the child is given, and what it must end with.

import type { Fork, Place, Procedure } from "../../syntax/tree";
import { clauseParts, handoverOf, measureOf } from "../../syntax/walk";
import { stuck } from "../machine/halts";
import type { Account } from "./account";
import type { Claim, Purpose, Site } from "./claims";
import { type Debts, type Holdings, NO_HOLDINGS, REST, totalsOf } from "./holdings";
import { changeOf } from "./iterations";
import { amountAt, entry, union, without } from "./ledger";
import { textOfMember, textOfTuple } from "./notation";
import { lowestDebt } from "./waiting";

const ONLY_REST: Debts = { exits: 0n, owes: entry(REST, [], 1n) };
const NO_DEBTS: Debts = { exits: 0n, owes: [] };

/** What the child of an inline fork starts with. */
export function fork(account: Account, statement: Fork, site: Site): Holdings {
  const purpose: Purpose = { what: "The child's first outline step", code: "invalid-view-shift", at: statement };
  const claim = account.claims.claim(handoverOf(statement)?.assertion.parts ?? [], site, purpose);
  const debts = claim.obs ?? NO_DEBTS;
  giveToChild(account, debts, claim, purpose);
  const heir = heirOf(account);
  return { ...heir, ...debts, credits: claim.credits, leave: union(heir.leave, claim.leave), owns: claim.owns };
}

/** What a child has if it is given nothing, and its code is checked with its parent's. */
export function heirOf({ holdings: { leave, recursion } }: Account): Holdings {
  return { ...NO_HOLDINGS, leave, recursion };
}

/** What a procedure starts with. `site` holds its arguments. */
export function invoke(
  account: Account,
  kind: "call" | "forkCall",
  callee: Procedure,
  site: Site,
  at: Place,
): Holdings {
  const purpose: Purpose = { what: `The \`requires\` of \`${callee.name.text}\``, code: "precondition-failed", at };
  const claim = account.claims.claim(clauseParts(callee.clauses, "requires"), site, purpose);
  const debts = claim.obs ?? ONLY_REST;
  const named = withoutRest(debts);
  const { credits, leave, owns, restAbove } = claim;
  const holdings = { ...NO_HOLDINGS, ...debts, credits, leave, owns, restAbove };
  if (kind === "forkCall") {
    giveToChild(account, named, claim, purpose);
    return holdings;
  }
  if (amountAt(debts.owes, REST) === 0n) account.checkOwesExactly(named, purpose);
  account.handOver(named, purpose);
  if (restAbove !== undefined) checkRestAbove(account, restAbove, purpose);
  account.give(claim, purpose);
  return { ...holdings, callers: totalsOf(account.holdings) };
}

export function checkRecursion(
  before: readonly bigint[],
  after: readonly bigint[],
  callee: Procedure,
  at: Place,
): void {
  if (changeOf(before, after) === "falls") return;
  const why =
    measureOf(callee.clauses).length === 0
      ? "has no `decreases`"
      : `the measure goes from ${textOfTuple(before)} to ${textOfTuple(after)}; it must fall, from 0 or more`;
  throw stuck("no-progress", `\`${callee.name.text}\` can lead back here, and ${why}.`, at);
}

/** Leaves the thread with just what the procedure ensures. */
export function finish(account: Account, procedure: Procedure, site: Site, at: Place): void {
  const purpose: Purpose = { what: `The \`ensures\` of \`${procedure.name.text}\``, code: "postcondition-failed", at };
  const claim = account.claims.claim(clauseParts(procedure.clauses, "ensures"), site, purpose);
  const debts = claim.obs ?? (account.holdsRest ? ONLY_REST : NO_DEBTS);
  account.checkOwesExactly(debts, purpose);
  account.keepOnly(claim, purpose);
  account.update({ ...withoutRest(debts), leave: claim.leave });
}

/** Adds what a procedure has ended with to what its caller kept. */
export function resume(account: Account, kept: Holdings): void {
  const gained = account.holdings;
  account.holdings = kept;
  account.takeOn(gained);
  account.gain(gained);
}

function giveToChild(account: Account, debts: Debts, claim: Claim, purpose: Purpose): void {
  const personal = account.withoutSignals(debts.owes).find(([name]) => !account.duties.has(name));
  if (personal) {
    const message = `${purpose.what} names \`${personal[0]}\`, which never passes to a child.`;
    throw stuck("misplaced-resource", message, purpose.at);
  }
  account.handOver(debts, purpose);
  account.give(claim, purpose);
}

function checkRestAbove(account: Account, bound: bigint, { what, at }: Purpose): void {
  const fault = (why: string): Error =>
    stuck("waits-with-obligation", `${what} says \`rest above ${bound}\`, ${why}.`, at);
  const lowest = lowestDebt(account);
  if (lowest && (lowest.level[0] ?? 0n) <= bound) {
    throw fault(`and the thread owes \`${textOfMember(lowest.member)}\` at level ${textOfTuple(lowest.level)}`);
  }
  const { restAbove } = account.holdings;
  if (account.holdsRest && (restAbove === undefined || restAbove < bound)) {
    throw fault("and the caller's own contract does not say as much of its `rest`");
  }
}

function withoutRest({ exits, owes }: Debts): Debts {
  return { exits, owes: without(owes, ONLY_REST.owes) };
}
