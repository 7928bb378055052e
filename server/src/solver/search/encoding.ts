// Terms as literals and variables. A term is looked into only when the search comes to rest on it.

import { not } from "../../logic/terms/formula";
import { isLiteral, type Term, TRUE } from "../../logic/terms/term";
import { Theorem } from "../kernel";
import { Atom, Clause, type Literal, type Meaning, type Meter, Variable } from "./parts";
import type { Trail } from "./trail";

/** Doubles hold the search's numbers. A comparison with larger ones is left as a formula of which nothing is known. */
const LARGEST_LIMIT = 2n ** 36n;
const LARGEST_FACTOR = 2n ** 20n;
/** Making a clause's terms takes about as long as this many steps of the search. */
const STEPS_FOR_A_CLAUSE = 40;
/** A sum of more choices is left to the simplex method, as their cases multiply. */
const MOST_CHOICES = 2;

const isWithin = (size: bigint, value: bigint): boolean => -size <= value && value <= size;

export class Encoding {
  private readonly atoms = new Map<Term, Atom>();
  private readonly variables = new Map<Term, Variable>();

  constructor(
    private readonly trail: Trail,
    private readonly meter: Meter,
  ) {}

  literal(formula: Term): Literal {
    if (formula.operator === "not") return this.literal(not(formula)).negation;
    let atom = this.atoms.get(formula);
    if (!atom) {
      atom = new Atom(formula);
      this.atoms.set(formula, atom);
      if (formula.operator === "atMost") this.placeComparison(atom);
    }
    return atom.positive;
  }

  /** Nothing, if the theorem says nothing. */
  clause(theorem: Theorem): Clause | undefined {
    this.meter.steps += STEPS_FOR_A_CLAUSE;
    if (theorem.cases.includes(TRUE)) return undefined;
    const literals = [...new Set(theorem.cases)].map((term) => this.literal(term));
    return this.trail.watch(new Clause(literals, theorem));
  }

  ofLiteral(literal: Literal): Meaning {
    if (literal.meaning) return literal.meaning;
    const { term } = literal.atom;
    const choice = choiceIn(term);
    literal.meaning = choice
      ? this.meaning(Theorem.chosenSide(literal.term, choice), [])
      : this.meaning(Theorem.unfolding(literal.term), numbersIn(term));
    return literal.meaning;
  }

  ofVariable(variable: Variable): Meaning {
    variable.meaning ??= this.meaning(Theorem.definition(variable.term), numbersIn(variable.term));
    return variable.meaning;
  }

  /** What the simplex method makes of an integer term. */
  valueOf(term: Term): number {
    if (isLiteral(term)) return Number(term.value);
    if (term.operator !== "sum") return this.variable(term).value;
    const { args, coefficients, value } = term;
    return args.reduce((sum, arg, at) => sum + Number(coefficients?.[at]) * this.variable(arg).value, Number(value));
  }

  private meaning(theorems: readonly Theorem[], numbers: readonly Term[]): Meaning {
    const clauses = theorems.map((theorem) => this.clause(theorem)).filter((clause) => clause !== undefined);
    const variables: Variable[] = [];
    for (const number of numbers) for (const summand of summandsOf(number)) variables.push(this.variable(summand));
    return { clauses, variables };
  }

  private variable(term: Term): Variable {
    let variable = this.variables.get(term);
    if (!variable) {
      const sum = term.coefficients && {
        variables: term.args.map((arg) => this.variable(arg)),
        coefficients: term.coefficients.map(Number),
      };
      variable = new Variable(term, sum);
      this.variables.set(term, variable);
    }
    return variable;
  }

  /** Each comparison of a sum implies the next. */
  private placeComparison(atom: Atom): void {
    const { args, value } = atom.term;
    const sum = args[0] as Term;
    if (!isWithin(LARGEST_LIMIT, value) || sum.coefficients?.some((factor) => !isWithin(LARGEST_FACTOR, factor)))
      return;
    atom.variable = this.variable(sum);
    atom.limit = Number(value);
    const { comparisons } = atom.variable;
    const at = comparisons.findLastIndex(({ limit }) => limit < atom.limit) + 1;
    comparisons.splice(at, 0, atom);
    const imply = (tight: Atom | undefined, loose: Atom | undefined): void => {
      if (tight && loose) this.trail.watch(new Clause([tight.positive.negation, loose.positive], { weights: [1, 1] }));
    };
    imply(comparisons[at - 1], atom);
    imply(atom, comparisons[at + 1]);
  }
}

function summandsOf(term: Term): readonly Term[] {
  return term.operator === "sum" || isLiteral(term) ? term.args : [term];
}

/** The arguments that need values, if a term is to have one. */
function numbersIn({ operator, args }: Term): readonly Term[] {
  return ["atMost", "unknown", "product", "div", "mod"].includes(operator) ? args : [];
}

/**
 * The choice by whose sides a comparison is best decided. A cell that a step has left alone then meets the very atoms
 * that held of it before, with no arithmetic. Not so in a comparison with its own side, which is what gives it a value.
 */
function choiceIn({ operator, args: [sum] }: Term): Term | undefined {
  if (!sum || (operator !== "atMost" && operator !== "equals")) return undefined;
  const summands = summandsOf(sum);
  const choices = summands.filter((summand) => summand.operator === "ite");
  const newest = choices.length <= MOST_CHOICES ? choices.at(-1) : undefined;
  // A side that is a sum would make a new comparison for each way through a chain of choices.
  const isPlain = (side: Term): boolean => side.operator !== "sum" && !summands.includes(side);
  return newest?.args.slice(1).every(isPlain) ? newest : undefined;
}
