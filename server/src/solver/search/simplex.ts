// Whether bounds on sums can all hold in the rationals, by the simplex method as Dutertre and de Moura adapted it to
// backtracking. Coefficients are whole numbers, and so is the value of each variable outside the basis.

import { Clause, type Literal, type Meter, type Row, type Sum, total, type Variable } from "./parts";

/** Doubles multiply two numbers up to this exactly. */
const LARGEST_COEFFICIENT = 2 ** 26;
/** After so many pivots in a row, Bland's rule chooses, which cannot go round in circles. */
const FREE_PIVOTS = 50;

/** The search cannot go on, and what it has built is of no more use. */
export class OutOfReach extends Error {}

interface Change {
  readonly variable: Variable;
  readonly isUpper: boolean;
  readonly limit: number;
  readonly reason: Literal | undefined;
}

export class Simplex {
  private readonly changes: Change[] = [];
  /** The basic variables that may be out of bounds. */
  private readonly suspects: Variable[] = [];

  constructor(private readonly meter: Meter) {}

  get mark(): number {
    return this.changes.length;
  }

  undo(mark: number): void {
    while (this.changes.length > mark) {
      const { variable, isUpper, limit, reason } = this.changes.pop() as Change;
      setBound(variable, isUpper, limit, reason);
    }
  }

  /** Returns a false clause if the opposite bound is in the way. */
  bound(variable: Variable, isUpper: boolean, limit: number, reason: Literal): Clause | undefined {
    const { lower, upper, lowerReason, upperReason } = variable;
    if (isUpper ? limit >= upper : limit <= lower) return undefined;
    if (isUpper ? limit < lower : limit > upper) {
      const opposite = (isUpper ? lowerReason : upperReason) as Literal;
      return new Clause([reason.negation, opposite.negation], { weights: [1, 1] });
    }
    this.changes.push({
      variable,
      isUpper,
      limit: isUpper ? upper : lower,
      reason: isUpper ? upperReason : lowerReason,
    });
    setBound(variable, isUpper, limit, reason);
    if (!variable.isInTableau) this.enter(variable);
    if (variable.row) this.suspect(variable);
    else if (isUpper ? variable.value > limit : variable.value < limit) this.move(variable, limit);
    return undefined;
  }

  /** Brings every variable within its bounds, or returns a false clause that says why that cannot be. */
  check(): Clause | undefined {
    for (let pivots = 0; ; pivots++) {
      const basic = this.firstOutOfBounds();
      if (!basic?.row) return undefined;
      if (this.meter.steps > this.meter.most) throw new OutOfReach();
      const { row } = basic;
      const mustRise = basic.value < basic.lower;
      const entering = freeToMove(row, mustRise, pivots > FREE_PIVOTS);
      if (!entering) return conflictIn(row, mustRise);
      this.pivot(row, entering);
      this.move(basic, mustRise ? basic.lower : basic.upper);
    }
  }

  private firstOutOfBounds(): Variable | undefined {
    const { suspects } = this;
    let first: Variable | undefined;
    this.meter.steps += suspects.length;
    for (let at = suspects.length - 1; at >= 0; at--) {
      const variable = suspects[at] as Variable;
      if (variable.row && (variable.value < variable.lower || variable.value > variable.upper)) {
        if (!first || variable.term.id < first.term.id) first = variable;
      } else {
        variable.isSuspect = false;
        removeAt(suspects, at);
      }
    }
    return first;
  }

  private suspect(variable: Variable): void {
    if (variable.isSuspect || (variable.lower <= variable.value && variable.value <= variable.upper)) return;
    variable.isSuspect = true;
    this.suspects.push(variable);
  }

  private enter(basic: Variable): void {
    const { variables, coefficients } = basic.sum as Sum;
    const row: Row = { basic, scale: 1, variables: variables.slice(), coefficients: coefficients.slice() };
    for (const variable of variables) if (!variable.row) variable.column.push(row);
    for (const variable of variables) if (variable.row) this.substitute(row, variable.row);
    basic.row = row;
    basic.isInTableau = true;
    basic.value = total(row) / row.scale;
  }

  /** The rows in a variable's column, less those of sums with no bound, which leave the tableau. */
  private rowsWith({ column }: Variable): readonly Row[] {
    for (let at = column.length - 1; at >= 0; at--) {
      const row = column[at] as Row;
      const { basic } = row;
      if (!basic.sum || basic.lowerReason || basic.upperReason) continue;
      for (const variable of row.variables) removeAt(variable.column, variable.column.lastIndexOf(row));
      basic.row = undefined;
      basic.isInTableau = false;
    }
    return column;
  }

