// The rules by which the search must show a goal. Only this file can make a `Theorem`, so a slip in the search can lose
// a proof, but cannot make one.

import { add, combine, divide, linear, multiply, remainder, subtract } from "../logic/terms/arithmetic";
import { atMost, equal, less, not } from "../logic/terms/formula";
import { rewrite, withArguments } from "../logic/terms/rewrite";
import { FALSE, integer, isLiteral, make, subterms, type Term, TRUE, VAST_PRODUCT, ZERO } from "../logic/terms/term";

/** A rule was applied where it does not hold. */
export class Unjustified extends Error {}

/** At least one of `cases` holds, whatever the unknowns are, given that each witness is chosen as `unfolding` says. */
export class Theorem {
  readonly #cases: readonly Term[];

  private constructor(cases: readonly Term[]) {
    this.#cases = cases.filter((term) => term !== FALSE);
  }

  get cases(): readonly Term[] {
    return this.#cases;
  }

  static truth(): Theorem {
    return new Theorem([TRUE]);
  }

  /** What a formula says of its parts. */
  static unfolding(formula: Term): Theorem[] {
    insist(formula.sort === "bool");
    const isDenied = formula.operator === "not";
    const atom = isDenied ? not(formula) : formula;
    const gives = (...cases: readonly Term[]): Theorem => new Theorem([not(formula), ...cases]);
    const conjunction = (parts: readonly Term[]): Theorem[] =>
      isDenied ? [new Theorem([atom, ...parts.map(not)])] : parts.map((part) => gives(part));
    switch (atom.operator) {
      case "and":
        return conjunction(atom.args);
      case "equals":
        return conjunction(boundsIn(atom));
      case "ite": {
        const side = (at: number): Term => (isDenied ? not(argument(atom, at)) : argument(atom, at));
        return [gives(not(argument(atom, 0)), side(1)), gives(argument(atom, 0), side(2))];
      }
      case "forall":
        // A new unknown, the witness, stands for a value at which the body fails, if there is one.
        return isDenied && atom.owner ? [gives(not(bodyAt(atom, atom.owner.fresh("int"))))] : [];
      default:
        return [];
    }
  }

  /** What a comparison says of a choice in its sum, it says of the side that is chosen. */
  static chosenSide(formula: Term, choice: Term): [Theorem, Theorem] {
    const isDenied = formula.operator === "not";
    const atom = isDenied ? not(formula) : formula;
    insist((atom.operator === "atMost" || atom.operator === "equals") && choice.operator === "ite");
    const { constant, summands } = linear(argument(atom, 0));
    const unless = (otherwise: Term, side: Term): Theorem => {
      const parts = summands.map(([factor, term]) => [factor, term === choice ? side : term] as const);
      const compared = withArguments(atom, [combine(parts, constant)]);
      return new Theorem([not(formula), otherwise, isDenied ? not(compared) : compared]);
    };
    const condition = argument(choice, 0);
    return [unless(not(condition), argument(choice, 1)), unless(condition, argument(choice, 2))];
  }

  static instance(quantifier: Term, index: Term): Theorem {
    return new Theorem([not(quantifier), bodyAt(quantifier, index)]);
  }

  /** What an integer term is, in linear terms. */
  static definition(term: Term): Theorem[] {
    return definingCases(term).map((cases) => new Theorem(cases));
  }

  /** A function gives equal results for equal arguments. */
  static congruence(a: Term, b: Term): Theorem {
    const isFunction = ["unknown", "product", "div", "mod"].includes(a.operator);
    insist(isFunction && a.operator === b.operator && a.value === b.value && a.args.length === b.args.length);
    return new Theorem([...a.args.map((arg, at) => not(equal(arg, argument(b, at)))), equal(a, b)]);
  }

  /** For the product of `x` and `y`: the sign of `(x - p) * (y - q)` follows from those of its factors. */
  static tangents(product: Term, p: bigint, q: bigint): Theorem[] {
    const [x, y] = factorsOf(product);
    const [dx, dy] = [subtract(x, integer(p)), subtract(y, integer(q))];
    const both = add(product, multiply(integer(-q), x), multiply(integer(-p), y), integer(p * q));
    const isNegative = (sign: bigint, term: Term): Term => less(combine([[sign, term]]), ZERO);
    return [1n, -1n].flatMap((s) =>
      [1n, -1n].map((t) => new Theorem([isNegative(s, dx), isNegative(t, dy), not(isNegative(s * t, both))])),
    );
  }

  /** `a - a % n` is a multiple of `n`, and so is the difference of two such. None lies between `k * n` and the next. */
  static multiple(first: Term, second: Term | undefined, k: bigint): Theorem {
    const n = argument(first, 1);
    const roundedDown = (term: Term): Term => {
      insist(term.operator === "mod" && argument(term, 1).key === n.key);
      return subtract(argument(term, 0), term);
    };
    const multiple = subtract(roundedDown(first), second ? roundedDown(second) : ZERO);
    return new Theorem([
      atMost(n, ZERO),
      atMost(multiple, combine([[k, n]])),
      atMost(combine([[k + 1n, n]]), multiple),
    ]);
  }

