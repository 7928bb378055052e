// What the analyses propose, before it is written into the text.

import type { Polynomial } from "../../fixes/polynomial";
import type { Node } from "../../syntax/tree";
import { ancestorsOf, isBoundary, isCall, isLoop, type Step } from "./steps";

export type AssertionSlot = "handover" | "requires" | "ensures" | "loopInvariant" | "outline" | "invariant";
/** The text for `pairs` is how many exit obligations and credits to make. */
export type Slot = AssertionSlot | "intro" | "pairs" | "ghost" | "decreases" | "waits" | "level" | "declaration";

export interface Annotation {
  readonly slot: Slot;
  /** The texts for one place are gathered into one `obs(…)`, `credit(…)` or `holds(…)`. Others stand alone. */
  readonly wrapper?: "obs" | "credit" | "holds";
  readonly text: string;
  /** The proof may well do without it, so it is taken out again if it can be. */
  readonly spare?: boolean;
}

/** The least that can be written or left out. */
export interface Piece extends Annotation {
  /** A statement, procedure, mutex or signal. None for a new declaration and for the invariant. */
  readonly site: Node | undefined;
}

/** A mutex, or one member of a family of signals. */
export interface Ranked {
  readonly name: string;
  readonly indexes: readonly Polynomial[];
  /** It is waited for, or owed, only when each of these is positive. */
  readonly provided: readonly Polynomial[];
}

export interface Wait {
  readonly step: Step;
  readonly target: Ranked;
  readonly owes: readonly Ranked[];
}

export interface Debt {
  readonly kind: "signal" | "mutex" | "exit";
  /** As in `obs(…)`. */
  readonly text: string;
  /** What is left of it when a call returns, if that is less. */
  readonly left?: string | undefined;
  readonly ranked?: Ranked;
}

/** The obligations at one boundary. */
export interface Account {
  /** Handed to the child or the callee. */
  readonly takes: Debt[];
  /** Handed back by the callee. */
  readonly returns: Debt[];
  /** Owed by the caller throughout a call, or by the thread at the head of a loop. */
  readonly keeps: Debt[];
  /** The loop hands obligations away, so its invariant must say what is still owed. */
  shrinks: boolean;
}

export class Proposal {
  readonly pieces: Piece[] = [];
  /** Those for one copy of a procedure. `contracts` reconciles the copies. */
  readonly annotations = new Map<Step, Annotation[]>();
  readonly waits: Wait[] = [];
  readonly accounts = new Map<Step, Account>();

  add(site: Node | undefined, annotation: Annotation): void {
    const { slot, wrapper, text } = annotation;
    const twin = this.pieces.findIndex(
      (piece) => piece.site === site && piece.slot === slot && piece.wrapper === wrapper && piece.text === text,
    );
    if (twin < 0) this.pieces.push({ ...annotation, site });
    else if (!annotation.spare) this.pieces[twin] = { ...annotation, site };
  }

  annotate(step: Step, annotation: Annotation): void {
    this.annotations.set(step, [...(this.annotations.get(step) ?? []), annotation]);
  }

  accountOf(step: Step): Account {
    const account = this.accounts.get(step) ?? { takes: [], returns: [], keeps: [], shrinks: false };
    this.accounts.set(step, account);
    return account;
  }
}

export function plainly(name: string): Ranked {
  return { name, indexes: [], provided: [] };
}

/** The assertion that says what goes into a boundary. */
export function entrySlotOf(boundary: Step): AssertionSlot {
  if (boundary.callee) return "requires";
  return isLoop(boundary) ? "loopInvariant" : "handover";
}

export interface Crossing {
  readonly step: Step;
  readonly slot: AssertionSlot;
}

/** The assertions that must name a permission for it to reach these steps, and to come back from calls. */
export function crossingsOf(uses: readonly Step[]): readonly Crossing[] {
  const tests = uses.filter(({ statement }) => statement.kind === "loop");
  const boundaries = new Set([...tests, ...uses.flatMap(ancestorsOf).filter(isBoundary)]);
  return [...boundaries].flatMap((step): Crossing[] => {
    const entry = { step, slot: entrySlotOf(step) };
    return isCall(step) && isNeededAfter(step, uses) ? [entry, { step, slot: "ensures" }] : [entry];
  });
}

/** Whether a thread calls the same procedure around these steps more than once. Its contract then suits every call. */
export function isRepeated(call: Step, uses: readonly Step[]): boolean {
  const isTwin = (other: Step): boolean =>
    other !== call && other.callee === call.callee && isCall(other) && other.thread === call.thread;
  return (
    ancestorsOf(call).some((outer) => isLoop(outer) && outer.thread === call.thread) ||
    uses.flatMap(ancestorsOf).some(isTwin)
  );
}

export function isNeededAfter(call: Step, uses: readonly Step[]): boolean {
  const end = call.thread?.last ?? Number.POSITIVE_INFINITY;
  return call.heldAfter !== undefined && (isRepeated(call, uses) || uses.some(({ id }) => call.last < id && id <= end));
}
