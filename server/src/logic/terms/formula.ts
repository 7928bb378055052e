// Truth-valued terms and the choice between two terms. What is plain is decided here, and never reaches the solver.

import { add, combine, euclideanQuotient, linear, type Summand, subtract } from "./arithmetic";
import { nth } from "./nth";
import { FALSE, integer, isLiteral, make, ONE, same, type Term, TRUE, truth } from "./term";

/** A longer conjunction is not copied into one that holds it, so that growing one stays cheap. */
const LONGEST_MERGED_CONJUNCTION = 16;

export function not(term: Term): Term {
  if (isLiteral(term)) return truth(term === FALSE);
  const [inner] = term.args;
  if (term.operator === "not" && inner) return inner;
  term.negation ??= make({ operator: "not", sort: "bool", args: [term], value: 0n });
  return term.negation;
}

export function conjunctsOf(term: Term): readonly Term[] {
  return term.operator === "and" ? term.args : [term];
}

export function all(terms: readonly Term[]): Term {
  const given = new Set(
    terms.flatMap((term) => (term.args.length <= LONGEST_MERGED_CONJUNCTION ? conjunctsOf(term) : term)),
  );
  given.delete(TRUE);
  if (given.has(FALSE)) return FALSE;
  for (const term of given) {
    if (term.operator !== "not") continue;
    // Beside `a`, the conjunct `!(a && b)` is `!b`; beside `!a` it says nothing.
    const denied = conjunctsOf(not(term));
    const open = denied.filter((part) => !given.has(part));
    if (open.length === 0) return FALSE;
    if (denied.length === 1 || given.size > LONGEST_MERGED_CONJUNCTION) continue;
    const isMet = open.some((part) => given.has(not(part)));
    if (isMet || open.length < denied.length) {
      given.delete(term);
      return all([...given, isMet ? TRUE : not(all(open))]);
    }
  }
  const args = [...given].sort((a, b) => a.id - b.id);
  return args.length > 1 ? make({ operator: "and", sort: "bool", args, value: 0n }) : (args[0] ?? TRUE);
}

export function any(terms: readonly Term[]): Term {
  return not(all(terms.map(not)));
}

export function and(...terms: readonly Term[]): Term {
  return all(terms);
}

export function or(...terms: readonly Term[]): Term {
  return any(terms);
}

export function implies(premise: Term, conclusion: Term): Term {
  return premise === TRUE ? conclusion : not(and(premise, not(conclusion)));
}

export function ite(condition: Term, whenTrue: Term, whenFalse: Term): Term {
  if (isLiteral(condition)) return condition === TRUE ? whenTrue : whenFalse;
  if (same(whenTrue, whenFalse)) return whenTrue;
  if (condition.operator === "not") return ite(not(condition), whenFalse, whenTrue);
  if (whenTrue.sort === "int") return integerIte(condition, whenTrue, whenFalse);
  if (isLiteral(whenTrue)) return whenTrue === TRUE ? or(condition, whenFalse) : and(not(condition), whenFalse);
  if (isLiteral(whenFalse)) return whenFalse === TRUE ? implies(condition, whenTrue) : and(condition, whenTrue);
  return make({ operator: "ite", sort: "bool", args: [condition, whenTrue, whenFalse], value: 0n });
}

/** What both sides share moves out, so that many branches in a row give a sum of bounded terms and no tree of cases. */
function integerIte(condition: Term, whenTrue: Term, whenFalse: Term): Term {
  const others = linear(whenFalse).summands;
  const shared = combine(linear(whenTrue).summands.filter(([p, x]) => others.some(([q, y]) => p === q && x === y)));
  const a = subtract(whenTrue, shared);
  const b = subtract(whenFalse, shared);
  const min = a.min === undefined || b.min === undefined ? undefined : (a.min < b.min ? a : b).min;
  const max = a.max === undefined || b.max === undefined ? undefined : (a.max > b.max ? a : b).max;
  return add(shared, make({ operator: "ite", sort: "int", args: [condition, a, b], value: 0n, min, max }));
}

export function atMost(a: Term, b: Term): Term {
  const difference = subtract(a, b);
  if (difference.max !== undefined && difference.max <= 0n) return TRUE;
  if (difference.min !== undefined && difference.min > 0n) return FALSE;
  const { constant, summands } = linear(difference);
  const [coefficient, choice] = nth(summands, 0);
  const [condition, ...sides] = summands.length === 1 && choice.operator === "ite" ? choice.args : [];
  if (condition && sides.every(isLiteral)) {
    // Whether a share is held comes down to the condition that it is held under.
    const outcomes = sides.map(({ value }) => truth(coefficient * value + constant <= 0n));
    return ite(condition, nth(outcomes, 0), nth(outcomes, 1));
  }
  const factor = commonFactor(summands);
  if (factor < 0n) return not(atMost(ONE, difference));
  const value = euclideanQuotient(-constant, factor);
  return make({ operator: "atMost", sort: "bool", args: [reduced(summands, factor)], value });
}

export function less(a: Term, b: Term): Term {
  return not(atMost(b, a));
}

export function equal(a: Term, b: Term): Term {
  if (same(a, b)) return TRUE;
  if (a.sort === "bool") return isLiteral(b) ? ite(b, a, not(a)) : ite(a, b, not(b));
  const difference = subtract(a, b);
  if (isLiteral(difference)) return truth(difference.value === 0n);
  if ((difference.min ?? 0n) > 0n || (difference.max ?? 0n) < 0n) return FALSE;
  const { constant, summands } = linear(difference);
  const factor = commonFactor(summands);
  if (constant % factor !== 0n) return FALSE;
  return make({ operator: "equals", sort: "bool", args: [reduced(summands, factor)], value: -constant / factor });
}

/** The greatest common divisor of the coefficients, with the sign of the first. */
function commonFactor(summands: readonly Summand[]): bigint {
  let factor = 0n;
  for (let [rest] of summands) while (rest !== 0n) [factor, rest] = [rest, factor % rest];
  return factor < 0n === nth(summands, 0)[0] < 0n ? factor : -factor;
}

function reduced(summands: readonly Summand[], factor: bigint): Term {
  return combine(summands.map(([coefficient, term]) => [coefficient / factor, term]));
}

/** For `a <= b` or `a == b`, the term `a - b`. */
export function differenceOf(comparison: Term): Term {
  return subtract(nth(comparison.args, 0), integer(comparison.value));
}
