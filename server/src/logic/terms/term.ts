// Terms are shared: within one `Terms`, two that are built alike are the same object.
// Build them with arithmetic.ts, formula.ts and quantifier.ts, which keep the normal forms described here.

import { nth } from "./nth";

export type Sort = "int" | "bool";

export type Operator =
  /** The number `value`, or a truth value as 0 or 1. */
  | "literal"
  /** The unknown function numbered `value`, applied to `args`. With no arguments it is an unknown value. */
  | "unknown"
  /** The variable of the enclosing `forall` at nesting level `value`. */
  | "bound"
  /** `value` plus each of `args` times its coefficient. No argument is a sum or a literal. */
  | "sum"
  | "product"
  | "div"
  | "mod"
  /** Its one argument, kept from being merged into a larger sum or product. */
  | "sealed"
  | "ite"
  /** Its one argument, a sum with no constant and a positive first coefficient, compared with `value`. */
  | "atMost"
  | "equals"
  | "not"
  | "and"
  /** Binds the variable of level `value` in its one argument. */
  | "forall";

interface Shape {
  readonly operator: Operator;
  readonly sort: Sort;
  readonly args: readonly Term[];
  readonly value: bigint;
  readonly coefficients?: readonly bigint[] | undefined;
  /** What is certain of an integer's range, whatever the unknowns are. */
  readonly min?: bigint | undefined;
  readonly max?: bigint | undefined;
}

export interface Term extends Shape {
  /** Literals have no owner, and are told apart by `key` alone. */
  readonly owner: Terms | undefined;
  readonly key: string;
  /** Terms are numbered as they are made, so arguments come before what holds them. */
  readonly id: number;
  /** One bit for the level of each bound variable that is free here. */
  readonly freeLevels: bigint;
  /** Roughly the degree, plus the size in words of its numbers: what repeated squaring doubles. */
  readonly weight: number;
  /** Kept by `not`, which is asked for far more often than any other term. */
  negation: Term | undefined;
}

/** The number of the unknown function that stands for a product too large to work out. */
export const VAST_PRODUCT = -1n;

const WORD = 2n ** 64n;
const NEGATIVE_WORD = -WORD;
const NO_ARGUMENTS: readonly Term[] = [];

function wordsIn(value: bigint): number {
  return NEGATIVE_WORD < value && value < WORD ? 0 : value.toString(16).length >> 4;
}

function literal(sort: Sort, value: bigint, key: string): Term {
  return {
    operator: "literal",
    sort,
    args: NO_ARGUMENTS,
    value,
    coefficients: undefined,
    min: value,
    max: value,
    owner: undefined,
    key,
    id: -1,
    freeLevels: 0n,
    weight: wordsIn(value),
    negation: undefined,
  };
}

/** The commonest numbers are made once. */
const SMALL: (Term | undefined)[] = Array(256).fill(undefined);

export function integer(value: bigint): Term {
  if (value < 0n || value > 255n) return literal("int", value, value.toString());
  const at = Number(value);
  SMALL[at] ??= literal("int", value, value.toString());
  return SMALL[at];
}

export const TRUE: Term = literal("bool", 1n, "true");
export const FALSE: Term = literal("bool", 0n, "false");
export const ZERO: Term = integer(0n);
export const ONE: Term = integer(1n);

export function truth(value: boolean): Term {
  return value ? TRUE : FALSE;
}

export function isLiteral(term: Term): boolean {
  return term.operator === "literal";
}

export function same(a: Term, b: Term): boolean {
  return a === b || (a.owner === undefined && a.key === b.key);
}

/** Makes a term from arguments of which at least one is no literal, or from `owner`. */
export function make(shape: Shape, owner = shape.args.find((arg) => arg.owner)?.owner): Term {
  if (!owner) throw new Error(`A ${shape.operator} of literals was not worked out.`);
  return owner.intern(shape);
}

