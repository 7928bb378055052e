// The annotations that are statements.

import type { Assert, Intro, Outline, Place } from "../../syntax/tree";
import { FaultError, stuck } from "../machine/halts";
import { counted } from "../text";
import type { Account } from "./account";
import type { Purpose, Site } from "./claims";
import { union, without } from "./ledger";

export function intro(account: Account, { signals }: Intro, site: Site): void {
  const { exits, credits, owes, leave, owns } = account.holdings;
  const made = account.claims.signalsIn(signals, site, owns);
  if (signals.length === 0) account.update({ exits: exits + 1n, credits: credits + 1n });
  else account.update({ owes: union(owes, made), leave: union(leave, made) });
}

export function cancel(account: Account, at: Place): void {
  const { exits, credits } = account.holdings;
  if (exits === 0n) throw stuck("missing-obligation", "The thread holds no exit obligation to cancel.", at);
  if (credits === 0n) throw stuck("missing-credit", "The thread holds no credit to cancel its obligation with.", at);
  account.update({ exits: exits - 1n, credits: credits - 1n });
}

export function assert(account: Account, statement: Assert, site: Site): void {
  const purpose: Purpose = { what: "The assertion", code: "assertion-failed", at: statement };
  const claim = account.claims.claim(statement.assertion.parts, site, purpose, account.holdings.owns);
  try {
    if (claim.obs) account.checkOwesExactly(claim.obs, purpose);
    account.checkHeld(claim, purpose);
  } catch (error) {
    // Nothing needs the resources but the assertion, so it is that which is wrong.
    throw error instanceof FaultError ? stuck(purpose.code, error.message, error.at) : error;
  }
}

/** Makes or cancels as many pairs as the step asks for, introduces its new signals, and keeps what it names. */
export function outline(account: Account, statement: Outline, site: Site): void {
  const purpose: Purpose = { what: "The outline step", code: "invalid-view-shift", at: statement };
  const claim = account.claims.claim(statement.assertion.parts, site, purpose);
  if (claim.obs) {
    const { exits, owes } = claim.obs;
    const held = account.holdings;
    const dropsSome = account.signals.firstUnsetIn(without(held.owes, owes)) !== undefined;
    if (dropsSome || account.withoutSignals(without(owes, held.owes)).length > 0) {
      throw account.mismatch(purpose.code, claim.obs, purpose);
    }
    const credits = held.credits + exits - held.exits;
    if (credits < claim.credits) {
      const from = account.notation.resources({ ...held, leave: [], owns: [] }).assertion;
      const short = counted(claim.credits - credits, "credit");
      const message = `The outline step does not follow from \`${from}\`: it is ${short} short, and a credit comes only with an obligation.`;
      throw stuck(purpose.code, message, statement);
    }
    const signals = without(owes, account.withoutSignals(owes));
    account.update({ exits, owes, credits, leave: union(held.leave, signals) });
  }
  account.keepOnly(claim, purpose);
}
