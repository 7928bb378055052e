// What the search works on: formulas that it takes to be true or false, integers that it gives values, and clauses that hold.

import { not } from "../../logic/terms/formula";
import type { Term } from "../../logic/terms/term";
import { Theorem } from "../kernel";

/** Counts the steps taken. They are no times, so a verdict is the same on every machine. */
export interface Meter {
  steps: number;
  most: number;
}

/** What a relevant literal or variable rests on. It is worked out when that is first relevant. */
export interface Meaning {
  readonly clauses: readonly Clause[];
  readonly variables: readonly Variable[];
}

/** A formula with no `not` around it, and what the search has noted of it. */
export class Atom {
  readonly positive: Literal = new Literal(this);
  level = 0;
  /** Its place on the trail. */
  position = 0;
  reason: Clause | undefined = undefined;
  activity = 0;
  wasTrue = false;
  isSeen = false;
  /** For a comparison: it says that this is at most `limit`. */
  variable: Variable | undefined = undefined;
  limit = 0;

  constructor(readonly term: Term) {}
}

export class Literal {
  readonly negation: Literal;
  isTrue = false;
  /** It is true, and what is assumed rests on it. The rest of the trail need not hold in a model. */
  isRelevant = false;
  /** The clauses to look at when this turns false. */
  readonly watchers: Clause[] = [];
  meaning: Meaning | undefined = undefined;

  constructor(
    readonly atom: Atom,
    negation?: Literal,
  ) {
    this.negation = negation ?? new Literal(atom, this);
  }

  get term(): Term {
    return this === this.atom.positive ? this.atom.term : not(this.atom.term);
  }
}

/** Why a clause holds. Most that are derived serve no proof, so the kernel sees them only once they do. */
type Grounds = Theorem | { readonly premises: readonly Clause[] } | { readonly weights: readonly number[] };

export class Clause {
  /** The first two are watched, so their order changes. */
  readonly literals: Literal[];

  constructor(
    readonly stated: readonly Literal[],
    private grounds: Grounds,
  ) {
    this.literals = stated.slice();
  }

  /** Replays its derivation in the kernel. */
  theorem(): Theorem {
    const pending: Clause[] = [this];
    for (let clause = pending.pop(); clause; clause = pending.pop()) {
      const { grounds, stated } = clause;
      if (grounds instanceof Theorem) continue;
      if ("weights" in grounds) {
        const bounds = stated.map(({ negation }, at) => [BigInt(grounds.weights[at] ?? 0), negation.term] as const);
        clause.grounds = Theorem.sumOfBounds(bounds);
        continue;
      }
      const premises = grounds.premises.map((premise) => premise.grounds);
      if (premises.every((premise) => premise instanceof Theorem)) {
        const cases = stated.map(({ term }) => term);
        clause.grounds = Theorem.resolution(cases, premises);
      } else {
        pending.push(clause);
        for (const premise of grounds.premises) if (!(premise.grounds instanceof Theorem)) pending.push(premise);
      }
    }
    return this.grounds as Theorem;
  }
}

export interface Sum {
  readonly variables: Variable[];
  readonly coefficients: number[];
}

/** `scale` times `basic` is the sum. */
export interface Row extends Sum {
  basic: Variable;
  scale: number;
}

/** An integer term: a sum with no constant, or else one that the simplex method does not look into. */
export class Variable {
  isRelevant = false;
  meaning: Meaning | undefined = undefined;
  /** The comparisons of it, in the order of their limits. */
  readonly comparisons: Atom[] = [];
  value = 0;
  lower = Number.NEGATIVE_INFINITY;
  upper = Number.POSITIVE_INFINITY;
  lowerReason: Literal | undefined = undefined;
  upperReason: Literal | undefined = undefined;
  row: Row | undefined = undefined;
  readonly column: Row[] = [];
  /** A sum is in the tableau only while it may matter. */
  isInTableau: boolean;
  isSuspect = false;
  /** Its place in the row that is being added to. */
  place = -1;

  constructor(
    readonly term: Term,
    readonly sum: Sum | undefined,
  ) {
    this.isInTableau = !sum;
  }

  get current(): number {
    return this.isInTableau || !this.sum ? this.value : total(this.sum);
  }
}

export function total({ variables, coefficients }: Sum): number {
  let sum = 0;
  for (let at = 0; at < variables.length; at++) sum += (coefficients[at] as number) * (variables[at] as Variable).value;
  return sum;
}
