// What a thread holds and knows between two statements.

import { type Iteration, joinIterations } from "./iteration";
import { joinPaths, type Path, withFact } from "./path";
import { Table } from "./table";
import { add } from "./terms/arithmetic";
import { Family, type Index } from "./terms/family";
import { ite, or } from "./terms/formula";
import { FALSE, type Term, type Terms, TRUE, ZERO } from "./terms/term";

/** An `obs(…)` chunk. Whatever a table does not list is not owed. */
export interface Chunk {
  readonly exits: Term;
  /** Whether each of a signal's events is owed. One that is set may still be listed, and does not count. */
  readonly signals: Table<Family>;
  /** How many times each mutex is owed, and each member of a duty. */
  readonly mutexes: Table<Family>;
  readonly duties: Table<Family>;
  readonly rest: Term;
}

/** What a loop can set aside. */
export interface Holdings {
  /** Shares of variables, in parts of `World.whole`, and units of tokens. */
  readonly shares: Table<Family>;
  readonly exitCredits: Term;
}

/** A step in which the others have had their turn, and which has not ended. */
export interface OpenStep {
  /** The shared variables before it. */
  readonly start: Table<Family>;
  /** If it has opened the invariant, the shares that are the thread's own. */
  readonly own: Table<Family> | undefined;
  readonly written: ReadonlySet<string>;
}

export interface State extends Holdings {
  readonly path: Path;
  /** The state `False`. It passes every check, until an outline step resumes from it. */
  readonly unreachable: boolean;
  /** The walk has passed a statement that has an error of its own, so a failure here would only be its echo. */
  readonly muddled: boolean;
  readonly locals: Table<Term>;
  /** The shared variables at some moment up to now. Those that the thread has held a share of since are current. */
  readonly values: Table<Family>;
  readonly owed: Chunk;
  readonly signalCredits: Table<Family>;
  /** What all the enclosing loops have set aside. */
  readonly aside: Holdings;
  readonly step: OpenStep | undefined;
  /** One for each `while` or `loop` of this thread that the state is in, the outermost first. */
  readonly iterations: readonly Iteration[];
}

export const OWES_NOTHING: Chunk = {
  exits: ZERO,
  signals: new Table(),
  mutexes: new Table(),
  duties: new Table(),
  rest: FALSE,
};
export const OWES_REST: Chunk = { ...OWES_NOTHING, rest: TRUE };
export const HOLDS_NOTHING: Holdings = { shares: new Table(), exitCredits: ZERO };

/** A table of amounts lists only what the thread has had to do with. */
export function countIn(amounts: Table<Family>, name: string, index: Index): Term {
  return amounts.get(name)?.at(index) ?? ZERO;
}

/** Likewise, a table of sets. */
export function isIn(sets: Table<Family>, name: string, index: Index): Term {
  return sets.get(name)?.at(index) ?? FALSE;
}

export function assume(state: State, fact: Term, isTacit = false): State {
  return fact === TRUE ? state : { ...state, path: withFact(state.path, fact, isTacit) };
}

export function unreachable(state: State): State {
  return { ...state, unreachable: true };
}

/** Forgets the locals that `outer` does not have. */
export function leaveScope(state: State, outer: State): State {
  const inner = state.locals.differences(outer.locals).filter((name) => !outer.locals.get(name));
  return { ...state, locals: inner.reduce((locals, name) => locals.with(name, undefined), state.locals) };
}

function pointwise(a: Table<Family>, b: Table<Family>, combine: (x: Term, y: Term) => Term): Table<Family> {
  let result = a;
  for (const [name, family] of b.entries()) {
    result = result.with(name, a.get(name)?.combined(family, combine) ?? family);
  }
  return result;
}

export function sumOf(a: Table<Family>, b: Table<Family>): Table<Family> {
  return pointwise(a, b, add);
}

export function withMore(amounts: Table<Family>, name: string, more: Family): Table<Family> {
  return amounts.with(name, amounts.get(name)?.combined(more, add) ?? more);
}

export function unionOf(a: Table<Family>, b: Table<Family>): Table<Family> {
  return pointwise(a, b, or);
}

