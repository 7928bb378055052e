// What has become of the variables that settle since an iteration began.

import type { Cell, Name, Node } from "../syntax/tree";
import { Table } from "./table";
import type { Family } from "./terms/family";
import { and, atMost, ite, less } from "./terms/formula";
import { nth } from "./terms/nth";
import { FALSE, type Term, ZERO } from "./terms/term";

/** A change that is held against the iteration, unless that makes progress. */
export interface Change {
  readonly variable: string;
  /** What is written, or the fork, call or inner loop that counts as changing the variable. */
  readonly by: Node;
  readonly happens: Term;
}

export interface Iteration {
  /** The shared variables when it began. */
  readonly start: Table<Family>;
  /** For each variable, a condition under which some thread has surely changed it. */
  readonly moved: Table<Term>;
  /** This thread's, under keys that mean nothing. */
  readonly changes: Table<Change>;
}

export function iterationFrom(start: Table<Family>): Iteration {
  return { start, moved: new Table(), changes: new Table() };
}

export function hasMoved({ moved }: Iteration, variable: string): Term {
  return moved.get(variable) ?? FALSE;
}

export function joinIterations(selector: Term, a: readonly Iteration[], b: readonly Iteration[]): readonly Iteration[] {
  if (a === b) return a;
  if (a.length !== b.length) throw new Error("Two branches are not in the same loops.");
  return a.map((first, depth) => {
    const second = nth(b, depth);
    const moved = first.moved
      .differences(second.moved)
      .reduce(
        (table, name) => table.with(name, ite(selector, hasMoved(first, name), hasMoved(second, name))),
        first.moved,
      );
    const changes = first.changes.differences(second.changes).reduce((table, key) => {
      const happensIn = ({ changes }: Iteration): Term => changes.get(key)?.happens ?? FALSE;
      const happens = ite(selector, happensIn(first), happensIn(second));
      return table.with(key, { ...(table.get(key) ?? second.changes.require(key)), happens });
    }, first.changes);
    return { start: first.start, moved, changes };
  });
}

/** An integer can fall toward 0 only finitely often. An array has no last cell. */
export function isFreeFall(target: Name | Cell, old: Term, value: Term): Term {
  return target.kind === "name" && value.sort === "int" ? and(less(value, old), atMost(ZERO, value)) : FALSE;
}
