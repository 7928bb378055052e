// A chain of divisions gives the simplex method numbers that it cannot hold, and takes Z3 minutes. A bound on one is
// a bound on what was divided.

import { linear } from "../logic/terms/arithmetic";
import { atMost, not } from "../logic/terms/formula";
import { nth } from "../logic/terms/nth";
import { integer, isLiteral, type Term } from "../logic/terms/term";

/** A shorter chain is left, as the facts may speak of the same quotients. */
const SHORTEST_CHAIN = 4;

/** An equivalent claim. For `n > 0`, `a / n <= k` says that `a <= n * k + n - 1`. */
export function withoutQuotients(claim: Term): Term {
  const isDenied = claim.operator === "not";
  const atom = isDenied ? not(claim) : claim;
  if (atom.operator !== "atMost") return claim;
  let [bounded, limit, length] = [nth(atom.args, 0), atom.value, 0];
  for (; ; length++) {
    const { constant, summands } = linear(bounded);
    const [coefficient, quotient] = summands[0] ?? [];
    if (summands.length !== 1 || coefficient !== 1n || quotient?.operator !== "div") break;
    const divisor = nth(quotient.args, 1);
    if (!isLiteral(divisor) || divisor.value <= 0n) break;
    bounded = nth(quotient.args, 0);
    limit = divisor.value * (limit - constant + 1n) - 1n;
  }
  if (length < SHORTEST_CHAIN) return claim;
  const bound = atMost(bounded, integer(limit));
  return isDenied ? not(bound) : bound;
}
