// Ways to put one query to Z3. Each decides goals that the others leave open.

import { REMAINDER } from "./query";

export interface Attempt {
  readonly script: string;
  /** If not, the script assumes less than is true, and a model of it refutes nothing. */
  readonly isExact: boolean;
}

interface Settings {
  /** 2 is the older simplex, several times as quick here. 6 is better with products. */
  readonly arithmetic: 2 | 6;
  /** How deep instances of quantifiers may feed each other; 0 leaves them to models alone. */
  readonly matchingDepth: number;
  /** Remainders and quantifiers together are too much for Z3. */
  readonly abstractsRemainder: boolean;
}

const SETTINGS: readonly Settings[] = [
  { arithmetic: 2, matchingDepth: 3, abstractsRemainder: true },
  { arithmetic: 6, matchingDepth: 10, abstractsRemainder: false },
  { arithmetic: 6, matchingDepth: 0, abstractsRemainder: false },
];

/** Z3 does not count all the work of mending a model against a quantifier, so those rounds have their own bound. */
const MOST_MODEL_ROUNDS = 40;

const EXACT_REMAINDER = `(define-fun ${REMAINDER} ((a Int) (n Int)) Int (mod a n))`;

/** What a ring buffer needs of `a % n`, with no product in it: its range, and that near numbers differ in it. */
const ABSTRACT_REMAINDER = `(declare-fun ${REMAINDER} (Int Int) Int)
(assert (forall ((a Int) (n Int)) (! (=> (< 0 n) (and (<= 0 (${REMAINDER} a n)) (< (${REMAINDER} a n) n)))
  :pattern ((${REMAINDER} a n)))))
(assert (forall ((a Int) (b Int) (n Int)) (! (=> (and (< a b) (< b (+ a n))) (distinct (${REMAINDER} a n) (${REMAINDER} b n)))
  :pattern ((${REMAINDER} a n) (${REMAINDER} b n)))))`;

/** They share `budget`, a count of the solver's steps and no time, so an answer is the same on every machine. */
export function attemptsAt(query: string, budget: number): Attempt[] {
  // To Z3 a limit of 0 means none.
  const limit = Math.min(Math.max(1, Math.ceil(budget / SETTINGS.length)), 2 ** 32 - 1);
  const hasRemainder = query.includes(`(${REMAINDER} `);
  const hasQuantifier = query.includes("(forall ");
  const useful = SETTINGS.filter(({ matchingDepth }) => matchingDepth > 0 || hasQuantifier);
  return useful.map(({ arithmetic, matchingDepth, abstractsRemainder }) => {
    // Z3 keeps options from one context to the next, so every script sets them all.
    const options = Object.entries({
      "dump-models": true,
      rlimit: limit,
      "smt.arith.solver": arithmetic,
      "smt.mbqi.max_iterations": MOST_MODEL_ROUNDS,
      "smt.ematching": matchingDepth > 0,
      "smt.qi.eager_threshold": matchingDepth,
      "smt.qi.lazy_threshold": matchingDepth,
      // After a `push`, and with no fallback, Z3 uses its plain core. Its other tactics stop by the clock.
      "combined_solver.solver2_unknown": 0,
    }).map(([name, value]) => `(set-option :${name} ${value})`);
    const isAbstract = hasRemainder && hasQuantifier && abstractsRemainder;
    const remainder = !hasRemainder ? "" : isAbstract ? ABSTRACT_REMAINDER : EXACT_REMAINDER;
    const script = `${options.join("")}(push 1)${remainder}\n${query}\n(check-sat)`;
    return { script, isExact: !isAbstract };
  });
}
