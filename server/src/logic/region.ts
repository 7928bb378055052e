// The indexes that `s(i, lo..hi)` or `own(a[lo..])` names, and quantifying over them.

import type { Index } from "./terms/family";
import { all, and, atMost, equal, implies, less, not } from "./terms/formula";
import { nth } from "./terms/nth";
import { forAll } from "./terms/quantifier";
import { FALSE, integer, isLiteral, type Term, type Terms, TRUE } from "./terms/term";

/** A quantifier over so few values is written out, which is easier on the solver. */
const LONGEST_UNROLLED = 4n;
/** Nested quantifiers multiply their copies. */
const MOST_COPIES = 1024;

export type Extent = { readonly exactly: Term } | { readonly low: Term | undefined; readonly high: Term | undefined };

export interface Region {
  /** Unless this holds, the region is empty. */
  readonly guard: Term;
  readonly extents: readonly Extent[];
  /** Which of the indexes within the extents are in it, if not all. */
  readonly includes?: (index: Index) => Term;
}

const SCALAR: Region = { guard: TRUE, extents: [] };

export function everywhere(arity: number): Region {
  if (arity === 0) return SCALAR;
  return { guard: TRUE, extents: Array.from({ length: arity }, () => ({ low: undefined, high: undefined })) };
}

export function only(index: Index): Region {
  return { guard: TRUE, extents: index.map((exactly) => ({ exactly })) };
}

export function contains({ guard, extents, includes }: Region, index: Index): Term {
  if (extents.length === 0 && !includes) return guard;
  return and(
    guard,
    all(extents.map((extent, at) => within(extent, nth(index, at)))),
    includes ? includes(index) : TRUE,
  );
}

function within(extent: Extent, term: Term): Term {
  if ("exactly" in extent) return equal(term, extent.exactly);
  return and(extent.low ? atMost(extent.low, term) : TRUE, extent.high ? less(term, extent.high) : TRUE);
}

/** The terms that fix a region, for telling whether it has moved. */
export function boundsOf({ extents }: Region): Term[] {
  const bounds = extents.flatMap((extent) => ("exactly" in extent ? extent.exactly : [extent.low, extent.high]));
  return bounds.filter((bound) => bound !== undefined);
}

/** An index about which nothing is known, but for the places that the region fixes. */
export function arbitraryIndex(terms: Terms, { extents }: Region): Index {
  return extents.map((extent) => ("exactly" in extent ? extent.exactly : terms.fresh("int")));
}

/** An index that the region fixes is put in, and gets no quantifier. `order` lists the places, outermost first. */
export function forAllIn(
  terms: Terms,
  region: Region,
  bodyAt: (index: Index) => Term,
  order: readonly number[] = region.extents.map((_, place) => place),
): Term {
  if (order.length === 0) return implies(contains(region, []), bodyAt([]));
  const quantify = (index: Index, [place, ...inner]: readonly number[]): Term => {
    if (place === undefined) return implies(contains(region, index), bodyAt(index));
    const rest = (term: Term): Term => quantify(index.with(place, term), inner);
    const few = fewValues(nth(region.extents, place));
    const { copies } = terms;
    if (!few || copies * few.length > MOST_COPIES) return forAll(terms, rest);
    terms.copies *= few.length;
    const instances = few.map(rest);
    terms.copies = copies;
    return all(instances);
  };
  return quantify(
    region.extents.map(() => FALSE),
    order,
  );
}

function fewValues(extent: Extent): Term[] | undefined {
  if ("exactly" in extent) return [extent.exactly];
  const { low, high } = extent;
  if (!low || !high || !isLiteral(low) || !isLiteral(high) || high.value - low.value > LONGEST_UNROLLED)
    return undefined;
  return Array.from({ length: high.value > low.value ? Number(high.value - low.value) : 0 }, (_, at) =>
    integer(low.value + BigInt(at)),
  );
}

export function existsIn(terms: Terms, region: Region, bodyAt: (index: Index) => Term): Term {
  return not(forAllIn(terms, region, (index) => not(bodyAt(index))));
}
