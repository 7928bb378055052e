// The checker keeps a set of indexes as a condition on the index. People write ranges; this finds them again.

import type { Extent } from "../logic/region";
import { add, combine, linear } from "../logic/terms/arithmetic";
import type { Index } from "../logic/terms/family";
import { and, any, atMost, differenceOf, equal, ite, less, not } from "../logic/terms/formula";
import { rewrite } from "../logic/terms/rewrite";
import { FALSE, isLiteral, ONE, subterms, type Term, TRUE, ZERO } from "../logic/terms/term";
import type { Reckoner } from "./reckoning";
import { boundOn } from "./spelling";

/** A set in more pieces than this is shown as a whole, with dots. */
const MOST_PIECES = 12;
const LARGEST_CONDITION = 400;

/** Literals that all hold. */
export type Case = readonly Term[];

export interface Piece {
  readonly literals: Case;
  readonly extents: readonly Extent[];
  /** What must hold besides, and is not known to. */
  readonly guards: readonly Term[];
}

class TooIntricate extends Error {}

export class RangeFinder {
  constructor(
    private readonly reckoner: Reckoner,
    /** Unknowns that are newer than all in the state. */
    private readonly probe: Index,
  ) {}

  /** The pieces whose union is where `condition` holds of the probe; missing if that takes too many. */
  piecesOf(condition: Term): Piece[] | undefined {
    if (this.moving(condition).length > LARGEST_CONDITION) return undefined;
    try {
      const cases = this.casesOf(condition, []);
      const covers = (outer: Case, inner: Case): boolean =>
        outer.every((part) => inner.includes(part) || this.reckoner.follows(part, inner));
      const widest = cases.filter(
        (inner, at) =>
          !cases.some((outer, other) => other !== at && covers(outer, inner) && (other < at || !covers(inner, outer))),
      );
      return widest.map((literals) => this.pieceOf(literals)).filter((piece) => !this.isEmpty(piece));
    } catch (error) {
      if (error instanceof TooIntricate) return undefined;
      throw error;
    }
  }

  private isEmpty({ extents, guards }: Piece): boolean {
    const inhabited = extents.map((extent) =>
      "low" in extent && extent.low && extent.high ? less(extent.low, extent.high) : TRUE,
    );
    return this.reckoner.isImpossible([...guards, ...inhabited]);
  }

  private moving(term: Term): Term[] {
    const oldest = this.probe[0]?.id ?? Number.POSITIVE_INFINITY;
    const moving = new Set<Term>();
    for (const part of subterms([term], ({ id }) => id >= oldest)) {
      if (this.probe.includes(part) || part.args.some((arg) => moving.has(arg))) moving.add(part);
    }
    return [...moving];
  }

  private casesOf(term: Term, given: Case): Case[] {
    if (isLiteral(term)) return term === TRUE ? [given] : [];
    const atom = term.operator === "not" ? not(term) : term;
    const signed = (part: Term): Term => (atom === term ? part : not(part));
    const [a = term, b = term, c = term] = atom.args;
    const isMoving = this.moving(term).length > 0;
    const either = (parts: readonly Term[]): Case[] => limited(parts.flatMap((part) => this.casesOf(part, given)));

    if (term.operator === "and") {
      return term.args.reduce(
        (cases: Case[], part) => limited(cases.flatMap((known) => this.casesOf(part, known))),
        [given],
      );
    }
    if (isMoving && atom.operator === "and") return either(atom.args.map(not));
    if (isMoving && atom.operator === "ite") return either([and(a, signed(b)), and(not(a), signed(c))]);
    if (isMoving && atom !== term && atom.operator === "equals") {
      return either([less(differenceOf(atom), ZERO), less(ZERO, differenceOf(atom))]);
    }
    return this.reckoner.isImpossible([...given, term]) ? [] : [[...given, term]];
  }

  private pieceOf(literals: Case): Piece {
    let open = literals;
    const extents = this.probe.map((variable): Extent => {
      const bounds = open.map((literal) => boundOn(variable, literal));
      const on = (side: string): Term[] => bounds.flatMap((bound) => (bound?.side === side ? bound.value : []));
      const [low, high] = [this.tightest(on("low"), atMost), this.tightest(on("high"), (x, y) => atMost(y, x))];
      const exactly =
        on("exactly")[0] ?? (low && high && this.reckoner.follows(equal(add(low, ONE), high)) ? low : undefined);
      const putIn = (literal: Term): Term =>
        rewrite(literal, this.moving(literal), (term) => (term === variable ? exactly : undefined));
      open = exactly ? open.map(putIn) : open.filter((_, at) => !bounds[at]);
      return exactly ? { exactly } : { low, high };
    });
    const ends = extents.flatMap((extent) =>
      "exactly" in extent ? extent.exactly : [extent.low ?? ZERO, extent.high ?? ZERO],
    );
    if ([...open, ...ends].some((term) => this.moving(term).length > 0)) throw new TooIntricate();
    return { literals, extents, guards: open.filter((guard) => !this.reckoner.follows(guard)) };
  }

  private tightest(bounds: readonly Term[], isLooser: (a: Term, b: Term) => Term): Term | undefined {
    const tighter = (a: Term, b: Term): Term => {
      if (this.reckoner.follows(isLooser(b, a))) return a;
      return this.reckoner.follows(isLooser(a, b)) ? b : ite(isLooser(a, b), b, a);
    };
    return bounds.length > 0 ? bounds.reduce(tighter) : undefined;
  }
}

function limited<T>(cases: T[]): T[] {
  if (cases.length > MOST_PIECES) throw new TooIntricate();
  return cases;
}

/** A count that is one for each of some conditions is positive if any of them holds. */
export function whenPositive(count: Term): Term {
  const { constant, summands } = linear(count);
  const values = summands.flatMap(([coefficient, term]) => [
    ...(valuesOf(combine([[coefficient, term]])) ?? [[-1n, TRUE] as const]),
  ]);
  if (constant !== 0n || values.some(([value]) => value < 0n)) return less(ZERO, count);
  return any(values.flatMap(([value, condition]) => (value > 0n ? condition : [])));
}

/** The values that a sum of choices between numbers can take, each with the condition for it. */
export function valuesOf(term: Term): Map<bigint, Term> | undefined {
  if (subterms([term], ({ sort }) => sort === "int").length > LARGEST_CONDITION) return undefined;
  const { constant, summands } = linear(term);
  let values = new Map([[constant, TRUE]]);
  for (const [coefficient, { operator, args }] of summands) {
    const [condition = FALSE, ...sides] = args;
    const next = new Map<bigint, Term>();
    for (const [at, side] of sides.entries()) {
      const inner = operator === "ite" ? valuesOf(combine([[coefficient, side]])) : undefined;
      if (!inner) return undefined;
      for (const [sum, before] of values) {
        for (const [value, when] of inner) {
          next.set(
            sum + value,
            any([next.get(sum + value) ?? FALSE, and(before, when, at === 0 ? condition : not(condition))]),
          );
        }
      }
    }
    if (next.size === 0 || next.size > MOST_PIECES) return undefined;
    values = next;
  }
  return values;
}
