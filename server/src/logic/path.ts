// What is known at a point of the proof: a chain back to the start, which branches share.

import { conjunctsOf } from "./terms/formula";
import { FALSE, type Term, TRUE } from "./terms/term";

/** A goal, as far as a path cares. */
export interface Checked {
  readonly claim: Term;
}

export type Link =
  /** `isTacit` marks what the logic says by itself, such as that shares add up to at most 1. Hovers leave it out. */
  | { readonly kind: "fact"; readonly fact: Term; readonly isTacit?: boolean }
  /** A proved goal adds nothing. A failed one is assumed from here on, so that one mistake gives one error. */
  | { readonly kind: "checked"; readonly goal: Checked }
  | { readonly kind: "join"; readonly selector: Term; readonly whenTrue: Path; readonly whenFalse: Path };

export interface Path {
  /** For a join, the last point that both sides share. */
  readonly previous: Path | undefined;
  readonly link: Link;
  readonly length: number;
  /** Set once `false` itself was assumed, or was a goal. Nothing on a closed path needs a proof. */
  readonly closed: "by-fact" | "by-goal" | undefined;
}

export const START: Path = { previous: undefined, link: { kind: "fact", fact: TRUE }, length: 0, closed: undefined };

function extend(previous: Path, link: Link, closed?: Path["closed"]): Path {
  return { previous, link, length: previous.length + 1, closed: previous.closed ?? closed };
}

export function withFact(path: Path, fact: Term, isTacit = false): Path {
  return fact === TRUE ? path : extend(path, { kind: "fact", fact, isTacit }, fact === FALSE ? "by-fact" : undefined);
}

/** For a fact that is worked out only further on in the walk. Nothing reads a path before the walk has ended. */
export function withLaterFact(path: Path, compute: () => Term): Path {
  let fact: Term | undefined;
  return extend(path, {
    kind: "fact",
    get fact(): Term {
      fact ??= compute();
      return fact;
    },
  });
}

export function withGoal(path: Path, goal: Checked): Path {
  return extend(path, { kind: "checked", goal }, goal.claim === FALSE ? "by-goal" : undefined);
}

export function sharedStart(first: Path, second: Path): Path {
  let [a, b] = [first, second];
  while (a !== b) {
    if (a.length < b.length) [a, b] = [b, a];
    if (!a.previous) throw new Error("Two paths have no common start.");
    a = a.previous;
  }
  return a;
}

export function joinPaths(selector: Term, whenTrue: Path, whenFalse: Path): Path {
  return extend(sharedStart(whenTrue, whenFalse), { kind: "join", selector, whenTrue, whenFalse });
}

/** The conjuncts of the latest facts, newest first. */
export function recentFacts(path: Path, links: number, withTacit = true): Term[] {
  const facts: Term[] = [];
  for (let at: Path | undefined = path; at && at.length > path.length - links; at = at.previous) {
    const { link } = at;
    if (link.kind !== "fact" || link.fact === TRUE || (link.isTacit && !withTacit)) continue;
    for (const fact of conjunctsOf(link.fact)) facts.push(fact);
  }
  return facts;
}
