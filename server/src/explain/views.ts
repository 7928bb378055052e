// A proof as people see it: every text here is in the language's own syntax and the user's own names.

import type { Node, Procedure, Statement } from "../syntax/tree";

export interface StateView {
  /** The state is `False`: no run comes here. All the lists are then empty. */
  readonly unreachable: boolean;
  readonly owes: readonly OwedView[];
  /** Such as `credit`, `credits(2)` and `credit(popped(0..n))`. */
  readonly credits: readonly string[];
  /** Such as `own(tail, 1/2)` and `own(entry, n - i)`. */
  readonly permissions: readonly string[];
  readonly facts: readonly string[];
  /** The whole state as one assertion of bounded size, such as `obs(1) * credit`. */
  readonly assertion: string;
  /** The resources alone, as they may be written in an outline step here; missing if the user's names cannot say them. */
  readonly outline: string | undefined;
  /** Where they are plain numbers. */
  readonly exitObligations: number | undefined;
  readonly exitCredits: number | undefined;
}

export interface OwedView extends Awaitable {
  /** Its signal is known to be set, so it no longer counts. */
  readonly met: boolean;
}

/** Something that a thread can owe or wait for. */
export interface Awaitable extends LevelView {
  readonly kind: "exit" | "signal" | "duty" | "mutex" | "rest";
  /** Of the signal, duty or mutex; else the same as `kind`. */
  readonly name: string;
  /** As it stands in `obs(…)` or `waits`, such as `2`, `pushed(0..n)` or `m`. */
  readonly text: string;
  /** The item of `waits`, if it is one. */
  readonly source?: Node;
}

export interface LevelView {
  /** Such as `1`, `(1, t)` or, for a range, `2 * i`. Exit has none. */
  readonly level: string | undefined;
  /** What an index in the level runs over, such as `i in 0..n`. Its name is no variable's. */
  readonly levelFor?: string;
  /** The shared variables that the level reads, so that it moves with them. */
  readonly levelReads?: readonly string[];
}

/** A state that is put in words only when asked. */
export interface LazyState {
  /** Never asks the solver, so `met` is set only where it is plain. */
  view(): StateView;
}

export interface StepView {
  readonly statement: Statement;
  /** Such as `PR-Fork`, `VS-ObCredIntro` or `Await`. */
  readonly rule: string;
  /** One sentence on what the rule does. */
  readonly explanation: string;
  readonly before: LazyState;
  readonly after: LazyState;
  /** For a fork, what the child starts with; for a loop, the state at the start of its body. */
  readonly inner: LazyState | undefined;
  /** What a loop, `await` or `acquire` waits for. */
  readonly waits: readonly Awaitable[];
  /** A ghost statement joins its step, so no outline step may follow it. */
  readonly isJoined: boolean;
  /** It writes what the amount of a duty reads: itself, in its test, or in its block if that is one step. */
  readonly touchesDuty: boolean;
  /** The bodies of the inline procedures that it calls or forks, as they are checked here. */
  readonly inlined: readonly InlinedView[];
  /** The statement at which the thread came to owe what has this name. Missing if it has owed that from its start, or for very long. */
  takenOnAt(name: string, side: "before" | "after"): Statement | undefined;
}

export interface InlinedView extends ProofView {
  readonly procedure: Procedure;
}

/** The walk through one procedure or the main thread. */
export interface ProofView {
  readonly start: LazyState;
  readonly end: LazyState;
  /** Every statement but groups, nested ones too, in the order of the text. Those of inline bodies are in their calls. */
  readonly steps: readonly StepView[];
  stepAt(node: Node): StepView | undefined;
}
