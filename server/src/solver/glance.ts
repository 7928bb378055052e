// Proves the many goals that are plain from the latest facts, so that they cost no query. It never refutes one.

import { type Path, recentFacts } from "../logic/path";
import { linear, solveFor } from "../logic/terms/arithmetic";
import { conjunctsOf, differenceOf, equal, not } from "../logic/terms/formula";
import { rewrite } from "../logic/terms/rewrite";
import { fewSubterms, integer, isLiteral, type Term, TRUE, truth } from "../logic/terms/term";

/** How many links back facts are looked for. The solver finds older ones, and the cost stays linear. */
const REACH = 48;
/** Larger terms are left to the solver. */
const LARGEST_TERM = 48;
/** Each equation that is put in may bring up another. */
const SUBSTITUTION_ROUNDS = 3;

export function holdsAtAGlance(path: Path, claim: Term): boolean {
  if (isLiteral(claim)) return claim === TRUE;
  const facts = recentFacts(path, REACH);
  const isGiven = (term: Term): boolean =>
    conjunctsOf(term).every((part) => facts.some((fact) => subsumes(fact, part)));
  let open = claim;
  for (let round = 0; !isGiven(open); round++) {
    const simpler = round < SUBSTITUTION_ROUNDS ? simplified(open, facts) : open;
    if (simpler === TRUE) return true;
    if (simpler === open) return false;
    open = simpler;
  }
  return true;
}

/** An equivalent claim: what the facts decide is put in, and so are their equations. */
function simplified(claim: Term, facts: readonly Term[]): Term {
  const parts = fewSubterms(claim, LARGEST_TERM);
  if (!parts) return claim;
  const solved = solvedUnknowns(facts, new Set(parts));
  return rewrite(claim, parts, (term) => {
    if (term.sort === "int" || term.freeLevels !== 0n) return solved.get(term);
    const opposite = not(term);
    const decider = facts.find((fact) => subsumes(fact, term) || subsumes(fact, opposite));
    return decider && truth(subsumes(decider, term));
  });
}

/** Each equation is solved for the newest unknown that needs no division, so putting them in leads to older ones. */
function solvedUnknowns(facts: readonly Term[], wanted: ReadonlySet<Term>): Map<Term, Term> {
  const solved = new Map<Term, Term>();
  for (const fact of facts) {
    const equation = fact.operator === "equals" ? fact : squeezed(fact, facts);
    if (equation?.operator !== "equals") continue;
    const difference = differenceOf(equation);
    const { summands } = linear(difference);
    const newest = summands.findLast(([size, term]) => term.operator === "unknown" && size * size === 1n)?.[1];
    const value = newest && wanted.has(newest) ? solveFor(newest, difference) : undefined;
    if (newest && value) solved.set(newest, value);
  }
  return solved;
}

/** The equation, if a fact bounds a sum from above by what another bounds it from below. */
function squeezed(fact: Term, facts: readonly Term[]): Term | undefined {
  const [sum] = fact.args;
  if (fact.operator !== "atMost" || !sum) return undefined;
  const isTight = facts.some((other) => {
    const denied = other.operator === "not" ? not(other) : undefined;
    return denied?.operator === "atMost" && denied.args[0] === sum && denied.value + 1n === fact.value;
  });
  return isTight ? equal(sum, integer(fact.value)) : undefined;
}

/** Whether one fact gives another: they are the same, or they bound the same sum. */
function subsumes(fact: Term, claim: Term): boolean {
  if (fact === claim) return true;
  const known = fact.operator === "not" ? not(fact) : fact;
  const wanted = claim.operator === "not" ? not(claim) : claim;
  if (wanted.operator !== "atMost" || known.args[0] !== wanted.args[0]) return false;
  if (fact.operator === "equals") return fact.value <= wanted.value === (claim === wanted);
  if (known.operator !== "atMost" || fact.operator !== claim.operator) return false;
  return fact === known ? known.value <= wanted.value : known.value >= wanted.value;
}
