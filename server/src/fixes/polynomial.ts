// Integer polynomials over named symbols: what the analysis of counters knows values as.

/** Coefficients, none zero, by monomial: its symbols in order, joined by spaces. The constant term has no symbols. */
export type Polynomial = ReadonlyMap<string, bigint>;

export const ZERO: Polynomial = new Map();
export const ONE = constant(1n);

export function constant(value: bigint): Polynomial {
  return new Map(value === 0n ? [] : [["", value]]);
}

export function symbol(name: string): Polynomial {
  return new Map([[name, 1n]]);
}

export function plus(...terms: readonly Polynomial[]): Polynomial {
  const sum = new Map<string, bigint>();
  for (const [monomial, coefficient] of terms.flatMap((term) => [...term])) {
    const total = (sum.get(monomial) ?? 0n) + coefficient;
    if (total === 0n) sum.delete(monomial);
    else sum.set(monomial, total);
  }
  return sum;
}

export function minus(a: Polynomial, b: Polynomial): Polynomial {
  return plus(a, times(constant(-1n), b));
}

export function times(a: Polynomial, b: Polynomial): Polynomial {
  const products = [...a].flatMap(([left, x]) =>
    [...b].map(([right, y]) => new Map([[[...factorsOf(left), ...factorsOf(right)].sort().join(" "), x * y]])),
  );
  return plus(...products);
}

export function same(a: Polynomial | undefined, b: Polynomial | undefined): boolean {
  return a !== undefined && b !== undefined && minus(a, b).size === 0;
}

function factorsOf(monomial: string): readonly string[] {
  return monomial === "" ? [] : monomial.split(" ");
}

export function symbolsOf(polynomial: Polynomial): readonly string[] {
  return [...new Set([...polynomial.keys()].flatMap(factorsOf))];
}

export function degreeOf(polynomial: Polynomial): number {
  return Math.max(0, ...[...polynomial.keys()].map((monomial) => factorsOf(monomial).length));
}

/** Its value, if it has no symbols. */
export function numberOf(polynomial: Polynomial): bigint | undefined {
  return degreeOf(polynomial) === 0 ? (polynomial.get("") ?? 0n) : undefined;
}

export function substitute(polynomial: Polynomial, replace: (symbol: string) => Polynomial | undefined): Polynomial {
  const terms = [...polynomial].map(([monomial, coefficient]) =>
    factorsOf(monomial).reduce((term, name) => times(term, replace(name) ?? symbol(name)), constant(coefficient)),
  );
  return plus(...terms);
}

export function replacing(polynomial: Polynomial, name: string, value: Polynomial): Polynomial {
  return substitute(polynomial, (other) => (other === name ? value : undefined));
}

/** What a symbol must be for the polynomial to be zero, if it stands there alone and once, with either sign. */
export function solveFor(name: string, polynomial: Polynomial): Polynomial | undefined {
  const sign = polynomial.get(name) ?? 0n;
  if (abs(sign) !== 1n) return undefined;
  const solution = minus(symbol(name), times(constant(sign), polynomial));
  return symbolsOf(solution).includes(name) ? undefined : solution;
}

export function valueAt(polynomial: Polynomial, values: ReadonlyMap<string, bigint>): bigint | undefined {
  let sum = 0n;
  for (const [monomial, coefficient] of polynomial) {
    let term = coefficient;
    for (const name of factorsOf(monomial)) {
      const value = values.get(name);
      if (value === undefined) return undefined;
      term *= value;
    }
    sum += term;
  }
  return sum;
}

/** As a person would write it: what is added before what is subtracted, and the number last. */
export function textOfPolynomial(polynomial: Polynomial): string {
  const terms = [...polynomial].toSorted(
    ([a, x], [b, y]) => Number(x < 0n) - Number(y < 0n) || factorsOf(b).length - factorsOf(a).length,
  );
  const number = terms.findIndex(([monomial]) => monomial === "");
  if (number > 0) terms.push(...terms.splice(number, 1));
  const text = terms.map(([monomial, coefficient]) => {
    const size = abs(coefficient) === 1n && monomial !== "" ? [] : [abs(coefficient)];
    return ` ${coefficient < 0n ? "-" : "+"} ${[...size, ...factorsOf(monomial)].join(" * ")}`;
  });
  return text.join("").replace(/^ \+ /, "").replace(/^ - /, "-") || "0";
}

export function abs(value: bigint): bigint {
  return value < 0n ? -value : value;
}
