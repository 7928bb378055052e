// A quick judge of what follows from the latest facts, so that a hover needs no solver. No verdict depends on it.

import { linear, negate, subtract } from "../logic/terms/arithmetic";
import { all, conjunctsOf, differenceOf, ite, not } from "../logic/terms/formula";
import { rewrite } from "../logic/terms/rewrite";
import { FALSE, fewSubterms, isLiteral, ONE, type Term, TRUE, truth } from "../logic/terms/term";
import { inequalitiesOf, isInfeasible } from "./inequalities";

/** These bound the work for one state. */
const LARGEST_TERM = 200;
const MOST_LIFTED_CHOICES = 3;
const MOST_ROUNDS = 4;
const MOST_PROBES = 12;

function isAtom({ sort, operator }: Term): boolean {
  return sort === "bool" && !["literal", "not", "and", "ite"].includes(operator);
}

function isSimple(term: Term): boolean {
  return isAtom(term.operator === "not" ? not(term) : term);
}

/** Literals that all hold. */
class Literals {
  private readonly given: ReadonlySet<Term>;
  private readonly rows: readonly Term[];
  private readonly verdicts = new Map<Term, Term | undefined>();

  constructor(readonly terms: readonly Term[]) {
    this.given = new Set(terms);
    this.rows = terms.flatMap(inequalitiesOf);
  }

  /** An equal term, with what is decided put in. */
  simplify(term: Term): Term {
    const parts = fewSubterms(term, LARGEST_TERM);
    return parts
      ? rewrite(term, parts, (part, args) => (isAtom(part) ? this.decideAgain(part, args) : undefined))
      : term;
  }

  private decideAgain(atom: Term, args: readonly Term[]): Term {
    const renewed = rewrite(atom, [atom], () => undefined, new Map(atom.args.map((arg, at) => [arg, args[at] ?? arg])));
    const inner = renewed.operator === "not" ? not(renewed) : renewed;
    const verdict = isAtom(inner) && inner.freeLevels === 0n ? this.decide(inner) : undefined;
    return verdict ? (inner === renewed ? verdict : not(verdict)) : renewed;
  }

  private decide(atom: Term): Term | undefined {
    if (!this.verdicts.has(atom)) {
      const verdict = [true, false].find((value) => this.excludes(value ? not(atom) : atom));
      this.verdicts.set(atom, verdict === undefined ? undefined : truth(verdict));
    }
    return this.verdicts.get(atom);
  }

  private excludes(literal: Term): boolean {
    const opposite = not(literal);
    if (this.given.has(opposite)) return true;
    if (opposite.operator !== "equals") return isInfeasible(inequalitiesOf(literal), this.rows);
    const difference = differenceOf(opposite);
    return [difference, negate(difference)].every((side) => isInfeasible([subtract(ONE, side)], this.rows));
  }
}

interface Knowledge {
  readonly literals: Literals;
  readonly formulas: readonly Term[];
}

/** Adds facts, and draws the literals that follow one at a time. Missing on a contradiction. */
function propagate(start: Knowledge, facts: readonly Term[]): Knowledge | undefined {
  let { literals } = start;
  let formulas = [...start.formulas, ...facts.flatMap(conjunctsOf)];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const units = formulas.filter(isSimple);
    if (formulas.includes(FALSE) || all([...literals.terms, ...units]) === FALSE) return undefined;
    if (units.length === 0) break;
    const rows = [...literals.terms, ...units].flatMap(inequalitiesOf);
    if (start.literals.terms.length > 0 && isInfeasible(units.flatMap(inequalitiesOf), rows)) return undefined;
    const known = new Literals([...literals.terms, ...units]);
    literals = known;
    formulas = formulas.flatMap((formula) => (isSimple(formula) ? [] : conjunctsOf(known.simplify(formula))));
  }
  return formulas.includes(FALSE) ? undefined : { literals, formulas: formulas.filter((formula) => formula !== TRUE) };
}

