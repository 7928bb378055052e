// A proof in the making: all its parts, as the steps of the method find them.

import { isCalled } from "../fixes/cures/slots";
import type { Expression, Mutex, Node, Procedure, Shared } from "../syntax/tree";
import type { Ledger } from "./duties/ledger";
import type { Levels } from "./duties/levels";
import type { Item } from "./duties/obligations";
import type { Interval } from "./formula";
import type { Site } from "./run/code";
import { hasContract } from "./watch/contracts";
import type { Loan } from "./watch/loans";
import type { Monotone } from "./watch/monotone";
import type { Region } from "./watch/permissions";
import type { Watch } from "./watch/watch";

/** Where facts can stand. */
export type Place = Site | Mutex | "invariant";

export interface Binder extends Interval {
  readonly name: string;
}

export interface Fact {
  readonly place: Place;
  readonly binders: readonly Binder[];
  readonly body: Expression;
  /** It says that a monotone variable has reached a local, and so is written with `holds`, which needs no permission. */
  readonly holds?: { readonly variable: Shared; readonly index: Expression | undefined; readonly guard: Expression };
}

/** The invariant has half of a variable. The other half is with whoever writes it: at these sites, or with its keeper. */
export interface Halves {
  readonly regions: ReadonlyMap<Site, Region>;
  readonly keeper?: Loan["keeper"];
}

export interface Awaited {
  readonly duty: Ledger;
  /** For a duty with an index, nothing stands for all members. */
  readonly index?: Expression | undefined;
}

export interface Sketch {
  readonly watch: Watch;
  readonly levels: Levels;
  /** Of each site that says what is owed. */
  readonly obligations: ReadonlyMap<Site, ReadonlyMap<Ledger, readonly Item[]>>;
  readonly waits: ReadonlyMap<Site, readonly Awaited[]>;
  /** The invariant has all of any other variable, unless the user has given it a home. */
  readonly halves: ReadonlyMap<string, Halves>;
  readonly settles: readonly string[];
  readonly monotone: readonly Monotone[];
  readonly recursion: ReadonlyMap<Procedure, Expression>;
  readonly facts: readonly Fact[];
  /** New ghost variables that are not needed after all. */
  readonly dropped: ReadonlySet<string>;
  /** New ghost statements that are not. */
  readonly omitted: ReadonlySet<Node>;
  /** For each variable of positions, the new number of each. Those that no fact tells apart have the same. */
  readonly renumbered: ReadonlyMap<string, readonly number[]>;
}

/** The sites that can have an assertion. The end of a procedure matters only if it returns to a caller. */
export function assertionSites(watch: Watch): Site[] {
  const { program, code } = watch;
  return code.sites.filter(({ node, role }) =>
    node.kind === "proc"
      ? hasContract(program, node) && (role === "entry" || isCalled(program, node))
      : node.kind !== "await",
  );
}
