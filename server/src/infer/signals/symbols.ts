// The symbols in polynomials, and how to say a polynomial in the names that are in scope somewhere.
// A symbol is the name of a constant, or else starts with `#`.

import {
  constant,
  minus,
  numberOf,
  type Polynomial,
  replacing,
  same,
  solveFor,
  substitute,
  symbol,
  symbolsOf,
  textOfPolynomial,
  ZERO,
} from "../../fixes/polynomial";
import type { Survey } from "./variables";

export const PARAMETER = "#parameter";

/** What a thread knows at one place. An array stands for the one cell of it that the thread writes. */
export interface Knowledge {
  readonly values: ReadonlyMap<string, Polynomial>;
  /** The parameters and loop counters in scope, by which annotations speak of everything else. */
  readonly basis: readonly string[];
}

export const NOTHING: Knowledge = { values: new Map(), basis: [] };

export class Symbols {
  /** The argument for each parameter's symbol. */
  protected readonly argumentsBySymbol = new Map<string, Polynomial>();

  constructor(readonly survey: Survey) {}

  /** With each parameter replaced by its argument, or else as `except` says. */
  resolved(polynomial: Polynomial, except?: ReadonlyMap<string, Polynomial>): Polynomial {
    return substitute(polynomial, (name) => {
      const argument = this.argumentsBySymbol.get(name);
      return except?.get(name) ?? (argument && this.resolved(argument, except));
    });
  }

  /** Its value, if that follows from the arguments and the fixed constants. */
  fixedValue(polynomial: Polynomial): bigint | undefined {
    const withConstants = substitute(this.resolved(polynomial), (name) => {
      const value = this.survey.constant(name);
      return typeof value === "bigint" ? constant(value) : undefined;
    });
    return numberOf(withConstants);
  }

  /** In the names that may be written at a place, if they can say it. */
  express(polynomial: Polynomial | undefined, { values, basis }: Knowledge): string | undefined {
    if (!polynomial) return undefined;
    const parameters = new Map<string, Polynomial>();
    for (const name of basis) {
      const [only] = symbolsOf(values.get(name) ?? ZERO);
      if (only?.startsWith(PARAMETER) && same(values.get(name), symbol(only))) parameters.set(only, symbol(name));
    }
    const solved: [string, Polynomial][] = [];
    const rewrite = (term: Polynomial): Polynomial =>
      solved.reduce((result, [name, value]) => replacing(result, name, value), this.resolved(term));
    const named = (term: Polynomial): Polynomial => rewrite(this.resolved(term, parameters));
    for (const name of basis) {
      const value = values.get(name) ?? ZERO;
      const isParameter = parameters.has(symbolsOf(value)[0] ?? "") && value.size === 1;
      const meaning = isParameter ? rewrite(value) : named(value);
      const alias = isParameter ? symbolsOf(meaning).find((other) => same(meaning, symbol(other))) : undefined;
      const unknown = symbolsOf(meaning).findLast((other) => other.startsWith("#")) ?? alias;
      const solution = unknown === undefined ? undefined : solveFor(unknown, minus(meaning, symbol(name)));
      if (unknown !== undefined && solution) solved.push([unknown, solution]);
    }
    const result = named(polynomial);
    return symbolsOf(result).some((name) => name.startsWith("#")) ? undefined : textOfPolynomial(result);
  }
}
