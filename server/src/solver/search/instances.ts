// Where to put a quantified fact to use: at the indexes that the rest of the problem names, and only if the values at hand
// break it there.

import { add, linear, solveFor, subtract } from "../../logic/terms/arithmetic";
import { differenceOf } from "../../logic/terms/formula";
import { integer, ONE, subterms, type Term } from "../../logic/terms/term";
import { Theorem } from "../kernel";
import type { Valuation } from "./valuation";

/** More in one round would mostly say the same. */
const MOST_FOR_A_QUANTIFIER = 8;

export interface Instance {
  readonly quantifier: Term;
  readonly index: Term;
  /** How many instances it took to come by the index. */
  readonly generation: number;
}

/** A function applied to the variable, perhaps with an offset, as in `a[i + 1]`. */
interface Pattern {
  readonly head: bigint | string;
  readonly place: number;
  readonly indexFor: (argument: Term) => Term | undefined;
}

interface Hooks {
  readonly patterns: readonly Pattern[];
  /** The values at which a comparison of the variable flips, such as the ends of its range. */
  readonly edges: () => readonly Term[];
}

export function headOf({ operator, value }: Term): bigint | string {
  return operator === "unknown" ? value : operator;
}

export class Instances {
  private readonly hooks = new Map<Term, Hooks>();
  private readonly generations = new Map<Term, number>();

  constructor(private readonly valuation: Valuation) {}

  /** Those that are broken, of the earliest kind that has any: named indexes by generation, edges, and last plain numbers. */
  broken(
    quantifiers: readonly Term[],
    applications: ReadonlyMap<bigint | string, readonly Term[]>,
    isNew: (instance: Instance) => boolean,
    isThorough: boolean,
  ): Instance[] {
    const { valuation } = this;
    const doubted = quantifiers.filter((quantifier) => valuation.value(quantifier) !== 1);
    const pick = (candidates: readonly Instance[]): Instance[] =>
      candidates.filter((each) => isNew(each) && valuation.valueAt(each.quantifier, valuation.value(each.index)) !== 1);
    const named = doubted.map((quantifier) => pick(this.matches(quantifier, applications)));
    const earliest = named.flat().reduce((least, { generation }) => Math.min(least, generation), Infinity);
    const atEdges = (): Instance[][] =>
      doubted.map((quantifier) =>
        pick(
          this.hooksOf(quantifier)
            .edges()
            .map((index) => ({ quantifier, index, generation: 1 })),
        ),
      );
    const found =
      earliest <= 1 || !isThorough
        ? named.map((each) => each.filter(({ generation }) => generation <= Math.min(earliest, 1)))
        : atEdges().map((edges, at) => [
            ...edges,
            ...(named[at] ?? []).filter(({ generation }) => generation === earliest),
          ]);
    const few = found.flatMap((each) => each.slice(0, MOST_FOR_A_QUANTIFIER));
    if (few.length > 0 || !isThorough) return few;
    return doubted
      .flatMap((quantifier) => {
        const value = valuation.exception(quantifier);
        return value === undefined ? [] : { quantifier, index: integer(BigInt(value)), generation: 2 };
      })
      .filter(isNew);
  }

  theorem({ quantifier, index, generation }: Instance): Theorem {
    const firstNew = quantifier.owner?.count ?? 0;
    const theorem = Theorem.instance(quantifier, index);
    for (const term of subterms(theorem.cases, ({ id }) => id >= firstNew)) this.generations.set(term, generation + 1);
    return theorem;
  }

  private matches(quantifier: Term, applications: ReadonlyMap<bigint | string, readonly Term[]>): Instance[] {
    const found = new Map<string, Instance>();
    for (const { head, place, indexFor } of this.hooksOf(quantifier).patterns) {
      for (const application of applications.get(head) ?? []) {
        const argument = application.args[place];
        const index = argument && indexFor(argument);
        if (!index) continue;
        const generation = this.generations.get(index) ?? 0;
        found.set(index.key, { quantifier, index, generation });
      }
    }
    return [...found.values()];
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
  let edges: Term[] | undefined;
  const findEdges = (): Term[] => {
    const found = open.flatMap((term) => {
      const edge = term.operator === "atMost" || term.operator === "equals" ? root(differenceOf(term)) : undefined;
      return edge ? [edge, add(edge, ONE), subtract(edge, ONE)] : [];
    });
    return [...new Map(found.map((edge) => [edge.key, edge])).values()];
  };
  return { patterns, edges: () => (edges ??= findEdges()) };
}
