// The value of an expression, and what must hold for it to have one.

import { variableOf } from "../resolve/meaning";
import type { Arithmetic, Cell, Comparison, Expression, Index as IndexNode, Name, Quantifier } from "../syntax/tree";
import { arbitraryIndex, contains, existsIn, forAllIn, type Region } from "./region";
import type { Table } from "./table";
import { combine, divide, multiply, negate, remainder, type Summand } from "./terms/arithmetic";
import type { Family, Index } from "./terms/family";
import { all, and, any, atMost, equal, implies, ite, less, not } from "./terms/formula";
import { nth } from "./terms/nth";
import { integer, isLiteral, type Term, type Terms, TRUE, truth } from "./terms/term";

/** Squaring doubles a term's weight. Past this it is not worked out, or forty squarings would never end. */
const HEAVIEST_PRODUCT = 64;

/** What evaluation needs of the world. */
interface Constants {
  readonly terms: Terms;
  constant(name: string): Term;
}

export interface Environment<World extends Constants = Constants> {
  readonly world: World;
  readonly locals: Table<Term>;
  readonly values: Table<Family>;
  /** If given, it makes each read of a shared variable, in the order in which they run, and `needs` gets none. */
  readonly load?: (read: Read) => Term;
}

interface Guarded {
  /** Whether lazy evaluation gets that far. */
  readonly guard: Term;
  /** It is for one arbitrary value of a quantified variable. */
  readonly isQuantified?: boolean;
}

export type Read = Guarded & { readonly kind: "read"; readonly access: Name | Cell; readonly index: Index };
export type Need = Read | (Guarded & { readonly kind: "divisor"; readonly divisor: Expression; readonly value: Term });

/** Adds to `needs`, if given, each read of a shared variable and each divisor. */
export function evaluate(node: Expression, environment: Environment, needs?: Need[], guard = TRUE): Term {
  const value = (inner: Expression, reached = TRUE): Term =>
    evaluate(inner, environment, needs, needs && reached !== TRUE ? and(guard, reached) : guard);

  switch (node.kind) {
    case "number":
      return integer(node.value);
    case "boolean":
      return truth(node.value);
    case "name":
    case "cell": {
      const name = variableOf(node).text;
      const family = environment.values.get(name);
      if (!family) return environment.locals.get(name) ?? environment.world.constant(name);
      const index = node.kind === "cell" ? [value(node.index)] : [];
      const read = { kind: "read", guard, access: node, index } as const;
      if (environment.load) return environment.load(read);
      needs?.push(read);
      return family.at(index);
    }
    case "parenthesized":
      return value(node.inner);
    case "unary":
      return node.operator === "!" ? not(value(node.operand)) : negate(value(node.operand));
    case "arithmetic":
      return arithmetic(node, environment.world, value, (divisor, term) =>
        needs?.push({ kind: "divisor", guard, divisor, value: term }),
      );
    case "comparison":
      return compare(node.operator, value(node.left), value(node.right));
    case "logical": {
      let reached = TRUE;
      const operands = node.operands.map((operand) => {
        const term = value(operand, reached);
        if (needs) reached = and(reached, node.operator === "&&" ? term : not(term));
        return term;
      });
      return node.operator === "&&" ? all(operands) : any(operands);
    }
    case "implication": {
      const premise = value(node.premise);
      return implies(premise, value(node.conclusion, premise));
    }
    case "conditional": {
      const condition = value(node.condition);
      return ite(condition, value(node.whenTrue, condition), value(node.whenFalse, not(condition)));
    }
    case "quantifier":
      return quantified(
        node,
        { guard: TRUE, extents: [{ low: value(node.low), high: value(node.high) }] },
        environment,
        needs,
        guard,
      );
  }
}

function arithmetic(
  node: Arithmetic,
  world: Constants,
  value: (node: Expression) => Term,
  onDivisor: (divisor: Expression, value: Term) => void,
): Term {
  let summands: Summand[] = [[1n, value(node.first)]];
  for (const { operator, operand } of node.rest) {
    const right = value(operand);
    if (operator === "+" || operator === "-") {
      summands.push([operator === "+" ? 1n : -1n, right]);
      continue;
    }
    const left = combine(summands);
    if (operator !== "*") onDivisor(operand, right);
    const isVast = isVastProduct(left, right);
    const times = (): Term => (isVast ? world.terms.vastProduct([left, right]) : multiply(left, right));
    summands = [[1n, operator === "*" ? times() : operator === "/" ? divide(left, right) : remainder(left, right)]];
  }
  return combine(summands);
}

/** Even a huge number may multiply what has none in it, as that cannot be done twice over. */
function isVastProduct(a: Term, b: Term): boolean {
  const isScaling = isLiteral(a) !== isLiteral(b) && (isLiteral(a) ? b : a).weight === 1;
  return a.weight > 0 && b.weight > 0 && a.weight + b.weight > HEAVIEST_PRODUCT && !isScaling;
}

function compare(operator: Comparison["operator"], left: Term, right: Term): Term {
  switch (operator) {
    case "==":
      return equal(left, right);
    case "!=":
      return not(equal(left, right));
    case "<":
      return less(left, right);
    case "<=":
      return atMost(left, right);
    case ">":
      return less(right, left);
    case ">=":
      return atMost(right, left);
  }
}

function quantified(
  node: Quantifier,
  range: Region,
  environment: Environment,
  needs: Need[] | undefined,
  guard: Term,
): Term {
  const { terms } = environment.world;
  const at = (index: Index): Environment => ({
    ...environment,
    locals: environment.locals.with(node.variable.text, nth(index, 0)),
  });
  if (needs) {
    const index = arbitraryIndex(terms, range);
    const inner: Need[] = [];
    evaluate(node.body, at(index), inner, and(guard, contains(range, index)));
    for (const need of inner) needs.push({ ...need, isQuantified: true });
  }
  return (node.quantifier === "forall" ? forAllIn : existsIn)(terms, range, (index) => evaluate(node.body, at(index)));
}

export function evaluateRegion(
  indexes: readonly IndexNode[],
  environment: Environment,
  needs?: Need[],
  guard = TRUE,
): Region {
  const value = (node: Expression): Term => evaluate(node, environment, needs, guard);
  const extents = indexes.map((index) =>
    index.kind === "range"
      ? { low: index.low && value(index.low), high: index.high && value(index.high) }
      : { exactly: value(index) },
  );
  return { guard, extents };
}
