import { grouped } from "../explore/text";
import { isError, type Problem } from "../syntax/problem";
import { MAX_DIAGNOSTICS } from "./limits";

/** The first problems of a file. If there are too many, the last of them stands for the rest, and says so. */
export function capped(problems: readonly Problem[]): readonly Problem[] {
  if (problems.length <= MAX_DIAGNOSTICS) return problems;
  const rest = problems.slice(MAX_DIAGNOSTICS - 1);
  const next = rest.find(isError) ?? rest[0];
  const message = `${grouped(rest.length)} more problems are not shown. Mend those above, and they will be.`;
  return [...problems.slice(0, MAX_DIAGNOSTICS - 1), ...(next ? [{ code: next.code, at: next.at, message }] : [])];
}