export function bothHoldings(a: Holdings, b: Holdings): Holdings {
  return { shares: sumOf(a.shares, b.shares), exitCredits: add(a.exitCredits, b.exitCredits) };
}

export function bothChunks(a: Chunk, b: Chunk): Chunk {
  return {
    exits: add(a.exits, b.exits),
    signals: unionOf(a.signals, b.signals),
    mutexes: sumOf(a.mutexes, b.mutexes),
    duties: sumOf(a.duties, b.duties),
    rest: or(a.rest, b.rest),
  };
}

/** Only a live state holds any run. Of two others, the one later in this list stands for both. */
const STANDINGS = ["unreachable", "by-fact", "by-goal", "live"] as const;

function standingOf({ unreachable, path }: State): number {
  return STANDINGS.indexOf(unreachable ? "unreachable" : (path.closed ?? "live"));
}

/** The shares that the thread has itself, without what it has from the invariant for one step. */
export function ownShares({ step, shares }: State): Table<Family> {
  return step?.own ?? shares;
}

/** One state for two, which have the same locals and lie in the same loops. `selector` holds on `a`'s path only. */
export function join(selector: Term, a: State, b: State): State {
  const muddled = a.muddled || b.muddled;
  const [first, second] = [standingOf(a), standingOf(b)];
  if (STANDINGS[Math.min(first, second)] !== "live") return { ...(first > second ? a : b), muddled };

  const families = (x: Table<Family>, y: Table<Family>, absent?: Term): Table<Family> => either(selector, x, y, absent);
  const locals = a.locals.differences(b.locals).reduce((table, name) => {
    const [x, y] = [a.locals.get(name), b.locals.get(name)];
    return table.with(name, x && y && ite(selector, x, y));
  }, a.locals);
  return {
    path: joinPaths(selector, a.path, b.path),
    unreachable: false,
    muddled,
    locals,
    values: families(a.values, b.values),
    shares: families(a.shares, b.shares, ZERO),
    exitCredits: ite(selector, a.exitCredits, b.exitCredits),
    signalCredits: families(a.signalCredits, b.signalCredits, FALSE),
    owed: {
      exits: ite(selector, a.owed.exits, b.owed.exits),
      signals: families(a.owed.signals, b.owed.signals, FALSE),
      mutexes: families(a.owed.mutexes, b.owed.mutexes, ZERO),
      duties: families(a.owed.duties, b.owed.duties, ZERO),
      rest: ite(selector, a.owed.rest, b.owed.rest),
    },
    aside: a.aside,
    step: joinSteps(selector, a.step, b.step),
    iterations: joinIterations(selector, a.iterations, b.iterations),
  };
}

/** `absent` is what a table means by not listing a name. Without it, both must list the same. */
function either(selector: Term, a: Table<Family>, b: Table<Family>, absent?: Term): Table<Family> {
  return a.differences(b).reduce((table, name) => {
    const { arity } = a.get(name) ?? b.require(name);
    const side = (from: Table<Family>): Family =>
      absent && !from.get(name) ? Family.constant(arity, absent) : from.require(name);
    return table.with(name, Family.choice(selector, side(a), side(b)));
  }, a);
}

function joinSteps(selector: Term, a: OpenStep | undefined, b: OpenStep | undefined): OpenStep | undefined {
  if (a === b) return a;
  if (!a || !b || !a.own !== !b.own) throw new Error("Two branches are not within the same step.");
  return {
    start: either(selector, a.start, b.start),
    own: a.own && b.own && either(selector, a.own, b.own, ZERO),
    written: new Set([...a.written, ...b.written]),
  };
}

/** One state for all the ways to come to a point, such as the `break`s of a loop. */
export function joinAll(terms: Terms, first: State, others: readonly State[]): State {
  return others.reduceRight((joined, state) => join(terms.fresh("bool"), state, joined), first);
}

/** The share of a cell that no other thread can have: what is held, and what is set aside. */
export function totalShare(state: State, name: string, index: Index): Term {
  return add(countIn(state.shares, name, index), countIn(state.aside.shares, name, index));
}
