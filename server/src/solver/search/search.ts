// Decides goals without Z3, which is slow to load and to ask, and poor at finding values that meet a quantifier.
// It is not trusted: it returns a theorem of the kernel, or values that it has put into every fact.

import { Model } from "../../logic/terms/model";
import { nth } from "../../logic/terms/nth";
import { FALSE, type Term, TRUE } from "../../logic/terms/term";
import { Theorem, Unjustified } from "../kernel";
import { Attempt, Lemmas } from "./lemmas";
import { Clause, type Meter } from "./parts";
import { Satisfier } from "./satisfier";
import { OutOfReach } from "./simplex";
import { valueAt } from "./valuation";

/** A step takes less time than one of Z3's, in which a budget is given. */
const STEPS_FOR_A_UNIT = 4;
/** Taking in a fact is not the work of the goal that happens to come next, so each adds this part of the budget. */
const SHARE_FOR_A_FACT = 1 / 4000;
/** About a frame's worth. Hovers, other files and newer edits get their turn in between. */
const STEPS_BETWEEN_PAUSES = 150_000;

/** Most proofs are found within so many rounds of instances. From then on, short ranges get a share of the steps. */
const PLAIN_ROUNDS = 12;
const SHORT_TURN = 100_000;
const PLAIN_TURN = 3 * SHORT_TURN;
const TURN_GROWTH = 1.5;

type Formulas = readonly (readonly Term[])[];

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

  /** The work of all questions so far. */
  get steps(): number {
    return this.meter.steps;
  }

  /** Whether the latest question used up its budget. */
  get isSpent(): boolean {
    return this.meter.steps >= this.meter.most;
  }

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
    const { meter, lemmas } = this;
    const formulas = [facts, further];
    const plain = new Attempt(further);
    let outcome = await this.pursue(plain, formulas, meter.most, PLAIN_ROUNDS);
    let short = outcome === "paused" ? lemmas.overShortRanges() : undefined;
    for (let scale = 1; outcome === "paused" && meter.steps < meter.most; scale *= TURN_GROWTH) {
      const found = short && (await this.pursue(short, formulas, meter.steps + scale * SHORT_TURN));
      if (typeof found === "object") return found;
      if (found === "stuck") short = undefined;
      outcome = await this.pursue(plain, formulas, meter.steps + scale * PLAIN_TURN);
    }
    return typeof outcome === "object" ? outcome : undefined;
  }

  /** It is stuck if its values do not meet the formulas, and yet no lemma is found that they break. */
  private async pursue(
    attempt: Attempt,
    formulas: Formulas,
    steps: number,
    rounds = Number.POSITIVE_INFINITY,
  ): Promise<Clause | Model | "paused" | "stuck"> {
    const { meter, satisfier, lemmas } = this;
    const last = Math.min(steps, meter.most);
    lemmas.pursue(attempt);
    while (meter.steps < last && attempt.quantifiedRounds < rounds) {
      await this.pauseIfDue();
      const outcome = satisfier.solve(Math.min(last, this.nextPause));
      if (outcome instanceof Clause) return outcome;
      if (outcome === "paused" || lemmas.refine()) continue;
      const { valuation, functions } = lemmas;
      if (!formulas.every((some) => some.every((formula) => valuation.value(formula) === 1))) return "stuck";
      return new Model((unknown, args) => BigInt(valueAt(functions.get(unknown) ?? [], args.map(Number))));
    }
    return "paused";
  }
}
