// The values with which a goal fails.

import type { Index } from "./family";
import { rewrite } from "./rewrite";
import { integer, isLiteral, subterms, type Term, type Terms, TRUE, truth, VAST_PRODUCT } from "./term";

/** Far above the level of any quantifier, whose nesting the parser limits. */
const PROBE_LEVEL = 256n;

/** A witness is a nicety, so its search stays short. */
const MOST_TRIES = 2000;

/** In words. Forty squarings of 2 would fill the memory. */
const HEAVIEST_FACTOR = 1000;
/** A longer number is shown by its two ends. */
const MOST_DIGITS = 40;

export class Model {
  private readonly values = new Map<Term, Term>();

  /** `interpret` gives an unknown function's value, with 0 and 1 for truth values. */
  constructor(readonly interpret: (unknown: bigint, args: readonly bigint[]) => bigint | undefined) {}

  /** The term with the model's values put in: a literal, unless it has a quantifier or the model a gap. */
  reduce(term: Term): Term {
    const pending = subterms([term], (inner) => !this.values.has(inner));
    const lookUp = (inner: Term, args: readonly Term[]): Term | undefined => {
      if (inner.operator !== "unknown" || !args.every(isLiteral)) return undefined;
      if (inner.value === VAST_PRODUCT) {
        const isSmall = args.every(({ weight }) => weight <= HEAVIEST_FACTOR);
        return isSmall ? integer(args.reduce((product, { value }) => product * value, 1n)) : undefined;
      }
      const value = this.interpret(
        inner.value,
        args.map((arg) => arg.value),
      );
      if (value === undefined) return undefined;
      return inner.sort === "int" ? integer(value) : truth(value !== 0n);
    };
    return rewrite(term, pending, lookUp, this.values);
  }

  value(term: Term): bigint | undefined {
    const reduced = this.reduce(term);
    return isLiteral(reduced) ? reduced.value : undefined;
  }

  holds(term: Term): boolean {
    return this.reduce(term) === TRUE;
  }

  text(term: Term): string | undefined {
    const reduced = this.reduce(term);
    if (!isLiteral(reduced)) return undefined;
    const { key } = reduced;
    const digits = key.replace("-", "").length;
    return digits > MOST_DIGITS ? `${key.slice(0, 10)}…${key.slice(-10)} (${digits} digits)` : key;
  }

  /** An index that satisfies a condition, sought near zero and near the numbers that the condition compares with. */
  find(terms: Terms, arity: number, conditionAt: (index: Index) => Term): Index | undefined {
    const probe = Array.from({ length: arity }, (_, place) => probeAt(terms, place));
    const limits = subterms([this.reduce(conditionAt(probe))]).flatMap(({ operator, value }) =>
      operator === "atMost" || operator === "equals" ? [value, value + 1n, value - 1n] : [],
    );
    const candidates = [...new Set([0n, 1n, 2n, ...limits, -1n])].map(integer);
    let tries = MOST_TRIES;
    const extend = (index: Index): Index | undefined => {
      if (index.length === arity) return tries-- > 0 && this.holds(conditionAt(index)) ? index : undefined;
      for (const candidate of candidates) {
        const found = tries > 0 ? extend([...index, candidate]) : undefined;
        if (found) return found;
      }
      return undefined;
    };
    return extend([]);
  }
}

/** A variable that no model gives a value. */
function probeAt(terms: Terms, place: number): Term {
  return terms.intern({ operator: "bound", sort: "int", args: [], value: PROBE_LEVEL + BigInt(place) });
}
