// What new ghost code is written from.

import type { Draft } from "../../edit/draft";
import type { Program } from "../../resolve/program";
import type { Call, Expression, Node } from "../../syntax/tree";
import type { Names } from "../names";
import type { Site } from "../run/code";
import type { Sorts } from "../watch/sorts";
import { type Body, procedureOf, type Threads } from "../watch/threads";
import type { Trace } from "../watch/trace";

export interface Kinds {
  /** How often each write has been made. */
  readonly counters: boolean;
  /** How many threads are at each place. A thread that is one of its kind gets a position instead. */
  readonly census: boolean;
  /** Where each thread is, and its locals. A `quiet` position stays the same while the thread spins, so levels may read it. */
  readonly threads: "none" | "exact" | "quiet";
}

/** The watch on the program as it was given. */
export interface Plain {
  readonly program: Program;
  readonly trace: Trace;
  readonly sorts: Sorts;
  readonly influential: ReadonlySet<string>;
  /** It has the variables whose cells have one writer each. */
  readonly regions: ReadonlyMap<string, unknown>;
  readonly measures: ReadonlyMap<Site, readonly Expression[]>;
}

/** What the runs without new ghosts have shown. */
export interface Hints {
  readonly plain: Plain;
  /** The statements and blocks that a spinning thread may pass, once the gauges are there. */
  readonly idle: ReadonlySet<Node>;
  /** The variables that are tested, and the counts that bear on control. */
  readonly watched: ReadonlySet<string>;
  /** For each variable that retries change, a formula in it that falls when they do. */
  readonly gauges: ReadonlyMap<string, Expression>;
  /** The variables that name a cell, and are given ever other ones, as the tail of a queue is. */
  readonly pointers: ReadonlySet<string>;
}

/** The calls that lead from where a thread starts to a procedure, the outermost first. */
export type Stack = readonly Call[];

export interface Setting extends Hints {
  readonly draft: Draft;
  readonly names: Names;
  readonly threads: Threads;
  readonly stacksOf: (body: Body) => readonly Stack[];
}

export function wordFor(root: Body | undefined): string {
  return root === "main" ? "main" : (procedureOf(root)?.name.text ?? "child");
}
