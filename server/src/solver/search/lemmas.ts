// The satisfier takes functions, products and quantifiers for mere names. This finds where its values break their laws.

import { atMost } from "../../logic/terms/formula";
import { integer, isLiteral, subterms, type Term } from "../../logic/terms/term";
import { factorsOf, isProduct, Theorem } from "../kernel";
import { type Head, headOf, type Instance, Instances } from "./instances";
import { type Clause, Literal, type Meter } from "./parts";
import type { Demands, Satisfier } from "./satisfier";
import { type Point, Valuation } from "./valuation";

/** Lemmas about products close in on them from outside, which may never end. Z3 does better from here. */
const MOST_NONLINEAR_ROUNDS = 30;

/** In so many rounds, the quantifiers near the question come first. */
const NEAR_ROUNDS = 12;

/** How far from zero the ends of short ranges are. The shortest that the facts allow are tried first. */
const SHORT_RANGES = [3n, 2n, 1n];

/** One line of attack on a question, and the lemmas that it has come to need. */
export class Attempt implements Demands {
  readonly lemmas: Clause[] = [];
  readonly keys = new Set<string>();
  nonlinearRounds = 0;
  quantifiedRounds = 0;
  private asked: ReadonlySet<Head> | undefined;

  constructor(
    private readonly question: readonly Term[],
    readonly wishes: readonly Literal[] = [],
  ) {}

  /** The unknown functions that the question applies. */
  get functions(): ReadonlySet<Head> {
    const isApplication = ({ operator, args }: Term): boolean => operator === "unknown" && args.length > 0;
    this.asked ??= new Set(subterms(this.question).filter(isApplication).map(headOf));
    return this.asked;
  }
}

type Applied = ReadonlyMap<Head, readonly Term[]>;

interface Application extends Point {
  readonly term: Term;
}

export class Lemmas {
  readonly valuation: Valuation;
  /** The points of each unknown function, as of the latest round. */
  functions = new Map<bigint, Application[]>();
  private readonly instances: Instances;
  private readonly made = new Map<string, readonly Clause[]>();
  private attempt = new Attempt([]);
  /** Those that were true in the latest round. */
  private quantifiers: readonly Term[] = [];

  constructor(
    private readonly satisfier: Satisfier,
    private readonly meter: Meter,
  ) {
    this.valuation = new Valuation(meter);
    this.instances = new Instances(this.valuation, (instance) => this.attempt.keys.has(keyOf(instance)));
  }

  pursue(attempt: Attempt): void {
    this.attempt = attempt;
    this.satisfier.demand(attempt);
  }

  /** Over a short range a quantifier can be met one number at a time, which finds values where naming indexes never ends. */
  overShortRanges(): Attempt {
    const limits = new Set(this.quantifiers.flatMap((quantifier) => this.instances.limitsOf(quantifier)));
    const bounds = SHORT_RANGES.flatMap((size) =>
      [...limits].flatMap((limit) => [atMost(limit, integer(size)), atMost(integer(-size), limit)]),
    );
    return new Attempt(
      [],
      bounds.filter((bound) => !isLiteral(bound)).map((bound) => this.satisfier.encoding.literal(bound)),
    );
  }

  /** Requires lemmas that the satisfier's values break. Returns whether it is worth asking it again. */
  refine(): boolean {
    const before = this.attempt.keys.size;
    const { quantifiers, applications } = this.gather();
    const terms = new Map<Head, Term[]>();
    this.functions = new Map();
    for (const [head, each] of applications) {
      terms.set(
        head,
        each.map(({ term }) => term),
      );
      const points = this.pointsOf(each);
      if (typeof head === "bigint") this.functions.set(head, points);
    }
    this.valuation.adopt(this.functions);
    if (this.attempt.keys.size === before && this.attempt.nonlinearRounds < MOST_NONLINEAR_ROUNDS) {
      for (const each of applications.values()) for (const application of each) this.checkArithmetic(application, each);
      if (this.attempt.keys.size > before) this.attempt.nonlinearRounds++;
    }
    if (quantifiers.length === 0) return this.attempt.keys.size > before;
    const isUnsettled = this.attempt.keys.size > before;
    const found =
      this.nearInstances(quantifiers, terms, isUnsettled) ?? this.instancesOf(quantifiers, terms, isUnsettled);
    if (!found) return isUnsettled;
    for (const instance of found) this.require(keyOf(instance), () => [this.instances.theorem(instance)]);
    this.quantifiers = quantifiers;
    this.attempt.quantifiedRounds++;
    return this.attempt.keys.size > before;
  }

  private doubted(quantifiers: readonly Term[]): Term[] {
    return quantifiers.filter((quantifier) => this.valuation.value(quantifier) !== 1);
  }

  /**
   * Of the quantifiers about the question's own functions, if they have any to give. Each step brings new functions,
   * so this leaves out what the invariant said at earlier steps, which few proofs need.
   */
  private nearInstances(quantifiers: readonly Term[], terms: Applied, isUnsettled: boolean): Instance[] | undefined {
    const { attempt, instances } = this;
    if (attempt.quantifiedRounds >= NEAR_ROUNDS) return undefined;
    const near = quantifiers.filter((quantifier) => instances.appliesAny(quantifier, attempt.functions));
    if (near.length === 0 || near.length === quantifiers.length) return undefined;
    const named = instances.named(near, terms, 1);
    if (named.length > 0 || isUnsettled) return named;
    const atLimits = instances.atLimits(this.doubted(near));
    return atLimits.length > 0 ? atLimits : undefined;
  }

