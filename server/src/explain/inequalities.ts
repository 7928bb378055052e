// Whether linear inequalities can all hold, by Fourier and Motzkin's elimination. It errs toward "they can".

import { combine, linear, negate, subtract } from "../logic/terms/arithmetic";
import { differenceOf, not } from "../logic/terms/formula";
import { ONE, type Term } from "../logic/terms/term";

/** Eliminating a variable can square the number of inequalities. */
const MOST_INEQUALITIES = 64;

/** Terms that a literal says are at most zero. */
export function inequalitiesOf(literal: Term): Term[] {
  if (literal.operator === "atMost") return [differenceOf(literal)];
  if (literal.operator === "equals") return [differenceOf(literal), negate(differenceOf(literal))];
  const isAbove = literal.operator === "not" && not(literal).operator === "atMost";
  return isAbove ? [subtract(ONE, differenceOf(not(literal)))] : [];
}

function coefficientOf(variable: Term, row: Term): bigint {
  if (row.operator !== "sum") return row === variable ? 1n : 0n;
  return row.coefficients?.[row.args.indexOf(variable)] ?? 0n;
}

/** One of `known` is drawn in only once it shares a variable with what came of `start`. */
export function isInfeasible(start: readonly Term[], known: readonly Term[]): boolean {
  let rows = [...start];
  let unused = known;
  for (let round = 0; round < MOST_INEQUALITIES && rows.length <= MOST_INEQUALITIES; round++) {
    if (rows.some(({ min }) => min !== undefined && min > 0n)) return true;
    const variable = rows.flatMap((row) => linear(row).summands).at(-1)?.[1];
    if (!variable) return false;
    const involved = new Set([...rows, ...unused.filter((row) => coefficientOf(variable, row) !== 0n)]);
    const weighed = [...involved].map((row) => [coefficientOf(variable, row), row] as const);
    unused = unused.filter((row) => !involved.has(row));
    rows = weighed
      .flatMap(([p, upper]) => {
        if (p <= 0n) return p === 0n ? [upper] : [];
        return weighed.flatMap(([q, lower]) =>
          q < 0n
            ? combine([
                [-q, upper],
                [p, lower],
              ])
            : [],
        );
      })
      .filter(({ max }) => max === undefined || max > 0n);
  }
  return false;
}
