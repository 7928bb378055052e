// Where to put a quantified fact to use: at the indexes that the rest of the problem names, and only if the values at hand
// break it there.

import { add, linear, solveFor, subtract } from "../../logic/terms/arithmetic";
import { differenceOf } from "../../logic/terms/formula";
import { integer, ONE, subterms, type Term } from "../../logic/terms/term";
import { Theorem } from "../kernel";
import type { Valuation } from "./valuation";

/** More in one round would mostly say the same. */
const MOST_FOR_A_QUANTIFIER = 2;

export interface Instance {
  readonly quantifier: Term;
  readonly index: Term;
  /** How many instances it took to come by the index. */
  readonly generation: number;
}

/** An unknown function by its number, or an operator. */
export type Head = bigint | string;

/** A function applied to the variable, perhaps with an offset, as in `a[i + 1]`. */
interface Pattern {
  readonly head: Head;
  readonly place: number;
  readonly indexFor: (argument: Term) => Term | undefined;
}

interface Hooks {
  readonly patterns: readonly Pattern[];
  /** What the variable is compared with, such as the ends of its range. */
  readonly limits: () => readonly Term[];
}

export function headOf({ operator, value }: Term): Head {
  return operator === "unknown" ? value : operator;
}

/** Each way of choosing indexes gives instances that are broken, and not yet required. */
export class Instances {
  private readonly hooks = new Map<Term, Hooks>();
  private readonly generations = new Map<Term, number>();

  constructor(
    private readonly valuation: Valuation,
    private readonly isRequired: (instance: Instance) => boolean,
  ) {}

  /** Where the functions that a quantifier applies are applied already. Only the earliest generation, up to `latest`. */
  named(quantifiers: readonly Term[], applications: ReadonlyMap<Head, readonly Term[]>, latest: number): Instance[] {
    const found = quantifiers.map((quantifier) =>
      this.matches(quantifier, applications).filter((each) => each.generation <= latest && this.isBroken(each)),
    );
    const earliest = found.flat().reduce((least, { generation }) => Math.min(least, generation), latest);
    return found.flatMap((each) =>
      each.filter(({ generation }) => generation === earliest).slice(0, MOST_FOR_A_QUANTIFIER),
    );
  }

  /** Where a comparison of the variable flips. One index will do for each value. */
  atLimits(quantifiers: readonly Term[]): Instance[] {
    return quantifiers.flatMap((quantifier) => {
      const limits = this.limitsOf(quantifier);
      const indexes = [...limits, ...limits.flatMap((limit) => [add(limit, ONE), subtract(limit, ONE)])];
      const broken = indexes
        .map((index) => ({ quantifier, index, generation: 1 }))
        .filter((each) => this.isBroken(each));
      return [...new Map(broken.reverse().map((each) => [this.valuation.value(each.index), each])).values()];
    });
  }

  atNumbers(quantifiers: readonly Term[]): Instance[] {
    return quantifiers
      .flatMap((quantifier) =>
        this.valuation
          .exceptions(quantifier, MOST_FOR_A_QUANTIFIER)
          .map((value) => ({ quantifier, index: integer(BigInt(value)), generation: 1 })),
      )
      .filter((each) => !this.isRequired(each));
  }

  appliesAny(quantifier: Term, functions: ReadonlySet<Head>): boolean {
    return this.hooksOf(quantifier).patterns.some(({ head }) => functions.has(head));
  }

  limitsOf(quantifier: Term): readonly Term[] {
    return this.hooksOf(quantifier).limits();
  }

  theorem({ quantifier, index, generation }: Instance): Theorem {
    const firstNew = quantifier.owner?.count ?? 0;
    const theorem = Theorem.instance(quantifier, index);
    for (const term of subterms(theorem.cases, ({ id }) => id >= firstNew)) this.generations.set(term, generation + 1);
    return theorem;
  }

  private isBroken(instance: Instance): boolean {
    const { valuation } = this;
    return !this.isRequired(instance) && valuation.valueAt(instance.quantifier, valuation.value(instance.index)) !== 1;
  }

  private matches(quantifier: Term, applications: ReadonlyMap<Head, readonly Term[]>): Instance[] {
    const found = new Map<string, Instance>();
    for (const { head, place, indexFor } of this.hooksOf(quantifier).patterns) {
      for (const { args } of applications.get(head) ?? []) {
        const argument = args[place] as Term;
        const index = indexFor(argument);
        if (!index || found.has(index.key)) continue;
        const parts = argument.operator === "sum" ? [argument, ...argument.args] : [argument];
        const generation = Math.max(...parts.map((part) => this.generations.get(part) ?? 0));
        found.set(index.key, { quantifier, index, generation });
      }
    }
    // The newest are the likeliest to be those of the goal.
    return [...found.values()].sort((a, b) => b.index.id - a.index.id);
  }

  private hooksOf(quantifier: Term): Hooks {
    let hooks = this.hooks.get(quantifier);
    if (!hooks) {
      hooks = hooksIn(quantifier);
      this.hooks.set(quantifier, hooks);
    }
    return hooks;
  }
}

function hooksIn(quantifier: Term): Hooks {
  const level = 1n << quantifier.value;
  const open = subterms(quantifier.args, ({ freeLevels }) => (freeLevels & level) !== 0n);
  const variable = open.find(({ operator }) => operator === "bound");
  const isPlain = (term: Term): boolean =>
    term.freeLevels !== 0n && linear(term).summands.every(([, part]) => part === variable || part.freeLevels === 0n);
  const root = (term: Term): Term | undefined => (variable && isPlain(term) ? solveFor(variable, term) : undefined);
  const patterns = open
    .filter(({ operator }) => operator === "unknown" || operator === "mod" || operator === "div")
    .flatMap((term) =>
      term.args.flatMap((arg, place): Pattern[] => {
        if (!isPlain(arg)) return [];
        const indexFor = (ground: Term): Term | undefined => (arg === variable ? ground : root(subtract(arg, ground)));
        return [{ head: headOf(term), place, indexFor }];
      }),
    );
  let limits: Term[] | undefined;
  const comparisons = open.filter(({ operator }) => operator === "atMost" || operator === "equals");
  return { patterns, limits: () => (limits ??= comparisons.flatMap((term) => root(differenceOf(term)) ?? [])) };
}