/** Turns a comparison with a choice in it into a choice between comparisons. */
function lifted(term: Term): Term {
  const lift = (atom: Term, fuel: number): Term => {
    const inner = atom.operator === "not" ? not(atom) : atom;
    const isComparison = inner.operator === "atMost" || inner.operator === "equals";
    const choice =
      isComparison && linear(differenceOf(inner)).summands.find(([, { operator }]) => operator === "ite")?.[1];
    if (!choice || fuel === 0) return atom;
    const above = fewSubterms(atom, LARGEST_TERM, ({ id }) => id >= choice.id) ?? [];
    const [condition = TRUE, ...sides] = choice.args;
    const [a = atom, b = atom] = sides.map((side) =>
      lift(
        rewrite(atom, above, (part) => (part === choice ? side : undefined)),
        fuel - 1,
      ),
    );
    return ite(condition, a, b);
  };
  const parts = fewSubterms(term, LARGEST_TERM, ({ sort }) => sort === "bool") ?? [];
  return rewrite(term, parts, (part) => (isAtom(part) ? lift(part, MOST_LIFTED_CHOICES) : undefined));
}

export class Reckoner {
  private readonly knowledge: Knowledge;
  private readonly answers = new Map<Term, boolean>();

  constructor(facts: readonly Term[]) {
    const nothing = { literals: new Literals([]), formulas: [] };
    let knowledge = propagate(nothing, [...facts.filter(isSimple), ...facts.map(lifted)]) ?? nothing;
    const flags = knowledge.formulas.flatMap((formula) => fewSubterms(formula, LARGEST_TERM) ?? []);
    for (const flag of [
      ...new Set(flags.filter(({ sort, operator }) => sort === "bool" && operator === "unknown")),
    ].slice(-MOST_PROBES)) {
      const cases = [flag, not(flag)].flatMap(
        (literal) => (flag.freeLevels === 0n && propagate(knowledge, [literal])) || [],
      );
      if (cases.length === 1) knowledge = cases[0] ?? knowledge;
    }
    this.knowledge = knowledge;
  }

  /** An equal term, with what the facts decide put in. */
  simplify(term: Term): Term {
    return this.knowledge.literals.simplify(term);
  }

  /** A term that is equal by the facts, and says the same as they do of its choices alone. */
  resolveChoices(term: Term): Term {
    const parts = fewSubterms(term, LARGEST_TERM) ?? [];
    return rewrite(term, parts, ({ operator, sort }, [condition = TRUE, a = term, b = term]) =>
      operator === "ite" && sort === "int" ? ite(this.simplify(condition), a, b) : undefined,
    );
  }

  isImpossible(literals: readonly Term[]): boolean {
    const conjunction = all(literals);
    if (isLiteral(conjunction)) return conjunction === FALSE;
    let answer = this.answers.get(conjunction);
    if (answer === undefined) {
      const open = this.simplify(conjunction);
      const rows = [...this.knowledge.literals.terms, ...conjunctsOf(open)].flatMap(inequalitiesOf);
      answer = isInfeasible(conjunctsOf(open).flatMap(inequalitiesOf), rows) || !propagate(this.knowledge, [open]);
      this.answers.set(conjunction, answer);
    }
    return answer;
  }

  follows(claim: Term, given: readonly Term[] = []): boolean {
    return conjunctsOf(claim).every((part) => this.isImpossible([...given, not(part)]));
  }
}

/** The facts that the others do not make plain, each simplified by them. */
export function withoutRepeats(facts: readonly Term[]): Term[] {
  const simple = new Set(facts.filter(isSimple));
  for (const fact of simple) {
    if (new Literals([...simple].filter((other) => other !== fact)).simplify(fact) === TRUE) simple.delete(fact);
  }
  const known = new Literals([...simple]);
  const kept = facts.flatMap((fact) => (simple.has(fact) ? fact : conjunctsOf(known.simplify(fact))));
  return kept.filter((fact) => !isLiteral(fact));
}
