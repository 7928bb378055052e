// What the proof panel shows, as plain data. The extension imports this file, so it holds only types and constants.
// Every `text` is plain text in the language's own syntax; prose has the user's code in backticks.

import type { Awaitable, LevelView } from "../../explain/views";
import type { Fault, MutexState, Resources, Variable } from "../../explore/results";
import type { Diagnostic, Position, Range } from "../diagnostics";

export type { Diagnostic, MutexState, Position, Range, Variable };

export const PANEL_REQUEST = "obligo/panel";
export const LATEX_REQUEST = "obligo/latex";

export interface PanelParams {
  readonly textDocument: { readonly uri: string };
  readonly position: Position;
  readonly view: ViewModel["view"];
  /** From zero. Without it, the page is the one that holds `position`. */
  readonly page?: number;
}

export interface PanelResult {
  /** Of the document that it describes. */
  readonly version: number;
  readonly model: ViewModel;
}

export interface LatexResult {
  readonly version: number;
  /** Missing unless the program verifies. */
  readonly latex?: string;
}

export type ViewModel = StateModel | ThreadsModel | DerivationModel;

/** Something to show, and the source that it leads to. */
export interface Quote {
  readonly text: string;
  readonly range: Range;
}

/** A stretch of a list that may be too long to send or to draw. */
export interface Page<Row> {
  readonly rows: readonly Row[];
  readonly index: number;
  readonly count: number;
  /** Which of `rows` is at the cursor. */
  readonly current?: number;
}

// The state at the cursor

export interface StateModel {
  readonly view: "state";
  readonly focus: StatementFocus | PointFocus | Overview;
  /** Those of the statement or declaration at the cursor. */
  readonly problems: readonly Diagnostic[];
  /** The first few of the file's other problems, and how many there are. */
  readonly elsewhere: { readonly first: readonly Diagnostic[]; readonly count: number };
}

interface InUnit {
  /** The procedure's name, or `main thread`. */
  readonly unit: Quote;
  /** The innermost fork whose child runs this code. */
  readonly child?: Quote;
  /** In an inline procedure, the call whose states these are, and the first few others. */
  readonly call?: Quote;
  readonly otherCalls?: readonly CallState[];
  readonly previous?: Range;
  readonly next?: Range;
  readonly ledger: Ledger;
}

/** The state at the cursor, or after its statement, as another call has it. */
export interface CallState extends Quote {
  readonly assertion: string;
}

export interface StatementFocus extends InUnit {
  readonly kind: "statement";
  readonly statement: Quote;
  readonly rule: string;
  readonly explanation: string;
  /** Whole assertions. The ledger tells how the second differs from the first. */
  readonly before: string;
  readonly after: string;
  /** What a fork's child, an iteration of a loop or an atomic block starts with. */
  readonly inner?: { readonly of: "child" | "iteration" | "block"; readonly assertion: string; readonly range: Range };
  readonly waits: readonly Wait[];
}

/** A place between statements. */
export interface PointFocus extends InUnit {
  readonly kind: "point";
  readonly where: "start" | "between" | "end";
  readonly assertion: string;
  readonly range: Range;
}

/** Where there is no state: outside all code, in a procedure that cannot be checked, or in an inline one that nothing calls. */
export interface Overview {
  readonly kind: "overview";
  readonly reason: "empty" | "outside" | "broken" | "uncalled";
  readonly units: Page<UnitSummary>;
}

export interface UnitSummary extends Quote {
  readonly state: "checking" | "verified" | "failed";
}

export interface Ledger {
  /** `stops`: runs come here, but none goes on. The entries are then those from before. `never`: no run comes here. */
  readonly reach: "continues" | "stops" | "never";
  readonly owes: readonly Entry[];
  readonly credits: readonly Entry[];
  readonly permissions: readonly Entry[];
  readonly facts: readonly Entry[];
}

export interface Entry extends Quote, Partial<LevelView> {
  readonly change: "kept" | "gained" | "lost" | "changed" | "met";
  /** What a `changed` entry was. */
  readonly was?: string;
  /** The rest is for obligations. */
  readonly kind?: Awaitable["kind"];
  readonly met?: boolean;
  /** The statement at which the thread took it on, unless it has owed it from its start. */
  readonly since?: Quote;
}

/** Something that is owed or waited for. It leads to its declaration, or to the statement that made it. */
export interface Debt extends Quote, Partial<LevelView> {
  readonly kind: Awaitable["kind"];
}

export interface Wait {
  readonly target: Debt;
  /** What the thread still owes while it waits. */
  readonly owing: readonly Debt[];
  /** The checker found that something owed forbids the wait for this target. */
  readonly breaksOrder: boolean;
}

// The threads

