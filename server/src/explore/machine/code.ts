// A compiled program: a graph with one instruction for each statement or test that a thread can stand at.

import type { Await, Call, Fork, Place, Procedure } from "../../syntax/tree";
import type { Evaluate, Word } from "./heap";
import type { Lock } from "./memory";
import type { Scope } from "./scope";
import type { Formula, Usage } from "./usage";

export interface Instruction {
  readonly index: number;
  readonly at: Place;
  /** In place of the code at `at`, where that would not say what the step does. */
  readonly text: string | undefined;
  readonly rule: string;
  readonly scope: Scope;
  readonly procedure: Procedure | undefined;
  /** In the annotated semantics: whether it opens the invariant, and whether it is part of the step before it. */
  readonly opens: boolean;
  readonly joins: boolean;
  readonly operation: Operation;
  readonly usage: Usage;
  readonly next: Label;
}

/** Where control goes. It is filled in once that instruction has been compiled. */
export interface Label {
  target: Instruction | undefined;
}

/** Runs a statement, and says whether it came to `exit`. */
export type Action = (locals: Word[]) => boolean;

export interface Routine {
  readonly declaration: Procedure;
  /** The parameters, then the result. */
  readonly scope: Scope;
  readonly entry: Label;
}

export type Operation =
  | { readonly kind: "act"; readonly action: Action }
  | Branch
  | { readonly kind: "await"; readonly statement: Await; readonly condition: Evaluate; readonly action: Action }
  | { readonly kind: "fork"; readonly statement: Fork; readonly entry: Label; readonly captured: readonly number[] }
  | Invocation
  | { readonly kind: "acquire" | "release"; readonly lockIn: (locals: Word[]) => Lock }
  | End;

export interface Branch {
  readonly kind: "test";
  readonly condition: Evaluate;
  readonly otherwise: Label;
  readonly isOfLoop: boolean;
}

export interface Invocation {
  readonly kind: "call" | "forkCall";
  readonly call: Call;
  readonly callee: Routine;
  readonly args: readonly Formula[];
}

export interface End {
  readonly kind: "end";
  /** The procedure that ends; none at the end of the main thread or of an inline fork. */
  readonly procedure: Procedure | undefined;
}

export function targetOf({ target }: Label): Instruction {
  if (!target) throw new Error("A label leads nowhere.");
  return target;
}

/** Within the same procedure and thread. */
export function successorsOf({ operation, next }: Instruction): Instruction[] {
  if (operation.kind === "end") return [];
  return operation.kind === "test" ? [targetOf(next), targetOf(operation.otherwise)] : [targetOf(next)];
}
