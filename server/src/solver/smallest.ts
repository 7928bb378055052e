// A counterexample reads best with small numbers. Each unknown in turn is brought as near to zero as the others before it allow.

import type { State } from "../logic/state";
import { negate } from "../logic/terms/arithmetic";
import { and, atMost, equal } from "../logic/terms/formula";
import type { Model } from "../logic/terms/model";
import { integer, subterms, type Term, VAST_PRODUCT } from "../logic/terms/term";

/** A message shows few values, and each try is a search of its own. */
const MOST_UNKNOWNS = 24;
const MOST_TRIES = 80;

/** Values that refute the claim and also meet some bounds, or that there are none, or that this is not known. */
type Retry = (bounds: readonly Term[]) => Promise<Model | "none" | "unknown">;

export async function smallestModel(first: Model, claim: Term, state: State, retry: Retry): Promise<Model> {
  let model = first;
  let tries = 0;
  const settled: Term[] = [];
  const improves = async (bound: Term): Promise<boolean> => {
    const found = tries++ < MOST_TRIES ? await retry([...settled, bound]) : "unknown";
    if (found === "unknown") tries = MOST_TRIES;
    else if (found !== "none") model = found;
    return typeof found !== "string";
  };
  for (const unknown of unknownsIn(claim, state)) {
    const value = (): bigint => model.value(unknown) ?? 0n;
    const size = (): bigint => (value() < 0n ? -value() : value());
    // Most are small, so the tries gallop up from zero before they halve what is left.
    for (let least = 0n; least < size() && tries < MOST_TRIES; ) {
      const middle = (least + size() - 1n) / 2n;
      const limit = integer(2n * least < middle ? 2n * least : middle);
      if (!(await improves(and(atMost(unknown, limit), atMost(negate(unknown), limit))))) least = limit.value + 1n;
    }
    if (value() < 0n) await improves(equal(unknown, integer(size())));
    settled.push(equal(unknown, integer(value())));
  }
  return model;
}

/** Those of the claim, oldest first, and then those of the variables that a message may name beside it. */
function unknownsIn(claim: Term, { locals, values }: State): Term[] {
  const isWanted = ({ operator, sort, freeLevels, value }: Term): boolean =>
    operator === "unknown" && sort === "int" && freeLevels === 0n && value !== VAST_PRODUCT;
  const named = [
    ...locals.entries().map(([, term]) => term),
    ...values.entries().flatMap(([, family]) => (family.arity === 0 ? family.at([]) : [])),
  ];
  const unknowns = [[claim], named].flatMap((roots) => subterms(roots).filter(isWanted));
  return [...new Set(unknowns)].slice(0, MOST_UNKNOWNS);
}
