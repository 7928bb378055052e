// Step 4: fit levels. Each blocked thread in a sample says that something due lies below all that it owes.
// Levels are handed out from the bottom: a group of duties can come next if whoever owes one, and is still blocked,
// can wait for a lower member of that group.

import type { Expression } from "../../syntax/tree";
import type { Budget } from "../budget";
import { literalOf, namesOf, number, ONE, ZERO } from "../formula";
import { valueIn } from "../run/store";
import type { Blocked } from "../watch/blocked";
import { valueAt } from "../watch/trace";
import type { Watch } from "../watch/watch";
import { ranksByBlocking } from "./blocking";
import type { Ledger } from "./ledger";
import { ranksFor } from "./ranks";

export type Levels = ReadonlyMap<Ledger, readonly Expression[]>;

/** Levels that are tried on the samples, in one fit. */
const MOST_TRIALS = 40_000;
/** Only so many duties with an index and so many without, the plainest, are tried in pairs. */
const MOST_FOR_PAIRS = 8;

/** The members that a blocked thread could wait for. */
function dueFor(ledger: Ledger, { site, store, step, named }: Blocked): Iterable<number> {
  const { declared, isOfMany } = ledger.guess;
  // No fact can say that some thread gets on, so it must be one that the waiter can name.
  if (isOfMany && site) return [...ledger.amountIn(store).keys()].filter((it) => named().has(it));
  if (declared?.kind !== "mutex") return site ? ledger.amountIn(store).keys() : [];
  const { operation } = step.frame.at;
  if (operation.kind !== "acquire" || operation.mutex !== declared.name.text) return [];
  return [operation.index ? valueAt(operation.index, step) : 0];
}

function isBelow(a: readonly number[], b: readonly number[]): boolean {
  for (let at = 0; at < Math.max(a.length, b.length); at++)
    if ((a[at] ?? 0) !== (b[at] ?? 0)) return (a[at] ?? 0) < (b[at] ?? 0);
  return false;
}

/** The members that justify the wait. */
export function* awaitable(levels: Levels, blocked: Blocked): Generator<readonly [Ledger, number]> {
  const levelOf = (ledger: Ledger, member: number): number[] =>
    (levels.get(ledger) ?? []).map((part) => valueIn(part, blocked.store, ledger.scopeOf(member)));
  let least: number[] | undefined;
  for (const ledger of levels.keys()) {
    for (const member of ledger.owedAt(blocked.step).keys()) {
      const level = levelOf(ledger, member);
      if (!least || isBelow(level, least)) least = level;
    }
  }
  for (const ledger of levels.keys()) {
    for (const member of dueFor(ledger, blocked)) {
      const level = levelOf(ledger, member);
      if (level.every((part) => part >= 0) && (!least || isBelow(level, least))) yield [ledger, member];
    }
  }
}

function isJustified(levels: Levels, blocked: Blocked): boolean {
  return !awaitable(levels, blocked).next().done;
}

export interface Fit {
  readonly levels: Levels;
  /** The samples that are left without a reason to wait. */
  readonly left: readonly Blocked[];
}

/** Every declared duty gets a level, and of the others as few as will do. */
export function fitLevels(watch: Watch, ledgers: readonly Ledger[], prefersBlocking: boolean, budget: Budget): Fit {
  const declared = ledgers.filter(({ guess }) => guess.declared);
  const given: Levels = new Map(
    declared.map((it) => [it, it.guess.declared?.level?.parts ?? [it.guess.declared?.kind === "mutex" ? ZERO : ONE]]),
  );
  if (watch.blocked.every((blocked) => isJustified(given, blocked))) return { levels: given, left: [] };
  const places = ledgers.filter(({ guess }) => guess.isPlace);
  let fit = new Fitter(watch, places, prefersBlocking, budget).fit(ledgers);
  for (const ledger of fit.left.length === 0 ? [...fit.levels.keys()].reverse() : []) {
    const fewer =
      !ledger.guess.declared &&
      new Fitter(watch, places, prefersBlocking, budget).fit([...fit.levels.keys()].filter((it) => it !== ledger));
    if (fewer && fewer.left.length === 0 && ranksIn(fewer) <= ranksIn(fit)) fit = fewer;
  }
  return fit;
}

function ranksIn({ levels }: Fit): number {
  return [...levels.values()].reduce((count, parts) => count + parts.length - 1, 0);
}

/** A level above them all, for a duty that nobody waits for. */
export function levelAbove(levels: Levels): readonly Expression[] {
  return [number(Math.max(0, ...[...levels.values()].map(([first]) => (first && literalOf(first)) ?? 0)) + 1)];
}

class Fitter {
  private trials = 0;
  private left: readonly Blocked[];

  constructor(
    private readonly watch: Watch,
    private readonly places: readonly Ledger[],
    private readonly prefersBlocking: boolean,
    private readonly budget: Budget,
  ) {
    this.left = watch.blocked;
  }

