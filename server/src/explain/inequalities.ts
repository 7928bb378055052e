// Whether linear inequalities can all hold, by Fourier and Motzkin's elimination. It errs toward "they can".

import { linear } from "../logic/terms/arithmetic";
import type { Term } from "../logic/terms/term";
import { append } from "../resolve/graph";

/** Eliminating a variable can square the number of inequalities. */
const MOST_INEQUALITIES = 16;
const MOST_ROUNDS = 8;

/** Says that the sum is at most `bound`. */
export interface Inequality {
  readonly sum: ReadonlyMap<Term, bigint>;
  readonly bound: bigint;
}

/** Of a comparison's sum: `sign` times it is at most `sign` times its value, less `gap`. */
function side({ args: [sum], value }: Term, sign: bigint, gap: bigint): Inequality {
  const summands = sum ? linear(sum).summands : [];
  return { sum: new Map(summands.map(([coefficient, term]) => [term, sign * coefficient])), bound: sign * value - gap };
}

const known = new WeakMap<Term, readonly Inequality[]>();

export function inequalitiesOf(literal: Term): readonly Inequality[] {
  let found = known.get(literal);
  if (!found) {
    const denied = literal.operator === "not" ? literal.args[0] : undefined;
    if (literal.operator === "equals") found = [side(literal, 1n, 0n), side(literal, -1n, 0n)];
    else if (literal.operator === "atMost") found = [side(literal, 1n, 0n)];
    else found = denied?.operator === "atMost" ? [side(denied, -1n, 1n)] : [];
    known.set(literal, found);
  }
  return found;
}

/** The two ways for an equation to be false. */
export function waysToDiffer(equation: Term): Inequality[] {
  return [side(equation, 1n, 1n), side(equation, -1n, 1n)];
}

function cancel(variable: Term, upper: Inequality, lower: Inequality): Inequality {
  const [p, q] = [upper.sum.get(variable) ?? 0n, -(lower.sum.get(variable) ?? 0n)];
  const sum = new Map<Term, bigint>();
  for (const term of [...upper.sum.keys(), ...lower.sum.keys()]) {
    const coefficient = q * (upper.sum.get(term) ?? 0n) + p * (lower.sum.get(term) ?? 0n);
    if (coefficient !== 0n) sum.set(term, coefficient);
  }
  return { sum, bound: q * upper.bound + p * lower.bound };
}

/** Inequalities that are taken to hold, by the variables in them. */
export class Inequalities {
  private readonly byVariable = new Map<Term, Inequality[]>();

  constructor(literals: readonly Term[]) {
    for (const row of literals.flatMap(inequalitiesOf)) {
      for (const variable of row.sum.keys()) append(this.byVariable, variable, row);
    }
  }

  /** One of them is drawn in only once it shares a variable with what came of `start`. */
  exclude(start: readonly Inequality[]): boolean {
    let rows = start;
    const used = new Set(start);
    for (let round = 0; round < MOST_ROUNDS && rows.length <= MOST_INEQUALITIES; round++) {
      const cost = (variable: Term): number => this.byVariable.get(variable)?.length ?? 0;
      const variables = rows.flatMap(({ sum }) => [...sum.keys()]);
      const variable = variables.reduce(
        (best, other) => (best && cost(best) <= cost(other) ? best : other),
        variables[0],
      );
      if (!variable) return false;
      const drawn = this.byVariable.get(variable)?.filter((row) => !used.has(row)) ?? [];
      for (const row of drawn) used.add(row);
      const involved = [...rows.filter(({ sum }) => sum.has(variable)), ...drawn];
      const lowers = involved.filter(({ sum }) => (sum.get(variable) ?? 0n) < 0n);
      const uppers = involved.filter((row) => !lowers.includes(row));
      const derived = uppers.flatMap((upper) => lowers.map((lower) => cancel(variable, upper, lower)));
      if (derived.some(({ sum, bound }) => sum.size === 0 && bound < 0n)) return true;
      rows = [...rows.filter(({ sum }) => !sum.has(variable)), ...derived.filter(({ sum }) => sum.size > 0)];
    }
    return false;
  }
}