  /** Farkas's lemma: bounds cannot all hold if, each times its weight, they add up to `0 <= -1` or worse. */
  static sumOfBounds(bounds: readonly (readonly [weight: bigint, bound: Term])[]): Theorem {
    const totals = new Map<Term, bigint>();
    let slack = 0n;
    for (const [weight, bound] of bounds) {
      const isLower = bound.operator === "not";
      const atom = isLower ? not(bound) : bound;
      insist(weight > 0n && atom.operator === "atMost");
      const { constant, summands } = linear(argument(atom, 0));
      const factor = isLower ? -weight : weight;
      slack += factor * ((isLower ? atom.value + 1n : atom.value) - constant);
      for (const [coefficient, term] of summands) totals.set(term, (totals.get(term) ?? 0n) + factor * coefficient);
    }
    insist(slack < 0n && [...totals.values()].every((total) => total === 0n));
    return new Theorem(bounds.map(([, bound]) => not(bound)));
  }

  /** Were all of `cases` false, each premise in turn would have one case left, until one had none. */
  static resolution(cases: readonly Term[], premises: readonly Theorem[]): Theorem {
    const refuted = new Set(cases);
    for (const premise of premises) {
      const [left, ...others] = premise.#cases.filter((term) => !refuted.has(term));
      if (!left) return new Theorem(cases);
      insist(others.every((other) => other === left));
      refuted.add(not(left));
    }
    insist(cases.some((term) => refuted.has(not(term))));
    return new Theorem(cases);
  }
}

/** An equation as two bounds. They are made outright, as `atMost` would decide some by the range of the sum. */
function boundsIn(formula: Term): Term[] {
  if (formula.operator !== "equals") return [formula];
  const upTo = (value: bigint): Term => make({ operator: "atMost", sort: "bool", args: formula.args, value });
  return [upTo(formula.value), not(upTo(formula.value - 1n))];
}

function definingCases(term: Term): Term[][] {
  if (term.operator === "ite") {
    const condition = argument(term, 0);
    const unless = (otherwise: Term, side: Term): Term[][] =>
      boundsIn(equal(term, side)).map((bound) => [otherwise, bound]);
    return [...unless(not(condition), argument(term, 1)), ...unless(condition, argument(term, 2))];
  }
  if (term.operator === "sealed") {
    // Made outright, as `equal` would seal so long a sum again.
    const { constant, summands } = linear(argument(term, 0));
    const args = [...summands.map(([, summand]) => summand), term];
    const coefficients = [...summands.map(([coefficient]) => coefficient), -1n];
    const difference = make({ operator: "sum", sort: "int", args, coefficients, value: 0n });
    return [[make({ operator: "equals", sort: "bool", args: [difference], value: -constant })]];
  }
  if (term.operator !== "div" && term.operator !== "mod") return [];
  const [a, n] = [argument(term, 0), argument(term, 1)];
  const isZero = equal(n, ZERO);
  const left = subtract(a, multiply(n, divide(a, n)));
  const inRange = (rest: Term): Term[][] => [
    [isZero, atMost(ZERO, rest)],
    [atMost(n, ZERO), less(rest, n)],
    [atMost(ZERO, n), less(add(rest, n), ZERO)],
  ];
  if (isLiteral(n)) return term.operator === "div" ? inRange(left) : [[isZero, equal(term, left)]];
  // As for a literal zero. Each divisor has a goal that it is not zero.
  const byZero = [not(isZero), equal(term, ZERO)];
  return [byZero, ...(term.operator === "div" ? [[isZero, equal(remainder(a, n), left)]] : inRange(term))];
}

export function isProduct({ operator, value }: Term): boolean {
  return operator === "product" || (operator === "unknown" && value === VAST_PRODUCT);
}

export function factorsOf(product: Term): [Term, Term] {
  insist(isProduct(product));
  const half = product.args.length >> 1;
  return [product.args.slice(0, half).reduce(multiply), product.args.slice(half).reduce(multiply)];
}

function bodyAt(quantifier: Term, index: Term): Term {
  insist(quantifier.operator === "forall" && quantifier.freeLevels === 0n);
  insist(index.sort === "int" && index.freeLevels === 0n);
  const body = argument(quantifier, 0);
  const changing = subterms([body], ({ freeLevels }) => (freeLevels & (1n << quantifier.value)) !== 0n);
  return rewrite(body, changing, (term) => (term.operator === "bound" ? index : undefined));
}

function argument(term: Term, at: number): Term {
  const arg = term.args[at];
  if (!arg) throw new Unjustified();
  return arg;
}

function insist(condition: boolean): void {
  if (!condition) throw new Unjustified();
}
