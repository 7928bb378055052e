// What running and exploring a program give. All of it is plain data that survives JSON, with places as file offsets.
//
//   run.ts       run(program, options?: RunOptions): Run
//   explore.ts   explore(program, options?: ExploreOptions): Promise<Exploration>
//   diagnose.ts  diagnose(program, options?: DiagnoseOptions): Promise<Diagnosis>
//   graph.ts     orderGraphOf(initial: Snapshot, steps: readonly Step[]): OrderGraph, and dotOf(graph): string
//   wording.ts   summaryOfRun(run): string, and summaryOfExploration(exploration): string
//
// The promises reject when their signal is aborted. `run` and `explore` throw a `ConstantError` (constants.ts) if a
// given constant is not an open constant of the program, has the wrong type, or does not meet its `where`.

import type { Code } from "../syntax/problem";
import type { Span } from "../syntax/source-file";

/** An integer too large for a `number` is a string of digits. */
export type ConstantValue = number | boolean | string;

/** Values of open constants, by name. */
export type Constants = Readonly<Record<string, ConstantValue>>;

// States

export interface Variable {
  readonly name: string;
  /** Such as `3`, `true` or, for an array, `[0: 5, 1: 7, else 0]`. Bounded in length. */
  readonly value: string;
  readonly ghost: boolean;
}

/** What a thread holds in the annotated semantics. Texts are in the language's own syntax. */
export interface Resources {
  /** Of the whole thread, so with what its loops and callers have set aside. */
  readonly exitObligations: number;
  readonly exitCredits: number;
  /** Exit credits that the proof has thrown away in this thread so far. */
  readonly discardedCredits: number;
  /** The items of `obs(…)`, such as `2`, `pushed(0..3)`, `m` and `rest`. Signals that are set are left out. */
  readonly owes: readonly string[];
  /** Such as `credits(2)` and `credit(popped(0..3))`. */
  readonly credits: readonly string[];
  /** Such as `own(tail, 1/2)`. */
  readonly permissions: readonly string[];
  /** The three lists as one assertion, such as `obs(1) * credit`. */
  readonly assertion: string;
}

export interface ThreadState {
  readonly id: number;
  /** Ids are used again once a thread has ended. A lane is not: lanes count the threads of a run from 0. */
  readonly lane: number;
  /** What it runs next, and that code on one short line; `done` at its end. */
  readonly span: Span;
  readonly text: string;
  /** The procedure that it is in. */
  readonly procedure?: string;
  /** The mutex that it waits for and that is not free. */
  readonly blockedAt?: string;
  /** It has taken some of the steps of that statement, and has more to take. */
  readonly midway?: true;
  readonly locals: readonly Variable[];
  /** Only in the annotated semantics. */
  readonly resources?: Resources;
}

export interface MutexState {
  /** Such as `m` or `fork(2)`. Of a family, only the members that are taken are listed. */
  readonly name: string;
  /** A thread's id, or `ended` if its holder ended without releasing it. */
  readonly holder: number | "free" | "ended";
}

export interface Snapshot {
  readonly shared: readonly Variable[];
  readonly mutexes: readonly MutexState[];
  /** The pool, by id. Of a very large pool only a part, always with the threads that the step involved. */
  readonly threads: readonly ThreadState[];
  readonly poolSize: number;
}

// Steps

export interface Step {
  readonly thread: number;
  readonly lane: number;
  /** What ran, and that code on one short line. */
  readonly span: Span;
  readonly text: string;
  /** Such as `ST-Fork`, `TP-Exit`, `RA-ST-Loop` or `GS-ObCredIntro`. Each `ST-` rule is lifted by TP-Lift. */
  readonly rule: string;
  /** A step of the proof alone. */
  readonly ghost: boolean;
  /** How it came out, such as `false`, `chose 3` or `stuck`; for a cell or a statement of several steps, `saw x = 0` or `stored a[1] = 2`. */
  readonly note?: string;
  /** The thread that this step started. */
  readonly forked?: { readonly thread: number; readonly lane: number };
  /** A step that fails leaves the state as it was. Missing only in the middle of many thousands of steps. */
  readonly after?: Snapshot;
}

/** Why a run cannot go on: the program fails or, in the annotated semantics, a check of the logic does. */
export interface Fault {
  readonly kind: "failure" | "stuck";
  /** The diagnostic code of the check that failed. */
  readonly code: Code;
  /** A sentence in plain text, with the user's code in backticks. */
  readonly message: string;
  readonly span: Span;
}

