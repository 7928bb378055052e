// What an unknown name may have meant.

import { distance } from "fastest-levenshtein";
import type { Problem } from "../syntax/problem";
import type { Name, NamedDeclaration } from "../syntax/tree";
import type { UnknownName } from "./scope";

/** Names in programs are short, and the distance between two long ones takes quadratic time. */
const MAX_COMPARED_LENGTH = 100;

export interface Neighbours {
  readonly globals: ReadonlyMap<string, NamedDeclaration>;
  /** The main thread's locals that are in scope. */
  readonly visible: Iterable<string>;
  /** A local of the main thread that has the very name, but is out of scope. */
  readonly hidden: { readonly name: Name; readonly reason: string } | undefined;
}

export function explainUnknown(problem: Problem, { name, wanted, locals }: UnknownName, around: Neighbours): Problem {
  const wantsLocal = wanted.includes("local");
  if (wantsLocal && around.hidden) {
    const related = [{ at: around.hidden.name, message: `\`${name.text}\` is declared here.` }];
    return { ...problem, message: `\`${name.text}\` is not visible here: ${around.hidden.reason}`, related };
  }
  const candidates = wantsLocal ? [...locals, ...around.visible] : [];
  for (const [text, { kind }] of around.globals) if (wanted.includes(kind)) candidates.push(text);
  const guess = closest(name.text, candidates);
  if (guess === undefined) return problem;
  return {
    ...problem,
    message: `${problem.message} Did you mean \`${guess}\`?`,
    replacement: { at: name, text: guess },
  };
}

/** The first of the nearest candidates, if it is near enough to be a slip: about one letter in three. */
function closest(word: string, candidates: readonly string[]): string | undefined {
  if (word.length > MAX_COMPARED_LENGTH) return undefined;
  const folded = word.toLowerCase();
  let best: string | undefined;
  let bound = Math.floor((word.length + 1) / 3) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - word.length) >= bound) continue;
    const other = candidate.toLowerCase();
    const edits = distance(folded, other);
    const slips = edits === 2 && swapsNeighbours(folded, other) ? 1 : edits;
    if (slips < bound) [best, bound] = [candidate, slips];
  }
  return best;
}

function swapsNeighbours(left: string, right: string): boolean {
  let at = 0;
  while (at < left.length && left[at] === right[at]) at++;
  return right === left.slice(0, at) + left.charAt(at + 1) + left.charAt(at) + left.slice(at + 2);
}