  /** From the first way that gives any. Those that may go on for ever wait until the functions' values agree. */
  private instancesOf(quantifiers: readonly Term[], terms: Applied, isUnsettled: boolean): Instance[] | undefined {
    const { instances } = this;
    const doubted = this.doubted(quantifiers);
    if (doubted.length === 0) return undefined;
    const named = (latest: number) => (): Instance[] => instances.named(doubted, terms, latest);
    const atLimits = (): Instance[] => instances.atLimits(doubted);
    const atNumbers = (): Instance[] => instances.atNumbers(doubted);
    const [early, late] =
      this.attempt.wishes.length > 0
        ? [named(0), [atNumbers, atLimits, named(Number.POSITIVE_INFINITY)]]
        : [named(1), [atLimits, named(Number.POSITIVE_INFINITY), atNumbers]];
    const ways = isUnsettled ? [early] : [early, ...late];
    for (const way of ways) {
      const found = way();
      if (found.length > 0) return found;
    }
    return [];
  }

  private gather(): { quantifiers: Term[]; applications: Map<Head, Application[]> } {
    const { relevant, encoding } = this.satisfier;
    const quantifiers: Term[] = [];
    const applications = new Map<Head, Application[]>();
    this.meter.steps += 2 * relevant.length;
    for (const part of relevant) {
      const isFormula = part instanceof Literal;
      const term = isFormula ? part.atom.term : part.term;
      const value = isFormula ? +part.atom.positive.isTrue : part.value;
      const { operator } = term;
      if (operator === "forall" && value) quantifiers.push(term);
      if (operator !== "unknown" && operator !== "product" && operator !== "div" && operator !== "mod") continue;
      const head = headOf(term);
      const application = { term, value, args: term.args.map((arg) => encoding.valueOf(arg)) };
      if (!applications.get(head)?.push(application)) applications.set(head, [application]);
    }
    return { quantifiers, applications };
  }

  /** One application for each list of arguments, in their order. Others with those arguments must agree with it. */
  private pointsOf(applications: Application[]): Application[] {
    const points: Application[] = [];
    for (const application of applications.sort((a, b) => compare(a.args, b.args) || a.term.id - b.term.id)) {
      const { term, args, value } = application;
      const last = points.at(-1);
      if (!last || compare(last.args, args) !== 0) points.push(application);
      else if (last.value !== value)
        this.require(`${last.term.key}=${term.key}`, () => [Theorem.congruence(last.term, term)]);
    }
    return points;
  }

  private checkArithmetic({ term, args, value }: Application, others: readonly Application[]): void {
    const { encoding } = this.satisfier;
    if (isProduct(term)) {
      if (value === args.reduce((product, factor) => product * factor)) return;
      const half = args.length >> 1;
      const [p, q] = [args.slice(0, half), args.slice(half)].map((part) => part.reduce((x, y) => x * y)) as [
        number,
        number,
      ];
      const [x, y] = factorsOf(term).map((factor) => encoding.valueOf(factor));
      if (this.require(`${term.key} signs`, () => Theorem.tangents(term, 0n, 0n))) return;
      for (const [a, b] of [
        [p, q],
        [x, y],
      ] as [number, number][]) {
        if (Number.isSafeInteger(a * b))
          this.require(`${term.key} ${a} ${b}`, () => Theorem.tangents(term, BigInt(a), BigInt(b)));
      }
      return;
    }
    const [a = 0, n = 0] = args;
    const divisor = term.args[1];
    if (term.operator !== "mod" || !divisor || isLiteral(divisor) || n <= 0 || (a - value) % n === 0) return;
    const separate = (other: Application | undefined): boolean => {
      const multiple = a - value - (other ? (other.args[0] ?? 0) - other.value : 0);
      const k = Math.floor(multiple / n);
      if (multiple % n === 0 || !Number.isSafeInteger(k)) return false;
      return this.require(`${term.key}%${other?.term.key} ${k}`, () => [
        Theorem.multiple(term, other?.term, BigInt(k)),
      ]);
    };
    for (const other of others) if (other.term.args[1] === divisor) separate(other);
    separate(undefined);
  }

  private require(key: string, derive: () => readonly Theorem[]): boolean {
    if (this.attempt.keys.has(key)) return false;
    this.attempt.keys.add(key);
    const { encoding } = this.satisfier;
    const clauses = this.made.get(key) ?? derive().flatMap((theorem) => encoding.clause(theorem) ?? []);
    this.made.set(key, clauses);
    for (const clause of clauses) this.attempt.lemmas.push(clause);
    return true;
  }
}

function keyOf({ quantifier, index }: Instance): string {
  return `${quantifier.key}@${index.key}`;
}

function compare(a: readonly number[], b: readonly number[]): number {
  const at = a.findIndex((value, place) => value !== b[place]);
  return a.length - b.length || (at < 0 ? 0 : (a[at] as number) - (b[at] as number));
}