/** An error that keeps a program from running at all. */
export interface Invalidity {
  readonly code: Code;
  readonly message: string;
  readonly span: Span;
}

// One run

export interface RunOptions {
  /** Open constants that are left out get small values. */
  readonly constants?: Constants;
  readonly ghost?: boolean;
  readonly seed?: number;
  readonly maxSteps?: number;
}

export interface Run {
  /** `unknown` if it reached a bound, which `reason` names. */
  readonly outcome: "terminated" | "deadlocked" | "failed" | "stuck" | "unknown" | "invalid";
  readonly ghost: boolean;
  readonly seed: number;
  readonly constants: Constants;
  /** Its pool is empty if the program could not start. */
  readonly initial: Snapshot;
  /** If there is a fault, the last step is the one that has it. There are no steps if the start itself has it. */
  readonly steps: readonly Step[];
  readonly fault?: Fault;
  readonly reason?: string;
  readonly diagnostics?: readonly Invalidity[];
}

// All runs

export interface ExploreOptions {
  /** Open constants that are left out are tried at several small values and, in the plain semantics, at larger ones. */
  readonly constants?: Constants;
  readonly ghost?: boolean;
  /** For each choice of small constants. The larger ones have half as many between them. */
  readonly maxStates?: number;
  /** With `false`, each step is an edge of its own and dead locals are kept. The verdict is the same, but slower. */
  readonly reduce?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export interface Progress {
  readonly constants: Constants;
  readonly states: number;
  readonly maxStates: number;
}

export type Verdict = "terminates" | "diverges" | "fails" | "unknown" | "invalid";

/** A real run: it was replayed, and its fairness checked. */
export interface Trace {
  /** `cycle`: after the stem, the cycle repeats for ever. Otherwise the cycle is empty. */
  readonly kind: "cycle" | "deadlock" | "fault";
  readonly initial: Snapshot;
  /** With a fault, its last step is the one that has it. */
  readonly stem: readonly Step[];
  readonly cycle: readonly Step[];
  /** The cycle comes back to the same places, but values or stacks are different each time. */
  readonly drifts?: true;
}

export interface Exploration {
  readonly verdict: Verdict;
  readonly ghost: boolean;
  /** Those that decided the verdict; for `terminates`, those with the most states. */
  readonly constants: Constants;
  /** The number of states found at `constants`. */
  readonly states: number;
  /** Each choice of constants at which all schedules were seen to terminate. */
  readonly terminatesFor: readonly Constants[];
  /** With `diverges` and `fails`. */
  readonly trace?: Trace;
  /** With `fails`. */
  readonly fault?: Fault;
  /** With `unknown`: the bound that was reached, as a clause such as `it has more than 1,000,000 states`. */
  readonly reason?: string;
  /** With `invalid`. */
  readonly diagnostics?: readonly Invalidity[];
}

// The small search behind a failed proof

export type DiagnoseOptions = Pick<ExploreOptions, "maxStates" | "signal">;

export interface Diagnosis {
  /** `terminates` also if that was seen for only some of the small constants; the message says for which. */
  readonly verdict: Exclude<Verdict, "invalid">;
  /** A sentence to add to the error, such as `It terminates for n = 0 to 2, so look at the proof.` None if `unknown`. */
  readonly message?: string;
  /** The schedule of a run that diverges or fails, in order and of bounded length, to show as related places. */
  readonly schedule: readonly { readonly span: Span; readonly message: string }[];
  readonly exploration: Exploration;
}

// The program order graph

export interface OrderGraph {
  /** One for each step, in order. */
  readonly nodes: readonly OrderNode[];
  readonly edges: readonly OrderEdge[];
}

export interface OrderNode {
  readonly thread: number;
  readonly lane: number;
  readonly span: Span;
  readonly text: string;
  readonly rule: string;
  readonly ghost: boolean;
  /** What the thread held before the step; only in the annotated semantics. */
  readonly resources?: Resources;
}

/** Between indexes of `nodes`, labelled with the thread and the rule of the step that it leads to. */
export interface OrderEdge {
  readonly from: number;
  readonly to: number;
  readonly thread: number;
  readonly rule: string;
  /** It leads from a fork to the child's first step. */
  readonly forks: boolean;
}
