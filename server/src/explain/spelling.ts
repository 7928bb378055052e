// Writes terms in the language's own syntax.

import { add, linear, negate, type Summand, solveFor } from "../logic/terms/arithmetic";
import { all, conjunctsOf, differenceOf, not } from "../logic/terms/formula";
import { ONE, type Term } from "../logic/terms/term";

/** Shared terms can be vast when written out. Nobody reads one that is longer than this. */
const LONGEST_TEXT = 120;

/** How tightly a text binds, from loose to tight. */
export const BINDS = { choice: 0, or: 1, and: 2, comparison: 3, sum: 4, product: 5, atom: 6 } as const;

interface Spelt {
  readonly text: string;
  readonly binds: number;
}

export interface Labels {
  /** The name of an unknown value, unknown function or bound variable. */
  of(term: Term): string | undefined;
  isConstant(term: Term): boolean;
}

class Unspellable extends Error {}

/** Missing if the term holds something that has no label, or is too long. */
export function spell(term: Term, labels: Labels, context: number = BINDS.choice): string | undefined {
  try {
    return new Speller(labels).text(term, context);
  } catch (error) {
    if (error instanceof Unspellable) return undefined;
    throw error;
  }
}

/** What one comparison says of a variable: `low` and `exactly` are included, `high` is not. */
export function boundOn(variable: Term, literal: Term): { side: "low" | "high" | "exactly"; value: Term } | undefined {
  const atom = literal.operator === "not" ? not(literal) : literal;
  if (atom.operator !== "atMost" && literal.operator !== "equals") return undefined;
  const atMostZero = atom === literal ? differenceOf(atom) : add(negate(differenceOf(atom)), ONE);
  const value = solveFor(variable, atMostZero);
  if (!value || literal.operator === "equals") return value && { side: "exactly", value };
  const isUpper = linear(atMostZero).summands.some(([coefficient, term]) => term === variable && coefficient > 0n);
  return isUpper ? { side: "high", value: add(value, ONE) } : { side: "low", value };
}

const FLIPPED: Record<string, string> = { "<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!=" };

class Speller {
  constructor(private readonly labels: Labels) {}

  text(term: Term, context: number): string {
    const { text, binds } = this.spelt(term);
    if (text.length > LONGEST_TEXT) throw new Unspellable();
    return binds < context ? `(${text})` : text;
  }

  private spelt(term: Term): Spelt {
    const [a = term, b = term, c = term] = term.args;
    const infix = (operator: string, binds: number, parts: readonly Term[]): Spelt => ({
      text: parts.map((part) => this.text(part, binds + 1)).join(` ${operator} `),
      binds,
    });
    switch (term.operator) {
      case "literal":
        return { text: term.key, binds: BINDS.atom };
      case "bound":
      case "unknown": {
        const label = this.labels.of(term);
        if (!label) throw new Unspellable();
        return { text: term.args.length > 0 ? `${label}[${this.text(a, BINDS.choice)}]` : label, binds: BINDS.atom };
      }
      case "sum":
        return this.sum(linear(term).summands, term.value);
      case "sealed":
        return this.spelt(a);
      case "product":
        return infix("*", BINDS.product, term.args);
      case "div":
        return infix("/", BINDS.product, term.args);
      case "mod":
        return infix("%", BINDS.product, term.args);
      case "ite":
        if (term.sort === "bool" && c === not(b)) return infix("==", BINDS.comparison, [a, b]);
        return {
          text: `${this.text(a, BINDS.or)} ? ${this.text(b, BINDS.or)} : ${this.text(c, BINDS.choice)}`,
          binds: BINDS.choice,
        };
      case "atMost":
      case "equals":
        return this.comparison(term, false);
      case "and":
        return infix("&&", BINDS.and, term.args);
      case "forall":
        return this.quantifier("forall", term);
      case "not":
        if (a.operator === "atMost" || a.operator === "equals") return this.comparison(a, true);
        if (a.operator === "forall") return this.quantifier("exists", a);
        if (a.operator === "and") return infix("||", BINDS.or, a.args.map(not));
        return { text: `!${this.text(a, BINDS.atom)}`, binds: BINDS.atom };
    }
  }

  private sum(summands: readonly Summand[], constant: bigint): Spelt {
    const size = (value: bigint): bigint => (value < 0n ? -value : value);
    const parts = summands.map(([coefficient, term]) => {
      const isPlain = size(coefficient) === 1n;
      const binds = coefficient === 1n || term.operator === "product" ? BINDS.product : BINDS.atom;
      return {
        isNegative: coefficient < 0n,
        text: `${isPlain ? "" : `${size(coefficient)} * `}${this.text(term, binds)}`,
      };
    });
    parts.sort((x, y) => Number(x.isNegative) - Number(y.isNegative));
    const place = constant > 0n && parts[0]?.isNegative ? 0 : parts.length;
    if (constant !== 0n || parts.length === 0)
      parts.splice(place, 0, { isNegative: constant < 0n, text: `${size(constant)}` });
    const signed = parts.map(({ isNegative, text }, at) =>
      at === 0 ? `${isNegative ? "-" : ""}${text}` : `${isNegative ? "-" : "+"} ${text}`,
    );
    return { text: signed.join(" "), binds: parts.length > 1 ? BINDS.sum : BINDS.product };
  }

  /** With no minus sign where it can be helped, and variables to the left of constants. */
  private comparison(atom: Term, isDenied: boolean): Spelt {
    const { summands } = linear(differenceOf(atom));
    const left = summands.filter(([coefficient]) => coefficient > 0n);
    const right = summands
      .filter(([coefficient]) => coefficient < 0n)
      .map(([coefficient, term]): Summand => [-coefficient, term]);
    const isStrict = atom.operator === "atMost" && atom.value < 0n;
    const bound = isStrict ? atom.value + 1n : atom.value;
    const ordering = isStrict ? (isDenied ? ">=" : "<") : isDenied ? ">" : "<=";
    const operator = atom.operator === "equals" ? (isDenied ? "!=" : "==") : ordering;
    const isFlipped = right.length > 0 && left.every(([, term]) => this.labels.isConstant(term));
    const text = isFlipped
      ? `${this.sum(right, 0n).text} ${FLIPPED[operator]} ${this.sum(left, -bound).text}`
      : `${this.sum(left, 0n).text} ${operator} ${this.sum(right, bound).text}`;
    return { text, binds: BINDS.comparison };
  }

  private quantifier(word: "forall" | "exists", term: Term): Spelt {
    const variable = term.owner?.intern({ operator: "bound", sort: "int", args: [], value: term.value }) ?? term;
    const counterexample = conjunctsOf(not(term.args[0] ?? term));
    const [low, high] = (["low", "high"] as const).map((side) =>
      counterexample.find((part) => boundOn(variable, part)?.side === side),
    );
    const ends = [low, high].map((end) => end && boundOn(variable, end)?.value);
    if (ends.some((end) => !end || end.freeLevels & variable.freeLevels)) throw new Unspellable();
    const range = ends.map((end = term) => this.text(end, BINDS.sum)).join("..");
    const rest = all(counterexample.filter((part) => part !== low && part !== high));
    const body = this.text(word === "forall" ? not(rest) : rest, BINDS.choice);
    return { text: `${word} ${this.text(variable, BINDS.atom)} in ${range}: ${body}`, binds: BINDS.choice };
  }
}
