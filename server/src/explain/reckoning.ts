// A quick judge of what follows from the latest facts, so that a hover needs no solver. No verdict depends on it.

import { combine, linear, negate, subtract } from "../logic/terms/arithmetic";
import { all, conjunctsOf, differenceOf, not } from "../logic/terms/formula";
import { FALSE, isLiteral, ONE, type Term, TRUE } from "../logic/terms/term";

/** Eliminating a variable can square the number of inequalities. Past this the answer is "not known". */
const MOST_INEQUALITIES = 64;

export class Reckoner {
  private readonly answers = new Map<Term, boolean>();

  constructor(private readonly facts: readonly Term[]) {}

  isImpossible(literals: readonly Term[]): boolean {
    const case_ = all(literals);
    if (isLiteral(case_)) return case_ === FALSE;
    const answer = this.answers.get(case_) ?? this.contradicts(conjunctsOf(case_));
    this.answers.set(case_, answer);
    return answer;
  }

  follows(claim: Term, given: readonly Term[] = []): boolean {
    return conjunctsOf(claim).every((part) => {
      if (part === TRUE || this.isImpossible([...given, not(part)])) return true;
      if (part.operator !== "equals") return false;
      const known = [...this.facts, ...given].flatMap(inequalitiesOf);
      return [differenceOf(part), negate(differenceOf(part))].every((side) =>
        isInfeasible([subtract(ONE, side)], known),
      );
    });
  }

  private contradicts(literals: readonly Term[]): boolean {
    const known = new Set([...this.facts, ...literals]);
    const isDenied = (term: Term): boolean =>
      term.operator === "not" && conjunctsOf(not(term)).every((part) => known.has(part));
    return (
      [...known].some(isDenied) || isInfeasible(literals.flatMap(inequalitiesOf), this.facts.flatMap(inequalitiesOf))
    );
  }
}

/** Terms that a literal says are at most zero. */
function inequalitiesOf(literal: Term): Term[] {
  if (literal.operator === "atMost") return [differenceOf(literal)];
  if (literal.operator === "equals") return [differenceOf(literal), negate(differenceOf(literal))];
  return literal.operator === "not" && not(literal).operator === "atMost"
    ? [subtract(ONE, differenceOf(not(literal)))]
    : [];
}

function coefficientOf(variable: Term, row: Term): bigint {
  return linear(row).summands.find(([, term]) => term === variable)?.[0] ?? 0n;
}

/** Fourier and Motzkin's elimination, which draws in one of `known` only once it shares a variable. */
function isInfeasible(start: readonly Term[], known: readonly Term[]): boolean {
  let rows = [...start];
  let unused = known;
  for (let round = 0; round < MOST_INEQUALITIES && rows.length <= MOST_INEQUALITIES; round++) {
    if (rows.some(({ min }) => min !== undefined && min > 0n)) return true;
    const variable = rows.flatMap((row) => linear(row).summands).at(-1)?.[1];
    if (!variable) return false;
    const weighed = [...new Set([...rows, ...unused.filter((row) => coefficientOf(variable, row) !== 0n)])].map(
      (row) => [coefficientOf(variable, row), row] as const,
    );
    unused = unused.filter((row) => coefficientOf(variable, row) === 0n);
    rows = weighed.flatMap(([p, upper]) => {
      if (p <= 0n) return p === 0n ? [upper] : [];
      return weighed.flatMap(([q, lower]) =>
        q < 0n
          ? combine([
              [-q, upper],
              [p, lower],
            ])
          : [],
      );
    });
    rows = rows.filter(({ max }) => max === undefined || max > 0n);
  }
  return false;
}
