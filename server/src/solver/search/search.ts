// Decides goals without Z3, which is slow to load and to ask, and poor at finding values that meet a quantifier.
// It is not trusted: it returns a theorem of the kernel, or values that it has put into every fact.

import { Model } from "../../logic/terms/model";
import { nth } from "../../logic/terms/nth";
import { FALSE, type Term, TRUE } from "../../logic/terms/term";
import { Theorem, Unjustified } from "../kernel";
import { Lemmas } from "./lemmas";
import { Clause, type Meter } from "./parts";
import { Satisfier } from "./satisfier";
import { OutOfReach } from "./simplex";
import { valueAt } from "./valuation";

/** A step takes less time than one of Z3's, in which a budget is given. */
const STEPS_FOR_A_UNIT = 2;
/** Taking in a fact is not the work of the goal that happens to come next, so each adds this part of the budget. */
const SHARE_FOR_A_FACT = 1 / 2000;
/** About a frame's worth. Hovers, other files and newer edits get their turn in between. */
const STEPS_BETWEEN_PAUSES = 150_000;

export class Search {
  private readonly meter: Meter = { steps: 0, most: 0 };
  private satisfier = new Satisfier(this.meter);
  private lemmas = new Lemmas(this.satisfier, this.meter);
  /** For each of the satisfier's assumptions, which of the facts it is. */
  private places: number[] = [];
  /** How many of the facts it has been given. */
  private given = 0;
  private nextPause = STEPS_BETWEEN_PAUSES;

  constructor(private readonly signal: AbortSignal | undefined) {}

  /** Only the first `count` of the facts will be as they were. */
  retain(count: number): void {
    this.given = Math.min(this.given, count);
    while ((this.places.at(-1) ?? -1) >= count) this.places.pop();
  }

  /** A theorem that denies some of the facts and `further`, or values that meet them all, or nothing. */
  async satisfy(
    facts: readonly Term[],
    further: readonly Term[],
    budget: number,
  ): Promise<Theorem | Model | undefined> {
    if (further.includes(FALSE)) return Theorem.truth();
    await this.pauseIfDue();
    const steps = budget * STEPS_FOR_A_UNIT * (1 + (facts.length - this.given) * SHARE_FOR_A_FACT);
    this.meter.most = this.meter.steps + steps;
    try {
      const outcome = this.assume(facts, further) ?? (await this.solve(facts, further));
      return outcome instanceof Clause ? outcome.theorem() : outcome;
    } catch (error) {
      // A term may be deeper than the stack, and a sum in doubles may be off.
      if (!(error instanceof OutOfReach || error instanceof RangeError || error instanceof Unjustified)) throw error;
      this.satisfier = new Satisfier(this.meter);
      this.lemmas = new Lemmas(this.satisfier, this.meter);
      this.retain(0);
      return undefined;
    }
  }

  private async pauseIfDue(): Promise<void> {
    if (this.meter.steps < this.nextPause) return;
    this.nextPause = this.meter.steps + STEPS_BETWEEN_PAUSES;
    await new Promise((resume) => setTimeout(resume));
    this.signal?.throwIfAborted();
  }

  private assume(facts: readonly Term[], further: readonly Term[]): Clause | Theorem | undefined {
    const { satisfier, places } = this;
    satisfier.retain(places.length);
    this.lemmas.startOver();
    for (; this.given < facts.length; this.given++) {
      const fact = nth(facts, this.given);
      if (fact === TRUE) continue;
      if (fact === FALSE) return Theorem.truth();
      const blamed = satisfier.assume(fact);
      if (blamed) return blamed;
      places.push(this.given);
    }
    for (const formula of further) {
      const blamed = formula === TRUE ? undefined : satisfier.assume(formula);
      if (blamed) return blamed;
    }
    return undefined;
  }

  private async solve(facts: readonly Term[], further: readonly Term[]): Promise<Clause | Model | undefined> {
    const { meter, satisfier, lemmas } = this;
    while (meter.steps < meter.most) {
      await this.pauseIfDue();
      const outcome = satisfier.solve(Math.min(meter.most, this.nextPause));
      if (outcome instanceof Clause) return outcome;
      if (outcome === "paused") continue;
      if (lemmas.refine()) continue;
      const { valuation, functions } = lemmas;
      if (![...facts, ...further].every((fact) => valuation.value(fact) === 1)) return undefined;
      return new Model((unknown, args) => BigInt(valueAt(functions.get(unknown) ?? [], args.map(Number))));
    }
    return undefined;
  }
}
