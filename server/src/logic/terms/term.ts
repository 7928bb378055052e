// Terms are shared: within one `Terms`, two that are built alike are the same object.
// Build them with arithmetic.ts, formula.ts and quantifier.ts, which keep the normal forms described here.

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
const NO_ARGUMENTS: readonly Term[] = [];

function wordsIn(value: bigint): number {
  return -WORD < value && value < WORD ? 0 : value.toString(16).length >> 4;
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

export function integer(value: bigint): Term {
  return literal("int", value, value.toString());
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
  return a.key === b.key;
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
  private readonly byShape = new Map<string, Term>();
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

  /** The `id` of the next term to be made. */
  get count(): number {
    return this.byShape.size;
  }

  intern(shape: Shape): Term {
    const { operator, sort, args, value, coefficients, min, max } = shape;
    const description = `${operator} ${value} ${args.map((arg) => arg.key)} ${coefficients ?? ""}`;
    const known = this.byShape.get(description);
    if (known) return known;

    let freeLevels = operator === "bound" ? 1n << value : 0n;
    for (const arg of args) freeLevels |= arg.freeLevels;
    if (operator === "forall") freeLevels &= ~(1n << value);
    const id = this.byShape.size;
    const [key, weight] = [`#${id}`, weightOf(shape)];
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
    this.byShape.set(description, term);
    return term;
  }
}

function weightOf({ operator, sort, args, value, coefficients }: Shape): number {
  if (sort === "bool" || operator === "unknown") return 1;
  if (operator === "product") return args.reduce((total, arg) => total + arg.weight, 0);
  const weights = args.map((arg, at) => arg.weight + wordsIn(coefficients?.[at] ?? 0n));
  return weights.reduce((most, weight) => Math.max(most, weight), Math.max(1, wordsIn(value)));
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
