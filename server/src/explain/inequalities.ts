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
  for (const [term, own] of upper.sum) {
    const coefficient = term === variable ? 0n : q * own + p * (lower.sum.get(term) ?? 0n);
    if (coefficient !== 0n) sum.set(term, coefficient);
  }
  for (const [term, own] of lower.sum) if (!upper.sum.has(term)) sum.set(term, p * own);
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
      const variable = this.rarestIn(rows);
      if (!variable) return false;
      const [next, lowers, uppers]: [Inequality[], Inequality[], Inequality[]] = [[], [], []];
      const sort = (row: Inequality): void => {
        const coefficient = row.sum.get(variable);
        (coefficient === undefined ? next : coefficient < 0n ? lowers : uppers).push(row);
      };
      for (const row of rows) sort(row);
      for (const row of this.byVariable.get(variable) ?? []) {
        if (!used.has(row)) sort(row);
        used.add(row);
      }
      for (const upper of uppers) {
        for (const lower of lowers) {
          // With too many to go on, only a pair that cancels outright is of use.
          if (next.length > MOST_INEQUALITIES && upper.sum.size !== lower.sum.size) continue;
          const derived = cancel(variable, upper, lower);
          if (derived.sum.size > 0) next.push(derived);
          else if (derived.bound < 0n) return true;
        }
      }
      rows = next;
    }
    return false;
  }

  private rarestIn(rows: readonly Inequality[]): Term | undefined {
    let rarest: Term | undefined;
    let least = Number.POSITIVE_INFINITY;
    for (const { sum } of rows) {
      for (const variable of sum.keys()) {
        const count = this.byVariable.get(variable)?.length ?? 0;
        if (count >= least) continue;
        rarest = variable;
        least = count;
      }
    }
    return rarest;
  }
}