/** The terms of one unit's proof. */
export class Terms {
  /** How many quantifiers are being built around the term at hand. */
  nesting = 0;
  /** How many times the term at hand is being built, for quantifiers that are written out. */
  copies = 1;
  /** The `id` of the next term to be made. */
  count = 0;
  /** A term whose hash is taken has the next that is free. */
  private readonly byHash = new Map<number, Term>();
  private unknowns = 0n;

  fresh(sort: Sort): Term {
    return this.freshFunction(sort)([]);
  }

  freshFunction(sort: Sort): (args: readonly Term[]) => Term {
    const value = this.unknowns++;
    return (args) => this.intern({ operator: "unknown", sort, args, value });
  }

  /** It is not multiplied out, and Z3 knows of it only that equal factors give equal results. */
  vastProduct(factors: readonly Term[]): Term {
    return this.intern({ operator: "unknown", sort: "int", args: factors, value: VAST_PRODUCT });
  }

  intern(shape: Shape): Term {
    const { operator, sort, args, value, coefficients, min, max } = shape;
    let hash = hashOf(shape);
    for (let known = this.byHash.get(hash); known; known = this.byHash.get(++hash))
      if (isAlike(known, shape)) return known;

    let freeLevels = operator === "bound" ? 1n << value : 0n;
    for (const arg of args) if (arg.freeLevels !== 0n) freeLevels |= arg.freeLevels;
    if (operator === "forall") freeLevels &= ~(1n << value);
    const id = this.count++;
    const key = `#${id}`;
    const weight = weightOf(shape);
    const term: Term = {
      operator,
      sort,
      args,
      value,
      coefficients,
      min,
      max,
      owner: this,
      key,
      id,
      freeLevels,
      weight,
      negation: undefined,
    };
    this.byHash.set(hash, term);
    return term;
  }
}

function hashOf({ operator, args, value, coefficients }: Shape): number {
  let hash = mix(operator.length, lowBits(value));
  for (const arg of args) hash = mix(hash, arg.owner ? arg.id : ~lowBits(arg.value));
  if (coefficients) for (const coefficient of coefficients) hash = mix(hash, lowBits(coefficient));
  // V8 keeps a number of 30 bits unboxed.
  return hash >>> 2;
}

function mix(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

function lowBits(value: bigint): number {
  const near = Number(value);
  return (near | 0) === near ? near : Number(value % 1_000_000_007n);
}

function isAlike(term: Term, { operator, args, value, coefficients }: Shape): boolean {
  if (term.operator !== operator || term.value !== value || term.args.length !== args.length) return false;
  for (let at = 0; at < args.length; at++) {
    if (!same(nth(term.args, at), nth(args, at)) || term.coefficients?.[at] !== coefficients?.[at]) return false;
  }
  return true;
}

function weightOf({ operator, sort, args, value, coefficients }: Shape): number {
  if (sort === "bool" || operator === "unknown") return 1;
  if (operator === "product") return args.reduce((total, arg) => total + arg.weight, 0);
  return args.reduce(
    (most, arg, at) => Math.max(most, arg.weight + (coefficients ? wordsIn(nth(coefficients, at)) : 0)),
    Math.max(1, wordsIn(value)),
  );
}

/** The terms under `roots` that `enter` admits, each once, arguments first. It uses no stack, as terms can be deep. */
export function subterms(roots: readonly Term[], enter: (term: Term) => boolean = () => true): Term[] {
  const found = new Set<Term>();
  const pending = [...roots];
  for (let term = pending.pop(); term; term = pending.pop()) {
    if (isLiteral(term) || found.has(term) || !enter(term)) continue;
    found.add(term);
    for (const arg of term.args) pending.push(arg);
  }
  return [...found].sort((a, b) => a.id - b.id);
}

/** Like `subterms`, but gives up on more than `limit` of them. */
export function fewSubterms(
  root: Term,
  limit: number,
  enter: (term: Term) => boolean = () => true,
): Term[] | undefined {
  let count = 0;
  const found = subterms([root], (term) => enter(term) && ++count <= limit);
  return count > limit ? undefined : found;
}
