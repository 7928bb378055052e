// Most assumptions are met by small numbers. Finding some spares the solver a query that could only yield a warning.

import { type Path, recentFacts } from "../logic/path";
import { all } from "../logic/terms/formula";
import { Model } from "../logic/terms/model";
import { fewSubterms, isLiteral, TRUE } from "../logic/terms/term";

const LARGEST_TERM = 100;
const MOST_TRIES = 64;

/** The path must have no join, as is so at the start of a unit. */
export function isPlainlySatisfiable(path: Path): boolean {
  const facts = recentFacts(path, path.length);
  const whole = all(facts);
  if (isLiteral(whole)) return whole === TRUE;
  const parts = fewSubterms(whole, LARGEST_TERM) ?? [];
  const unknowns = new Set(parts.flatMap(({ operator, value }) => (operator === "unknown" ? value : [])));
  const limits = parts.flatMap(({ operator, value }) =>
    operator === "atMost" || operator === "equals" ? [value, value + 1n] : [],
  );
  const candidates = [...new Set([0n, 1n, ...limits])];

  // Each unknown in turn takes the value that meets the most facts.
  const values = new Map<bigint, bigint>();
  const failing = (): number => {
    const model = new Model((unknown) => values.get(unknown) ?? 0n);
    return facts.filter((fact) => !model.holds(fact)).length;
  };
  let fewest = parts.length > 0 ? failing() : facts.length;
  const changes = [...unknowns].flatMap((unknown) => candidates.map((value) => [unknown, value] as const));
  for (const [unknown, value] of changes.slice(0, MOST_TRIES)) {
    if (fewest === 0) break;
    const old = values.get(unknown) ?? 0n;
    values.set(unknown, value);
    const now = failing();
    if (now < fewest) fewest = now;
    else values.set(unknown, old);
  }
  return fewest === 0;
}
