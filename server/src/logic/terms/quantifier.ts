// Quantifiers over the integers. Most of ours only compare their variable with bounds, and those are eliminated here.

import { add, combine, divide, linear, negate, solveFor, subtract } from "./arithmetic";
import { all, differenceOf, not } from "./formula";
import { rewrite } from "./rewrite";
import { FALSE, integer, make, ONE, subterms, type Term, type Terms, TRUE, truth } from "./term";

/** Elimination copies the body once for each point. Past this many terms in all, the solver does better. */
const LARGEST_ELIMINATION = 2000;

/** A claim about more single indexes than this is left as one quantifier. */
const MOST_POINTS = 6;

export function forAll(terms: Terms, bodyAt: (variable: Term) => Term): Term {
  const level = BigInt(terms.nesting++);
  const variable = terms.intern({ operator: "bound", sort: "int", args: [], value: level });
  const body = bodyAt(variable);
  terms.nesting--;
  if (!mentions(body, variable)) return body;
  return (
    eliminate(variable, body) ??
    atPointsOnly(variable, body) ??
    make({ operator: "forall", sort: "bool", args: [body], value: level })
  );
}

export function exists(terms: Terms, bodyAt: (variable: Term) => Term): Term {
  return not(forAll(terms, (variable) => not(bodyAt(variable))));
}

function mentions(term: Term, variable: Term): boolean {
  return (term.freeLevels & variable.freeLevels) !== 0n;
}

/** A comparison that reads `coefficient * variable <= limit`, or the same with `==`. */
interface Threshold {
  readonly coefficient: bigint;
  readonly limit: Term;
}

function thresholdOf(term: Term, variable: Term): Threshold | undefined {
  const [sum] = term.args;
  if (!sum || (term.operator !== "atMost" && term.operator !== "equals")) return undefined;
  const coefficient = linear(sum).summands.find(([, summand]) => summand === variable)?.[0];
  if (coefficient === undefined) return undefined;
  const limit = add(subtract(integer(term.value), sum), combine([[coefficient, variable]]));
  return mentions(limit, variable) ? undefined : { coefficient, limit };
}

/**
 * If the variable stands in thresholds only, the body keeps its value between the points where one of them flips.
 * So it holds everywhere exactly if it holds far to the left, and at each such point.
 */
function eliminate(variable: Term, body: Term): Term | undefined {
  const thresholds = new Map<Term, Threshold>();
  const outside = subterms([body], (term) => {
    const threshold = mentions(term, variable) ? thresholdOf(term, variable) : undefined;
    if (threshold) thresholds.set(term, threshold);
    return mentions(term, variable) && !threshold;
  });
  if (outside.some((term) => term === variable || term.operator === "forall")) return undefined;

  const points = new Map([...thresholds].flatMap(flipPoints).map((point) => [point.key, point]));
  const changing = subterms([body], (term) => mentions(term, variable));
  if (points.size * subterms([body]).length > LARGEST_ELIMINATION) return undefined;

  const farLeft = rewrite(body, changing, (term) => {
    const threshold = thresholds.get(term);
    return threshold && truth(term.operator === "atMost" && threshold.coefficient > 0n);
  });
  const at = (point: Term): Term => rewrite(body, changing, (term) => (term === variable ? point : undefined));
  return all([farLeft, ...[...points.values()].map(at)]);
}

/** The values of the variable at which a threshold may differ from what it is one further to the left. */
function flipPoints([term, { coefficient, limit }]: [Term, Threshold]): Term[] {
  const [size, bound] = coefficient > 0n ? [coefficient, limit] : [-coefficient, negate(limit)];
  const pointAfter = (value: Term): Term => add(divide(value, integer(size)), ONE);
  const reaching = pointAfter(subtract(bound, ONE));
  const passing = pointAfter(bound);
  if (term.operator === "equals") return [reaching, passing];
  return [coefficient > 0n ? passing : reaching];
}

/**
 * A body that is plainly true unless the variable equals one of a few terms holds everywhere exactly if it holds at
 * those. That is the usual shape of a claim about all that a thread owes.
 */
function atPointsOnly(variable: Term, body: Term): Term | undefined {
  const changing = subterms([body], (term) => mentions(term, variable));
  const points = new Map<Term, Term>();
  for (const term of changing) {
    const point = term.operator === "equals" ? solveFor(variable, differenceOf(term)) : undefined;
    // It may name outer variables, but neither this one nor an inner one.
    if (point && point.freeLevels < variable.freeLevels) points.set(term, point);
  }
  if (points.size === 0 || points.size > MOST_POINTS) return undefined;
  if (rewrite(body, changing, (term) => (points.has(term) ? FALSE : undefined)) !== TRUE) return undefined;
  const at = (point: Term): Term => rewrite(body, changing, (term) => (term === variable ? point : undefined));
  return all([...points.values()].map(at));
}
