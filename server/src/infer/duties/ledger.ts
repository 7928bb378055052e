// Step 3: try a duty on the runs. What a thread owes is what it, and the threads that it starts, will take off the amount.

import { namesOf } from "../formula";
import type { Step } from "../run/machine";
import type { Run } from "../run/scheduler";
import { type Locals, NO_LOCALS, numbersFrom, type Store, valueIn } from "../run/store";
import type { Watch } from "../watch/watch";
import type { Guess } from "./guesses";

/** How many of each member, if any. A duty with no index has the member 0. */
export type Counts = ReadonlyMap<number, number>;

const NOTHING: Counts = new Map();

/** The members looked at reach this far past the numbers that a run ends with, and past the cells that it writes. */
const MARGIN = 3;

export class Ledger {
  private readonly owed: Counts[] = [];
  private readonly amounts = new Map<string, Counts>();
  private readonly scopes = new Map<number, Locals>();

  private hash: number | undefined;

  private constructor(
    readonly guess: Guess,
    private readonly watch: Watch,
    private readonly members: readonly number[],
  ) {}

  /** Those that can be kept: nothing is left at the end of a run, and no thread takes off more than it has put on or been given. */
  static keep(watch: Watch, guesses: readonly Guess[]): Ledger[] {
    const { runs } = watch.trace;
    const scalars = [...watch.program.globals.keys()];
    const largest = Math.max(0, ...runs.map(({ end }) => Math.max(...scalars.map((name) => end.get(name) || 0))));
    const cells = [...watch.trace.writers.values()]
      .flat()
      .flatMap(({ writes }) => writes.map(({ index }) => index ?? 0));
    const indexes = numbersFrom(-MARGIN, cells.reduce((a, b) => Math.max(a, b), largest) + MARGIN);
    const alike = [...new Set(runs.map(({ start }) => start))].flatMap((it) =>
      runs.filter(({ start }) => start === it),
    );
    return guesses
      .map((guess) => new Ledger(guess, watch, guess.index === undefined ? [0] : indexes))
      .filter((ledger) => runs.every(({ end }) => ledger.amountIn(end).size === 0) && ledger.goBackward(alike));
  }

  /** Just before a step, by its thread. */
  owedAt(step: Step): Counts {
    return this.owed[this.watch.trace.places.get(step) ?? -1] ?? NOTHING;
  }

  amountIn(store: Store): Counts {
    let counts = this.amounts.get(store.key);
    if (!counts) {
      const found = new Map<number, number>();
      for (const member of this.members) {
        const amount = valueIn(this.guess.amount, store, this.scopeOf(member));
        if (amount > 0) found.set(member, amount);
      }
      counts = found;
      this.amounts.set(store.key, counts);
    }
    return counts;
  }

  /** The same for two duties that the runs do not tell apart. */
  get fingerprint(): number {
    this.hash ??= this.owed.reduce((sum, counts) => {
      let hash = Math.imul(sum, 33);
      for (const [member, count] of counts) hash += Math.imul(member + 1, 7919) * count;
      return hash | 0;
    }, 0);
    return this.hash;
  }

  scopeOf(member: number): Locals {
    const { index } = this.guess;
    if (index === undefined) return NO_LOCALS;
    if (!this.scopes.has(member)) this.scopes.set(member, new Map([[index, member]]));
    return this.scopes.get(member) ?? NO_LOCALS;
  }

  private goBackward(runs: readonly Run[]): boolean {
    const [{ places }, { instructions }] = [this.watch.trace, this.watch.code];
    const read = namesOf(this.guess.amount);
    let isEverOwed = false;
    const given = new Map<string, Counts>();
    this.owed.length = places.size;
    for (const { steps, forks, start } of runs) {
      const threads = forks.map(() => NOTHING);
      const first = (steps[0] && places.get(steps[0])) ?? 0;
      for (let at = steps.length - 1, step = steps[at]; step; step = steps[--at]) {
        let owed = threads[step.thread] ?? NOTHING;
        if (step.child) {
          // What a new thread is given must follow from its locals, and cannot turn on the schedule.
          const share = threads[forks.indexOf(step)] ?? NOTHING;
          const key = `${start.key} ${instructions.indexOf(step.frame.at)} ${[...step.child.locals.values()]}`;
          if (sum(share, -1, given.get(key) ?? share).size > 0 && !this.guess.declared) return false;
          given.set(key, share);
          owed = sum(owed, 1, share);
        }
        if (step.before !== step.after && step.writes.some(({ variable }) => read.includes(variable))) {
          owed = sum(sum(owed, 1, this.amountIn(step.before)), -1, this.amountIn(step.after));
          for (const count of owed.values()) if (count < 0) return false;
          isEverOwed ||= owed.size > 0;
        }
        threads[step.thread] = owed;
        this.owed[first + at] = owed;
      }
    }
    return isEverOwed || this.guess.declared !== undefined;
  }
}

export function sum(counts: Counts, factor: number, more: Counts): Counts {
  if (more.size === 0) return counts;
  const total = new Map(counts);
  for (const [member, count] of more) {
    const value = (total.get(member) ?? 0) + factor * count;
    if (value === 0) total.delete(member);
    else total.set(member, value);
  }
  return total;
}
