// What a thread holds in the annotated semantics. All of it is plain data that never changes.

import type { Code } from "../../syntax/problem";
import type { Word } from "../machine/heap";
import type { Box, Ledger } from "./ledger";

/** Stands in `Debts.owes` for what the callers owe. It is a reserved word, so no declaration has its name. */
export const REST = "rest";

export interface Debts {
  readonly exits: bigint;
  /** Signals, also those that are set by now, duties, mutexes, and `REST`. */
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

/** Of one procedure call, or of a thread outside all procedures. An inline procedure works with its caller's. */
export interface Holdings extends Debts, Assets {
  /** The contract's `rest above`. */
  readonly restAbove: bigint | undefined;
  /** A procedure that can lead back to itself, and its `decreases` when it was called. */
  readonly recursion: { readonly procedure: string; readonly measure: readonly bigint[] } | undefined;
  /** Outermost first. */
  readonly loops: readonly RunningLoop[];
  /** In an inline procedure, how many of the loops are its callers'. */
  readonly outerLoops: number;
  /** All that the callers have kept. */
  readonly callers: { readonly exits: bigint; readonly credits: bigint };
}

export interface RunningLoop {
  /** The exit credits and permissions that are set aside, and the signal credits on entry. */
  readonly aside: Assets;
  readonly onEntry: Debts;
  /** The one that is under way, unless the loop is a `for`. */
  readonly iteration: Iteration | undefined;
  /** About the one before. It matters only if the test is true again. */
  readonly doubt: Doubt | undefined;
}

/** The values of the variables that settle, in their order, as far as the first that has changed since some moment. */
export type Stillness = readonly Word[];

export interface Iteration {
  readonly start: IterationStart | Complaint;
  readonly still: Stillness;
  /** The earliest variable that settles and that the iteration answers for. */
  readonly charge: Charge | undefined;
}

export interface Charge {
  readonly variable: string;
  /** Unless the iteration has changed it by a write of its own. */
  readonly by: "a call" | "a fork" | "a loop" | undefined;
}

export interface Doubt {
  readonly complaint: Complaint;
  /** A change of one of these, up to the end of the next test, justifies the iteration after all. */
  readonly excuses: Stillness;
}

export interface IterationStart extends Watch {
  readonly measure: readonly bigint[];
}

/** What `waits` names at the start of an iteration. */
export interface Watch {
  /** Tells whether the bounds of its signals are still the same. */
  readonly bounds: string;
  /** Its signals that were unset, unless it names too many to look at. */
  readonly unset: readonly Member[] | "too many";
  readonly duties: readonly Members[];
}

export interface Members {
  readonly name: string;
  readonly box: Box;
}

/** One signal, duty or mutex of a family, or `REST`. */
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
  recursion: undefined,
  loops: [],
  outerLoops: 0,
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