  fit(ledgers: readonly Ledger[]): Fit {
    const levels = new Map<Ledger, readonly Expression[]>();
    while (this.left.length > 0) {
      const group = this.nextGroup(ledgers.filter((ledger) => !levels.has(ledger)));
      if (!group) break;
      const isLowest = levels.size === 0 && [...group.keys()].every(({ guess }) => guess.declared?.kind === "mutex");
      const first = isLowest ? [ZERO] : levelAbove(levels);
      for (const [ledger, later] of group) levels.set(ledger, [...first, ...later]);
      this.left = this.left.filter((blocked) => !isJustified(group, blocked));
    }
    this.budget.charge("levels", this.trials);
    const top = levelAbove(levels);
    for (const ledger of ledgers) if (ledger.guess.declared && !levels.has(ledger)) levels.set(ledger, top);
    return { levels, left: this.left };
  }

  /** Some duties that share the first part of their level, each with the later parts. */
  private nextGroup(ledgers: readonly Ledger[]): Levels | undefined {
    const { watch, left } = this;
    const reach = (ledger: Ledger): number => left.filter((blocked) => [...dueFor(ledger, blocked)].length > 0).length;
    const useful = ledgers.filter((ledger) => reach(ledger) > 0);
    const owing = new Map(useful.map((ledger) => [ledger, left.filter(({ step }) => ledger.owedAt(step).size > 0)]));
    const free = useful.filter((ledger) => owing.get(ledger)?.length === 0);
    const [best] = free.toSorted((a, b) => +!a.guess.declared - +!b.guess.declared || reach(b) - reach(a));
    if (best) return new Map([[best, []]]);

    const first = (
      group: readonly Ledger[],
      options: Iterable<readonly (readonly Expression[])[]>,
    ): Levels | undefined => {
      const samples = [...new Set(group.flatMap((ledger) => owing.get(ledger) ?? []))];
      // No level helps a thread that itself owes all that is due.
      const hasOther = (blocked: Blocked): boolean =>
        group.some((ledger) => [...dueFor(ledger, blocked)].some((member) => !ledger.owedAt(blocked.step).has(member)));
      if (group.length === 0 || !samples.every(hasOther)) return undefined;
      for (const parts of options) {
        if (this.trials++ > MOST_TRIALS) break;
        const levels = new Map(group.map((ledger, at) => [ledger, parts[at] ?? []]));
        const failing = samples.findIndex((blocked) => !isJustified(levels, blocked));
        if (failing < 0) return levels;
        // What refutes one level is likely to refute the next.
        samples.unshift(...samples.splice(failing, 1));
      }
      return undefined;
    };
    const ranks = new Map(useful.map((ledger) => [ledger, ranksFor(watch, ledger.guess)]));
    const ranksOf = (ledger: Ledger): readonly Expression[] => ranks.get(ledger) ?? [];
    const ofThreads = useful.filter(({ guess }) => guess.team !== undefined || guess.isPlace || guess.declared);
    const others = useful.filter(({ guess }) => guess.declared?.kind !== "mutex");
    const different = others.filter(
      (it, at) => others.findIndex(({ fingerprint }) => fingerprint === it.fingerprint) === at,
    );
    const duties = [true, false].flatMap((hasIndex) =>
      different.filter(({ guess }) => (guess.index !== undefined) === hasIndex).slice(0, MOST_FOR_PAIRS),
    );
    const byBlocking = (group: readonly Ledger[]) => () =>
      first(
        group,
        ranksByBlocking(watch, group, left, this.places).map((ranks) => ranks.map((rank) => [rank])),
      );
    const alone = useful.filter((it) => different.includes(it) || it.guess.declared);
    const inPairs = (ranksOf: (ledger: Ledger) => readonly Expression[]) =>
      duties.flatMap((a, at) =>
        duties.slice(0, at).map((b) => () => first([b, a], pairsOf(ranksOf(b), ranksOf(a), interleavings))),
      );
    const plainRanksOf = (ledger: Ledger): Expression[] =>
      ranksOf(ledger).filter((rank) => !namesOf(rank).some((it) => watch.ghosts.showsThreads(it)));
    const attempts = [
      ...(this.prefersBlocking ? [byBlocking(ofThreads), byBlocking(useful)] : []),
      ...alone.map(
        (it) => () =>
          first(
            [it],
            ranksOf(it).map((rank) => [[rank]]),
          ),
      ),
      ...alone.map(
        (it) => () =>
          first(
            [it],
            pairsOf(ranksOf(it), ranksOf(it), (a, b) => [[[a, b]]]),
          ),
      ),
      byBlocking(ofThreads),
      ...(watch.ghosts.perThread.size > 0 ? inPairs(plainRanksOf) : []),
      ...inPairs(ranksOf),
      byBlocking(useful),
    ];
    for (const attempt of attempts) {
      const levels = attempt();
      if (levels) return levels;
    }
    return undefined;
  }
}

/** Two duties by their ranks, and either first where those are equal. */
function interleavings(p: Expression, q: Expression): Expression[][][] {
  return [
    [[p], [q]],
    [[p], [q, ONE]],
    [[p, ONE], [q]],
  ];
}

function* pairsOf<Each, Made>(
  some: readonly Each[],
  others: readonly Each[],
  make: (a: Each, b: Each) => readonly Made[],
): Generator<Made> {
  for (const a of some) for (const b of others) yield* make(a, b);
}
