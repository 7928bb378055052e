// What a thread holds in the annotated semantics. All of it is plain data that never changes.

import type { Code } from "../../syntax/problem";
import type { Ledger } from "./ledger";

/** Stands in `Debts.owes` for what the callers owe. It is a reserved word, so no signal or mutex has its name. */
export const REST = "rest";

export interface Debts {
  readonly exits: bigint;
  /** Signals, also those that are set by now, mutexes, and `REST`. */
  readonly owes: Ledger;
}

export interface Assets {
  /** Exit credits. */
  readonly credits: bigint;
  /** The signals whose credit is held. */
  readonly leave: Ledger;
  /** Shares of variables, in units of which `Claims.whole` make a whole, and units of tokens. */
  readonly owns: Ledger;
}

/** Of one procedure call, or of a thread outside all procedures. */
export interface Holdings extends Debts, Assets {
  /** The contract's `rest above`. */
  readonly restAbove: bigint | undefined;
  /** The procedure's `decreases` when it was called. */
  readonly measure: readonly bigint[];
  /** Outermost first. */
  readonly loops: readonly RunningLoop[];
  /** All that the callers have kept. */
  readonly callers: { readonly exits: bigint; readonly credits: bigint };
}

export interface RunningLoop {
  /** The exit credits and permissions that are set aside, and the signal credits on entry. */
  readonly aside: Assets;
  readonly onEntry: Debts;
  /** Of the iteration that is under way. */
  readonly start: IterationStart | undefined;
  /** Why the last iteration was not justified. That matters only if the test is true again. */
  readonly complaint: Complaint | undefined;
}

export interface IterationStart {
  readonly measure: readonly bigint[];
  /** Tells whether the bounds in `waits` are still the same. */
  readonly bounds: string;
  /** The signals in `waits` that were unset, unless it names too many to look at. */
  readonly unset: readonly Member[] | "too many";
}

/** One signal of a family, or a mutex, or `REST`. */
export interface Member {
  readonly name: string;
  readonly point: readonly bigint[];
}

export interface Complaint {
  readonly code: Code;
  readonly message: string;
}

export const NO_HOLDINGS: Holdings = {
  exits: 0n,
  owes: [],
  credits: 0n,
  leave: [],
  owns: [],
  restAbove: undefined,
  measure: [],
  loops: [],
  callers: { exits: 0n, credits: 0n },
};

/** With those that the running loops have set aside. */
export function creditsInReach({ credits, loops }: Holdings): bigint {
  return loops.reduce((total, { aside }) => total + aside.credits, credits);
}

/** Of the whole thread. */
export function totalsOf(holdings: Holdings): Holdings["callers"] {
  const { exits, callers } = holdings;
  return { exits: exits + callers.exits, credits: creditsInReach(holdings) + callers.credits };
}
