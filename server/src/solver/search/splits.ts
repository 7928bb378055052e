// The simplex method works in the rationals. Where it leaves fractions, this chooses a bound to try both sides of.

import { combine, type Summand } from "../../logic/terms/arithmetic";
import { atMost } from "../../logic/terms/formula";
import { nth } from "../../logic/terms/nth";
import { integer, isLiteral, make, type Term } from "../../logic/terms/term";
import type { Row, Variable } from "./parts";

/** A variable whose bounds are this close, as a remainder's are, is tried one value at a time. */
const NARROW_RANGE = 8;

export interface Split {
  readonly bound: Term;
  readonly isMetFirst: boolean;
}

export function splitAmong(fractions: readonly Variable[], prefersAcross: boolean): Split {
  // If only narrow variables can make a row whole, they are fixed in turn. Then both sides of a split across it fail.
  const confined = fractions.find(({ row }) => row && correctorsOf(row).every(isNarrow));
  const [narrow] = confined?.row ? correctorsOf(confined.row) : [];
  if (narrow) {
    const isMetFirst = narrow.value < narrow.upper;
    return { bound: upTo(narrow, isMetFirst ? narrow.value : narrow.value - 1), isMetFirst };
  }
  const variable = confined ?? nth(fractions, 0);
  const across = variable.row && (confined || prefersAcross) ? cutAcross(variable.row) : undefined;
  const bound = across && !isLiteral(across) ? across : upTo(variable, variable.value);
  return { bound, isMetFirst: variable.value > 0 };
}

/** Those that are free to move, and move the basic variable by a fraction. */
function correctorsOf({ scale, variables, coefficients }: Row): Variable[] {
  return variables.filter(({ lower, upper }, at) => lower < upper && nth(coefficients, at) % scale !== 0);
}

function isNarrow({ lower, upper }: Variable): boolean {
  return upper - lower <= NARROW_RANGE;
}

function upTo({ term }: Variable, limit: number): Term {
  return make({ operator: "atMost", sort: "bool", args: [term], value: BigInt(Math.floor(limit)) });
}

/** Splitting one variable may go on for ever, as for `2x - 2y = 1`. This splits what is left of its row, such as `x - y`. */
function cutAcross({ basic, scale, variables, coefficients }: Row): Term {
  const summands: Summand[] = [[1n, basic.term]];
  let value = basic.value;
  for (const [at, variable] of variables.entries()) {
    const whole = variable.lower === variable.upper ? 0 : Math.round(nth(coefficients, at) / scale);
    summands.push([BigInt(-whole), variable.term]);
    value -= whole * variable.value;
  }
  return atMost(combine(summands), integer(BigInt(Math.floor(value))));
}
