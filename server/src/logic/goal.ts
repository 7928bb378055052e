// What the walk yields. A goal is a claim that must follow from a path; its `reason` is for messages only.

import type {
  Await,
  Call,
  Cell,
  Choose,
  Duty,
  Expression,
  For,
  Loop,
  Mutex,
  Name,
  Node,
  Obs,
  Own,
  Part,
  Procedure,
  Signal,
  Statement,
  Token,
} from "../syntax/tree";
import type { Iteration } from "./iteration";
import type { Events } from "./meaning";
import type { Path } from "./path";
import type { Chunk, State } from "./state";
import type { Index } from "./terms/family";
import type { Term } from "./terms/term";

export interface Goal {
  readonly claim: Term;
  readonly state: State;
  readonly reason: Reason;
  /** What may be assumed after a failure, where `claim` is about one arbitrary index. */
  readonly general?: () => Term;
  /** Claims that follow from `claim`, weakest first. If it fails, the first of these that fails says why. */
  readonly weaker?: () => readonly { readonly claim: Term; readonly reason: Reason }[];
  /** The statement whose rule asks for it, and the one checked last within that. */
  readonly within: Step | undefined;
  readonly after: Step | undefined;
  /** The calls of inline procedures that the goal is inside of, the innermost first. */
  readonly calls: readonly Call[];
}

/** Assumptions that ought to be satisfiable. Those of `given` are not to blame. */
export interface Premise {
  readonly path: Path;
  readonly given: Path;
  readonly source: Node;
}

/** What messages look back at, for where a resource came from or went. */
export type Resources = Pick<State, "owed" | "shares" | "exitCredits" | "unreachable">;

export interface Step<Kept extends Resources = Resources> {
  readonly statement: Statement;
  readonly parent: Step | undefined;
  readonly previous: Step | undefined;
  readonly before: Kept;
  after: Kept;
  /** A child's first state, the state at the start of a loop's or an inline procedure's body, or at the test of an `await`. */
  inner?: Kept;
}

/** Why an assertion has to hold. */
export type Purpose =
  | { readonly kind: "assert" | "outline" | "handover" | "cancel" | "close-invariant" | "start" | "thread-end" }
  | { readonly kind: "call" | "fork-call" | "forked-end" | "procedure-end"; readonly procedure: Procedure }
  | { readonly kind: "loop-entry" | "iteration-end"; readonly loop: Loop | For }
  | { readonly kind: "release" | "mutex-start"; readonly mutex: Mutex };

/** One thing that a thread can owe. */
export type Debt =
  | { readonly kind: "exit" | "rest" }
  | { readonly kind: "signal" | "mutex" | "duty"; readonly name: string; readonly index: Index };

export type Waited = Events | "exit";

export interface Wait {
  readonly statement: Loop | Await | Statement;
  readonly members: readonly Waited[];
  readonly start: State;
  /** The measure at the start and at the end of the iteration. */
  readonly measure: readonly [readonly Term[], readonly Term[]];
  readonly sameMembers: Term;
  /** What has happened from its start to the next test. */
  readonly iteration: Iteration;
}

/** The side conditions of the logic, each with what a message needs. */
export type Reason =
  | { readonly condition: "divisor"; readonly divisor: Expression }
  | { readonly condition: "framed"; readonly access: Name | Cell; readonly index: Index; readonly by: Framer }
  | { readonly condition: "may-read" | "may-write"; readonly access: Name | Cell; readonly index: Index }
  | { readonly condition: "lost-update"; readonly load: Name | Cell; readonly store: Name | Cell }
  | { readonly condition: "duty-owed"; readonly duty: Duty; readonly index: Index; readonly start: State["values"] }
  | { readonly condition: "settled"; readonly wait: Wait }
  | { readonly condition: "stable"; readonly signal: Signal; readonly index: Index; readonly access: Name | Cell }
  | { readonly condition: "choice"; readonly choose: Choose }
  | { readonly condition: "supply"; readonly token: Token }
  | ({ readonly purpose: Purpose; readonly locals?: State["locals"] } & AssertionReason)
  | { readonly condition: "mutex-level" | "mutex-order" | "mutex-held"; readonly mutex: Mutex; readonly index: Index }
  | { readonly condition: "wait-unset" | "wait-order" | "wait-credit"; readonly wait: Wait }
  | { readonly condition: "recursion"; readonly call: Call; readonly measure: Wait["measure"] };

/** Who must own what an annotation reads. */
export type Framer = "assertion" | "thread" | "loop-invariant";

export type AssertionReason =
  | { readonly condition: "fact" | "count"; readonly source: Part | Expression }
  | { readonly condition: "permission"; readonly source: Own; readonly index: Index; readonly amount: Term }
  | { readonly condition: "set" | "signal-credit"; readonly events: Events; readonly index: Index }
  | { readonly condition: "exit-credits"; readonly needed: Term; readonly source: Part | undefined }
  | { readonly condition: "rest-above"; readonly bound: Term; readonly source: Part }
  | {
      readonly condition: "owes-enough" | "owes-no-more" | "stays-with-thread";
      readonly debt: Debt;
      readonly named: Chunk;
      readonly source: Obs | undefined;
    };

export type Condition = Reason["condition"];
