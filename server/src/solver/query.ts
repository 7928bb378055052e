// Writes claims as SMT-LIB. Every name is made up here and numbered from zero, so no text of the user's reaches
// the solver, and equal problems give equal text.

import { type Checked, type Path, sharedStart } from "../logic/path";
import { subterms, type Term, TRUE } from "../logic/terms/term";

/** The remainder by something other than a number. It is left for each attempt to define. */
export const REMAINDER = "remainder";

export interface Claim {
  readonly path: Path;
  readonly claim: Term;
}

export interface Query {
  /** Satisfiable exactly if one of the claims can fail. */
  readonly text: string;
  readonly hasHypotheses: boolean;
  /** The name of each unknown function, by its number. */
  readonly unknowns: ReadonlyMap<bigint, string>;
}

/** In a model, this constant is true only if the claim at that position fails. */
export function failureName(position: number): string {
  return `g${position}`;
}

/**
 * `assumed` gives what is taken for granted after each goal that failed. With a `reach`, the query leaves out what
 * is further than that from both the start and the first claim, so its proofs count but its models do not.
 */
export function queryFor(
  claims: readonly Claim[],
  assumed: ReadonlyMap<Checked, Term>,
  reach = Number.POSITIVE_INFINITY,
): Query {
  const hypothesisAt = ({ link }: Path): Term =>
    link.kind === "fact" ? link.fact : link.kind === "join" ? link.selector : (assumed.get(link.goal) ?? TRUE);
  const shared = claims.map(({ path }) => path).reduceRight(sharedStart);
  const trunk: Path[] = [];
  for (let point: Path | undefined = shared; point; point = point.previous) trunk.push(point);
  const isInReach = ({ length }: Path): boolean => length < reach || length > shared.length - reach;
  const isInTrunk = (point: Path): boolean => trunk[shared.length - point.length] === point;
  const ends = [...trunk.filter(isInReach).reverse(), ...claims.map(({ path }) => path)];
  const points = pointsBefore(ends, (point) => !isInTrunk(point) || isInReach(point));
  const hypotheses = points.map(hypothesisAt).filter((term) => term !== TRUE);
  const writer = new TermWriter([...hypotheses, ...claims.map(({ claim }) => claim)]);
  const { lines } = writer;

  // What all claims share is asserted outright. Each other point gets a name that stands for all known there.
  const names = new Map<Path | undefined, string>();
  const knownAt = (path: Path | undefined): string => names.get(path) ?? "true";
  for (const point of points) {
    const { link, previous } = point;
    const term = writer.write(hypothesisAt(point));
    const added = link.kind === "join" ? `(ite ${term} ${knownAt(link.whenTrue)} ${knownAt(link.whenFalse)})` : term;
    if (added === "true") names.set(point, knownAt(previous));
    else if (isInTrunk(point)) lines.push(`(assert ${added})`);
    else {
      const name = `p${lines.length}`;
      lines.push(`(declare-const ${name} Bool)(assert (=> ${name} (and ${knownAt(previous)} ${added})))`);
      names.set(point, name);
    }
  }

  const failures = claims.map(({ path, claim }) => `(and ${knownAt(path)} (not ${writer.write(claim)}))`);
  if (failures.length === 1) lines.push(`(assert ${failures[0]})`);
  else {
    for (const [at, failure] of failures.entries()) {
      lines.push(`(declare-const ${failureName(at)} Bool)(assert (=> ${failureName(at)} ${failure}))`);
    }
    lines.push(`(assert (or ${failures.map((_, at) => failureName(at)).join(" ")}))`);
  }
  return { text: lines.join("\n"), hasHypotheses: hypotheses.length > 0, unknowns: writer.unknowns };
}

/** All points on the paths, each after those that it builds on. */
function pointsBefore(ends: readonly Path[], isWanted: (point: Path) => boolean): Path[] {
  const ordered = new Set<Path>();
  const pending = ends.toReversed();
  for (let point = pending.at(-1); point; point = pending.at(-1)) {
    const { link, previous } = point;
    const sources = link.kind === "join" ? [previous, link.whenTrue, link.whenFalse] : [previous];
    const missing = sources.find((source) => source && isWanted(source) && !ordered.has(source));
    if (missing) pending.push(missing);
    else {
      ordered.add(point);
      pending.pop();
    }
  }
  return [...ordered];
}

const SORTS = { int: "Int", bool: "Bool" } as const;

/** A term that is written out inside another is at most this long. Longer ones are named, so none is written twice. */
const LONGEST_INLINE = 60;

function number(value: bigint): string {
  return value < 0n ? `(- ${-value})` : `${value}`;
}

class TermWriter {
  readonly lines: string[] = [];
  readonly unknowns = new Map<bigint, string>();
  private readonly written = new Map<Term, string>();

  constructor(roots: readonly Term[]) {
    for (const term of subterms(roots)) {
      if (term.operator === "unknown") this.declare(term);
      if (term.freeLevels === 0n) this.written.set(term, this.define(term, this.spell(term, this.written)));
    }
  }

  write(term: Term, bound: ReadonlyMap<Term, string> = this.written): string {
    if (term.operator === "literal") return term.sort === "int" ? number(term.value) : term.key;
    const text = bound.get(term) ?? this.written.get(term);
    if (!text) throw new Error("A term was used before it was written.");
    return text;
  }

  private declare({ value, args, sort }: Term): void {
    if (this.unknowns.has(value)) return;
    const name = `u${this.unknowns.size}`;
    this.unknowns.set(value, name);
    this.lines.push(`(declare-fun ${name} (${args.map(() => "Int").join(" ")}) ${SORTS[sort]})`);
  }

  private define(term: Term, text: string): string {
    const isChoice = term.operator === "ite" && term.sort === "int";
    if (!isChoice && text.length <= LONGEST_INLINE) return text;
    const name = `t${this.lines.length}`;
    if (!isChoice) {
      this.lines.push(`(define-fun ${name} () ${SORTS[term.sort]} ${text})`);
      return name;
    }
    // With its bounds stated, a sum of many choices needs no case split.
    const above = term.min === undefined ? "" : `(assert (<= ${number(term.min)} ${name}))`;
    const below = term.max === undefined ? "" : `(assert (<= ${name} ${number(term.max)}))`;
    this.lines.push(`(declare-const ${name} Int)(assert (= ${name} ${text}))${above}${below}`);
    return name;
  }

  private spell(term: Term, bound: ReadonlyMap<Term, string>): string {
    if (term.operator === "forall") return this.quantifier(term);
    const args = term.args.map((arg) => this.write(arg, bound));
    const apply = (head: string, parts = args): string => (parts.length > 0 ? `(${head} ${parts.join(" ")})` : head);
    switch (term.operator) {
      case "unknown":
        return apply(this.unknowns.get(term.value) ?? "");
      case "bound":
        return `b${term.value}`;
      case "sum": {
        const scaled = args.map((arg, at) => {
          const coefficient = term.coefficients?.[at] ?? 1n;
          return coefficient === 1n ? arg : `(* ${number(coefficient)} ${arg})`;
        });
        return apply("+", term.value === 0n ? scaled : [...scaled, number(term.value)]);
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
