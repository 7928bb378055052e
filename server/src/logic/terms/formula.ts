// Truth-valued terms and the choice between two terms. What is plain is decided here, and never reaches the solver.

import {
  add,
  collect,
  combine,
  euclideanQuotient,
  extreme,
  isAscending,
  type Linear,
  linear,
  type Summand,
  subtract,
  termOf,
} from "./arithmetic";
import { nth } from "./nth";
import { FALSE, integer, isLiteral, make, same, type Term, TRUE, truth } from "./term";

/** A longer conjunction is not copied into one that holds it, so that growing one stays cheap. */
const LONGEST_MERGED_CONJUNCTION = 16;
/** Under how many other choices a repeated condition is looked for. */
const DEEPEST_REPEATED_CHOICE = 2;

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
  // Most conjunctions that the rules ask for have at most one part that says anything.
  let only = TRUE;
  let count = 0;
  for (const term of terms) {
    if (term === FALSE) return FALSE;
    if (term === TRUE || term === only) continue;
    only = term;
    count++;
  }
  if (count <= 1) return only;

  const given = new Set<Term>();
  for (const term of terms) {
    const isMerged = term.operator === "and" && term.args.length <= LONGEST_MERGED_CONJUNCTION;
    if (isMerged) for (const part of term.args) given.add(part);
    else if (term !== TRUE) given.add(term);
  }
  for (const term of given) {
    if (term.operator !== "not") continue;
    // Beside `a`, the conjunct `!(a && b)` is `!b`; beside `!a` it says nothing.
    if (given.has(not(term))) return FALSE;
    if (not(term).operator !== "and") continue;
    const denied = not(term).args;
    const open = denied.filter((part) => !given.has(part));
    if (open.length === 0) return FALSE;
    if (given.size > LONGEST_MERGED_CONJUNCTION) continue;
    const isMet = open.some((part) => (part.operator === "not" || part.negation) && given.has(not(part)));
    if (isMet || open.length < denied.length) {
      given.delete(term);
      return all([...given, isMet ? TRUE : not(all(open))]);
    }
  }
  const args = [...given];
  if (!isAscending(args, ({ id }) => id)) args.sort((a, b) => a.id - b.id);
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

export function ite(condition: Term, ifTrue: Term, ifFalse: Term): Term {
  if (isLiteral(condition)) return condition === TRUE ? ifTrue : ifFalse;
  if (same(ifTrue, ifFalse)) return ifTrue;
  if (condition.operator === "not") return ite(not(condition), ifFalse, ifTrue);
  const [whenTrue, whenFalse] = [onSide(1, condition, ifTrue), onSide(2, condition, ifFalse)];
  if (same(whenTrue, whenFalse)) return whenTrue;
  if (whenTrue.sort === "int") return integerIte(condition, whenTrue, whenFalse);
  if (isLiteral(whenTrue)) return whenTrue === TRUE ? or(condition, whenFalse) : and(not(condition), whenFalse);
  if (isLiteral(whenFalse)) return whenFalse === TRUE ? implies(condition, whenTrue) : and(condition, whenTrue);
  return make({ operator: "ite", sort: "bool", args: [condition, whenTrue, whenFalse], value: 0n });
}

/** A term on one side of a choice need not ask the condition again, as a cell does that is written step after step. */
function onSide(side: 1 | 2, condition: Term, term: Term, depth = DEEPEST_REPEATED_CHOICE): Term {
  if (term.operator !== "ite") return term;
  const inner = nth(term.args, 0);
  if (inner === condition) return nth(term.args, side);
  if (depth === 0) return term;
  const [a, b] = [1, 2].map((at) => onSide(side, condition, nth(term.args, at), depth - 1)) as [Term, Term];
  return a === term.args[1] && b === term.args[2] ? term : ite(inner, a, b);
}

/** What both sides share moves out, so that many branches in a row give a sum of bounded terms and no tree of cases. */
function integerIte(condition: Term, whenTrue: Term, whenFalse: Term): Term {
  const others = linear(whenFalse).summands;
  const common = linear(whenTrue).summands.filter((a) => others.some((b) => a[1] === b[1] && a[0] === b[0]));
  const shared = combine(common);
  const a = subtract(whenTrue, shared);
  const b = subtract(whenFalse, shared);
  const min = a.min === undefined || b.min === undefined ? undefined : (a.min < b.min ? a : b).min;
  const max = a.max === undefined || b.max === undefined ? undefined : (a.max > b.max ? a : b).max;
  return add(shared, make({ operator: "ite", sort: "int", args: [condition, a, b], value: 0n, min, max }));
}

export function atMost(a: Term, b: Term): Term {
  if (isLiteral(a) && isLiteral(b)) return truth(a.value <= b.value);
  const difference = differenceBetween(a, b);
  const max = extreme(difference, "max");
  if (max !== undefined && max <= 0n) return TRUE;
  const min = extreme(difference, "min");
  if (min !== undefined && min > 0n) return FALSE;
  const { constant, summands } = difference;
  const choice = nth(summands, 0)[1];
  if (summands.length === 1 && choice.operator === "ite" && choice.args.slice(1).every(isLiteral)) {
    // Whether a share is held comes down to the condition that it is held under.
    const outcome = (at: number): Term => truth(nth(summands, 0)[0] * nth(choice.args, at).value + constant <= 0n);
    return ite(nth(choice.args, 0), outcome(1), outcome(2));
  }
  // With a negative factor, `a - b <= 0` is the negation of `b - a + 1 <= 0`.
  const factor = commonFactor(summands);
  const value = factor > 0n ? euclideanQuotient(-constant, factor) : euclideanQuotient(constant - 1n, -factor);
  const comparison = make({ operator: "atMost", sort: "bool", args: [reduced(summands, factor)], value });
  return factor > 0n ? comparison : not(comparison);
}

export function less(a: Term, b: Term): Term {
  return not(atMost(b, a));
}

export function equal(a: Term, b: Term): Term {
  if (same(a, b)) return TRUE;
  if (a.sort === "bool") return isLiteral(b) ? ite(b, a, not(a)) : ite(a, b, not(b));
  if (isLiteral(a) && isLiteral(b)) return FALSE;
  const difference = differenceBetween(a, b);
  const { constant, summands } = difference;
  if (summands.length === 0) return truth(constant === 0n);
  if ((extreme(difference, "min") ?? 0n) > 0n || (extreme(difference, "max") ?? 0n) < 0n) return FALSE;
  const factor = commonFactor(summands);
  if (constant % factor !== 0n) return FALSE;
  return make({ operator: "equals", sort: "bool", args: [reduced(summands, factor)], value: -constant / factor });
}

function differenceBetween(a: Term, b: Term): Linear {
  return collect([
    [1n, a],
    [-1n, b],
  ]);
}

/** The greatest common divisor of the coefficients, with the sign of the first. */
function commonFactor(summands: readonly Summand[]): bigint {
  const first = nth(summands, 0)[0];
  if (first === 1n || first === -1n) return first;
  let factor = 0n;
  for (let [rest] of summands) while (rest !== 0n) [factor, rest] = [rest, factor % rest];
  return factor < 0n === first < 0n ? factor : -factor;
}

function reduced(summands: readonly Summand[], factor: bigint): Term {
  return termOf({
    constant: 0n,
    summands: factor === 1n ? summands : summands.map((each) => [each[0] / factor, each[1]]),
  });
}

/** For `a <= b` or `a == b`, the term `a - b`. */
export function differenceOf(comparison: Term): Term {
  return subtract(nth(comparison.args, 0), integer(comparison.value));
}
