// A quick judge of what follows from the latest facts, so that a hover needs no solver. No verdict depends on it.

import { linear } from "../logic/terms/arithmetic";
import { all, conjunctsOf, differenceOf, ite, not } from "../logic/terms/formula";
import { rewrite, withArguments } from "../logic/terms/rewrite";
import { FALSE, fewSubterms, isLiteral, type Term, TRUE, truth } from "../logic/terms/term";
import { Inequalities, inequalitiesOf, waysToDiffer } from "./inequalities";

/** These bound the work for one state. */
const LARGEST_TERM = 200;
const MOST_LIFTED_CHOICES = 3;
const MOST_ROUNDS = 4;
const MOST_PROBES = 6;
/** So many questions may use the facts that are no literals. */
const MOST_DEEP_LOOKS = 8;

function isAtom({ sort, operator }: Term): boolean {
  return sort === "bool" && !["literal", "not", "and", "ite"].includes(operator);
}

export function isSimple(term: Term): boolean {
  return isAtom(term.operator === "not" ? not(term) : term);
}

/** Literals that all hold. */
class Literals {
  readonly given: ReadonlySet<Term>;
  readonly inequalities: Inequalities;
  private readonly simplified = new Map<Term, Term>();
  private readonly verdicts = new Map<Term, Term | undefined>();

  constructor(readonly terms: readonly Term[]) {
    this.given = new Set(terms);
    this.inequalities = new Inequalities([...this.given]);
  }

  /** An equal term, with what is decided put in. */
  simplify(term: Term): Term {
    const parts = fewSubterms(term, LARGEST_TERM, (part) => !this.simplified.has(part));
    const decide = (part: Term, args: readonly Term[]): Term | undefined =>
      isAtom(part) ? this.decideAgain(part, args) : undefined;
    return parts ? rewrite(term, parts, decide, this.simplified) : term;
  }

  private decideAgain(atom: Term, args: readonly Term[]): Term {
    const renewed = withArguments(atom, args);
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
    if (opposite.operator !== "equals") return this.inequalities.exclude(inequalitiesOf(literal));
    return waysToDiffer(opposite).every((way) => this.inequalities.exclude([way]));
  }
}

interface Knowledge {
  readonly literals: Literals;
  readonly formulas: readonly Term[];
}

/** Adds facts, and draws the literals that follow one at a time. Missing on a contradiction, which is all that counts unless `needsAll`. */
function propagate(start: Knowledge, facts: readonly Term[], needsAll = true): Knowledge | undefined {
  let { literals } = start;
  let formulas = [...start.formulas, ...facts.flatMap(conjunctsOf)];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const units = formulas.filter(isSimple);
    if (formulas.includes(FALSE) || all(units) === FALSE || units.some((unit) => literals.given.has(not(unit))))
      return undefined;
    if (units.length === 0) break;
    if (literals.inequalities.exclude(units.flatMap(inequalitiesOf))) return undefined;
    if (units.length === formulas.length && !needsAll) return start;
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
  /** The facts cannot all hold, so none of them is used. */
  readonly isContradicted: boolean = false;
  private readonly answers = new Map<Term, boolean>();
  private deepLooks = 0;
  private readonly resolved = new Map<Term, Term>();

  constructor(facts: readonly Term[] | Knowledge) {
    if ("literals" in facts) {
      this.knowledge = facts;
      return;
    }
    const nothing = { literals: new Literals([]), formulas: [] };
    const drawn = propagate(nothing, [...facts.filter(isSimple), ...facts.map(lifted)]);
    this.isContradicted = !drawn;
    let knowledge = drawn ?? nothing;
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

  /** One that knows these as well. Missing if they cannot hold. */
  assuming(facts: readonly Term[]): Reckoner | undefined {
    const knowledge = propagate(
      this.knowledge,
      facts.map((fact) => this.simplify(lifted(fact))),
    );
    return knowledge && new Reckoner(knowledge);
  }

  /** An equal term, with what the facts decide put in. */
  simplify(term: Term): Term {
    return this.knowledge.literals.simplify(term);
  }

  /** A term that is equal by the facts, and says the same as they do of its choices alone. */
  resolveChoices(term: Term): Term {
    const parts = fewSubterms(term, LARGEST_TERM, (part) => !this.resolved.has(part)) ?? [];
    const resolve = (
      { operator, sort }: Term,
      [condition = TRUE, a = term, b = term]: readonly Term[],
    ): Term | undefined => (operator === "ite" && sort === "int" ? ite(this.simplify(condition), a, b) : undefined);
    return rewrite(term, parts, resolve, this.resolved);
  }

  isImpossible(literals: readonly Term[]): boolean {
    const conjunction = all(literals);
    if (isLiteral(conjunction)) return conjunction === FALSE;
    let answer = this.answers.get(conjunction);
    if (answer === undefined) {
      const open = this.simplify(conjunction);
      const { literals, formulas } = this.knowledge;
      const isDeep = this.deepLooks++ < MOST_DEEP_LOOKS;
      answer = !propagate({ literals, formulas: isDeep ? formulas : [] }, [open], false);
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