  private move(variable: Variable, value: number): void {
    variable.value = value;
    for (const row of this.rowsWith(variable)) {
      this.meter.steps += row.variables.length;
      row.basic.value = total(row) / row.scale;
      this.suspect(row.basic);
    }
  }

  private pivot(row: Row, entering: Variable): void {
    const { basic, variables, coefficients, scale } = row;
    removeAt(entering.column, entering.column.indexOf(row));
    const others = this.rowsWith(entering).slice();
    entering.column.length = 0;
    const place = variables.indexOf(entering);
    const coefficient = coefficients[place] as number;
    variables[place] = basic;
    coefficients[place] = -scale;
    if (coefficient > 0)
      for (let at = 0; at < coefficients.length; at++) coefficients[at] = -(coefficients[at] as number);
    row.scale = Math.abs(coefficient);
    row.basic = entering;
    entering.row = row;
    basic.row = undefined;
    basic.column.push(row);
    for (const other of others) this.substitute(other, row);
  }

  /** Puts the sum of `source` in the place of its basic variable. */
  private substitute(row: Row, source: Row): void {
    const { variables, coefficients } = row;
    this.meter.steps += variables.length + source.variables.length;
    const place = variables.indexOf(source.basic);
    const factor = coefficients[place] as number;
    removeAt(variables, place);
    removeAt(coefficients, place);
    row.scale *= source.scale;
    for (let at = 0; at < variables.length; at++) {
      (variables[at] as Variable).place = at;
      coefficients[at] = (coefficients[at] as number) * source.scale;
    }
    for (let at = 0; at < source.variables.length; at++) {
      const variable = source.variables[at] as Variable;
      const added = factor * (source.coefficients[at] as number);
      if (variable.place >= 0) coefficients[variable.place] = (coefficients[variable.place] as number) + added;
      else {
        variables.push(variable);
        coefficients.push(added);
        variable.column.push(row);
      }
    }
    let common = row.scale;
    let largest = row.scale;
    for (let at = variables.length - 1; at >= 0; at--) {
      const variable = variables[at] as Variable;
      const size = Math.abs(coefficients[at] as number);
      variable.place = -1;
      if (size > largest) largest = size;
      if (common > 1) common = greatestCommonDivisor(common, size);
      if (size > 0) continue;
      removeAt(variable.column, variable.column.lastIndexOf(row));
      removeAt(variables, at);
      removeAt(coefficients, at);
    }
    if (largest / common > LARGEST_COEFFICIENT) throw new OutOfReach();
    if (common === 1) return;
    row.scale /= common;
    for (let at = 0; at < coefficients.length; at++) coefficients[at] = (coefficients[at] as number) / common;
  }
}

function setBound(variable: Variable, isUpper: boolean, limit: number, reason: Literal | undefined): void {
  if (isUpper) {
    variable.upper = limit;
    variable.upperReason = reason;
  } else {
    variable.lower = limit;
    variable.lowerReason = reason;
  }
}

/** A variable of the row whose bounds let the basic one move. The fewer rows it is in, the cheaper the pivot. */
function freeToMove({ variables, coefficients }: Row, mustRise: boolean, byBland: boolean): Variable | undefined {
  let best: Variable | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (let at = 0; at < variables.length; at++) {
    const variable = variables[at] as Variable;
    const rises = (coefficients[at] as number) > 0 === mustRise;
    if (rises ? variable.value >= variable.upper : variable.value <= variable.lower) continue;
    const cost = byBland ? variable.term.id : variable.column.length;
    if (cost >= least) continue;
    best = variable;
    least = cost;
  }
  return best;
}

function conflictIn({ basic, scale, variables, coefficients }: Row, mustRise: boolean): Clause {
  const reasons = variables.map(({ upperReason, lowerReason }, at) =>
    (coefficients[at] as number) > 0 === mustRise ? upperReason : lowerReason,
  );
  reasons.push(mustRise ? basic.lowerReason : basic.upperReason);
  const literals = reasons.map((reason) => (reason as Literal).negation);
  return new Clause(literals, { weights: [...coefficients.map(Math.abs), scale] });
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** The order is not kept. */
function removeAt<Item>(items: Item[], at: number): void {
  const last = items.pop() as Item;
  if (at < items.length) items[at] = last;
}
