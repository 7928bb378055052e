// Writes formulas as SMT-LIB. Every name is made up here and numbered from zero, so no text of the user's reaches
// the solver, and equal problems give equal text.

import { nth } from "../logic/terms/nth";
import { subterms, type Term, TRUE } from "../logic/terms/term";

/** The remainder by something other than a number. It is left for each attempt to define. */
export const REMAINDER = "remainder";

export interface Query {
  /** Satisfiable if the formulas can all hold. */
  readonly text: string;
  /** The name of each unknown function, by its number. */
  readonly unknowns: ReadonlyMap<bigint, string>;
}

export function queryFor(formulas: readonly Term[]): Query {
  const writer = new TermWriter(formulas);
  const assertions = formulas.filter((term) => term !== TRUE).map((term) => `(assert ${writer.write(term)})`);
  return { text: [...writer.lines, ...assertions].join("\n"), unknowns: writer.unknowns };
}

const SORTS = { int: "Int", bool: "Bool" } as const;

/** A term that is written out inside another is at most this long. Longer ones are named, so none is written twice. */
const LONGEST_INLINE = 60;
/** Z3 puts each `define-fun` in where it is used, and walks the result by recursion. A constant cuts such a chain. */
const DEEPEST_DEFINITION = 100;

function number(value: bigint): string {
  return value < 0n ? `(- ${-value})` : `${value}`;
}

class TermWriter {
  readonly lines: string[] = [];
  readonly unknowns = new Map<bigint, string>();
  private readonly written = new Map<Term, string>();

  constructor(roots: readonly Term[]) {
    const depths = new Map<Term, number>();
    for (const term of subterms(roots)) {
      const depth = 1 + term.args.reduce((most, arg) => Math.max(most, depths.get(arg) ?? 0), 0);
      depths.set(term, depth % DEEPEST_DEFINITION);
      if (term.operator === "unknown") this.declare(term);
      if (term.freeLevels !== 0n) continue;
      this.written.set(term, this.define(term, this.spell(term, this.written), depth === DEEPEST_DEFINITION));
    }
  }

  write(term: Term, bound: ReadonlyMap<Term, string> = this.written): string {
    if (term.operator === "literal") return term.sort === "int" ? number(term.value) : term.key;
    const text = bound.get(term) ?? this.written.get(term);
    if (!text) throw new Error("A term was used before it was written.");
    return text;
  }

  private declare({ value, args, sort }: Term): string {
    const known = this.unknowns.get(value);
    if (known) return known;
    const name = `u${this.unknowns.size}`;
    this.unknowns.set(value, name);
    this.lines.push(`(declare-fun ${name} (${args.map(() => "Int").join(" ")}) ${SORTS[sort]})`);
    return name;
  }

  private define(term: Term, text: string, isDeep: boolean): string {
    const isConstant = isDeep || (term.operator === "ite" && term.sort === "int");
    if (!isConstant && text.length <= LONGEST_INLINE) return text;
    const name = `t${this.lines.length}`;
    if (!isConstant) {
      this.lines.push(`(define-fun ${name} () ${SORTS[term.sort]} ${text})`);
      return name;
    }
    // With its bounds stated, a sum of many choices needs no case split.
    const above = term.min === undefined ? "" : `(assert (<= ${number(term.min)} ${name}))`;
    const below = term.max === undefined ? "" : `(assert (<= ${name} ${number(term.max)}))`;
    this.lines.push(`(declare-const ${name} ${SORTS[term.sort]})(assert (= ${name} ${text}))${above}${below}`);
    return name;
  }

  private spell(term: Term, bound: ReadonlyMap<Term, string>): string {
    if (term.operator === "forall") return this.quantifier(term);
    const args = term.args.map((arg) => this.write(arg, bound));
    const apply = (head: string, parts = args): string => (parts.length > 0 ? `(${head} ${parts.join(" ")})` : head);
    switch (term.operator) {
      case "unknown":
        return apply(this.declare(term));
      case "bound":
        return `b${term.value}`;
      case "sum": {
        const scaled = args.map((arg, at) => {
          const coefficient = nth(term.coefficients, at);
          return coefficient === 1n ? arg : `(* ${number(coefficient)} ${arg})`;
        });
        const parts = term.value === 0n ? scaled : [...scaled, number(term.value)];
        // In SMT-LIB, `+` takes at least two arguments.
        return parts.length === 1 ? nth(parts, 0) : apply("+", parts);
      }
      case "product":
        return apply("*");
      case "sealed":
        return args.join();
      case "atMost":
        return apply("<=", [...args, number(term.value)]);
      case "equals":
        return apply("=", [...args, number(term.value)]);
      case "mod":
        return apply(term.args[1]?.operator === "literal" ? "mod" : REMAINDER);
      case "div":
      case "ite":
      case "not":
      case "and":
        return apply(term.operator);
      case "literal":
        return this.write(term);
    }
  }

  /** Terms that hold a bound variable cannot be defined at the top, so `let` names them. */
  private quantifier(outermost: Term): string {
    const variables: string[] = [];
    let body = outermost;
    for (; body.operator === "forall" && body.args[0]; body = body.args[0]) variables.push(`(b${body.value} Int)`);

    const inner = new Set<Term>();
    const open = subterms([body], (term) => {
      if (term.operator === "forall" && term.freeLevels !== 0n) inner.add(term);
      return term.freeLevels !== 0n && term.operator !== "forall";
    });
    const bound = new Map<Term, string>();
    const lets: string[] = [];
    for (const term of [...open, ...inner].sort((a, b) => a.id - b.id)) {
      const text = this.spell(term, bound);
      const name = `l${lets.length}`;
      bound.set(term, text.length <= LONGEST_INLINE ? text : name);
      if (text.length > LONGEST_INLINE) lets.push(`(let ((${name} ${text})) `);
    }
    return `(forall (${variables.join(" ")}) ${lets.join("")}${this.write(body, bound)}${")".repeat(lets.length)})`;
  }
}