export interface ThreadsModel {
  readonly view: "threads";
  /** The fork tree from the top down: a child's rows follow the fork that starts it. */
  readonly tree: Page<ThreadRow>;
  /** For the waits on this page, from the highest level to the lowest. */
  readonly waits: readonly Dependency[];
  /** The tree is too large or too deep to follow to its end. */
  readonly truncated: boolean;
}

/** One `fork`, along one path of calls. It leads to that fork. */
export interface ThreadRef extends Quote {
  readonly id: number;
}

export interface Bundle {
  readonly owes: readonly Debt[];
  readonly credits: readonly Quote[];
}

export interface ThreadRow {
  /** `start` and `end` enclose a thread. After a child's `end`, `keep` tells what its parent has left. `duty` is a step that takes one on or ends one. */
  readonly kind: "start" | "end" | "keep" | "ghost" | "call" | "wait" | "release" | "exit" | "duty";
  readonly thread: ThreadRef;
  /** The ids of the thread's ancestors, the outermost first. */
  readonly ancestors: readonly number[];
  readonly statement: Quote;
  /** The procedure that the statement stands in, if the thread did not start there. */
  readonly procedure?: string;
  /** What a thread starts with, keeps or ends with, or else holds after a statement that changed it. */
  readonly holds?: Bundle;
  readonly waits?: readonly Wait[];
  /** `many`: the fork is in a loop. `recursive`: it goes on as above. `unchecked`: the procedure has an error. */
  readonly notes: readonly ("many" | "recursive" | "unchecked" | "unreachable")[];
  readonly problems: readonly Diagnostic[];
}

export interface Dependency extends Wait {
  readonly waiter: ThreadRef;
  readonly statement: Quote;
  /** The first few threads that owe something of the target's name and do not just hand it on, and their number. */
  readonly owers: readonly ThreadRef[];
  readonly owerCount: number;
}

// The derivation

export interface DerivationModel {
  readonly view: "derivation";
  readonly proof:
    | { readonly kind: "tree"; readonly inferences: Page<InferenceRow> }
    | { readonly kind: "outline"; readonly unit: Quote; readonly lines: Page<OutlineRow> }
    | { readonly kind: "none"; readonly reason: "empty" | "checking" | "failed" };
  /** Why there is none. */
  readonly problems: readonly Diagnostic[];
}

/** `{pre} command {post}`, or the view shift `pre ⇛ post`. */
export interface Judgement {
  readonly pre: string;
  readonly command?: string;
  readonly post: string;
}

/** Premises follow their conclusion, one level deeper. Only a chain of PR-Seq, or of VS-Trans, stays level. */
export interface InferenceRow extends Judgement {
  readonly rule: string;
  readonly depth: number;
  readonly premises: readonly Judgement[];
  readonly range: Range;
}

export interface OutlineRow extends Quote {
  readonly kind: "state" | "code";
  readonly depth: number;
  readonly rule?: string;
}

// A run or a counterexample

export interface TraceModel {
  readonly source: "run" | "explore";
  readonly ghost: boolean;
  readonly constants: readonly Variable[];
  /** Each name that the program declares, locals too, in the order of the text. */
  readonly declarations: readonly Quote[];
  /** For each lane, what its thread runs, such as `main` or `receiver 2`. */
  readonly lanes: readonly string[];
  readonly ending: "terminated" | "cycle" | "deadlock" | "fault" | "cut";
  /** The whole state before the first step. */
  readonly initial: Change;
  readonly steps: readonly TraceStep[];
  /** The steps from this index on repeat for ever. */
  readonly cycleStart?: number;
  readonly fault?: Pick<Fault, "code" | "message"> & { readonly range: Range };
}

export interface TraceStep extends Quote {
  readonly thread: number;
  /** Ids are used again once a thread has ended, and lanes are not. */
  readonly lane: number;
  readonly rule: string;
  readonly ghost: boolean;
  readonly note?: string;
  readonly forked?: { readonly thread: number; readonly lane: number };
  /** The index of the step before it in the program order graph. */
  readonly follows?: number;
  /** What the thread held before the step, in the annotated semantics. */
  readonly held?: string;
  /** Missing where the state was not recorded. */
  readonly change?: Change;
}

/** How a state differs from the last one that was recorded. */
export interface Change {
  readonly shared: readonly Variable[];
  readonly mutexes: readonly MutexState[];
  readonly threads: readonly TraceThread[];
  /** The lanes of the threads that have ended or, in a very large pool, are no longer listed. */
  readonly gone: readonly number[];
  readonly poolSize: number;
}

export interface TraceThread {
  readonly id: number;
  readonly lane: number;
  readonly next: Quote;
  readonly procedure?: string;
  readonly blockedAt?: string;
  readonly locals: readonly Variable[];
  readonly resources?: Pick<Resources, "exitObligations" | "exitCredits" | "owes" | "credits" | "permissions">;
}
