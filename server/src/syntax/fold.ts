// Ohm needs about a kilobyte for each token, and a sum may have millions of terms. So the middle of a long chain is
// matched a stretch at a time, and one number stands in for each stretch while the rest is matched.

import { type Match, type Mismatch, matchShape, type StartRule } from "./match";
import { BINARY_OPERATORS, codeOf, NUMBER, OPERAND_ENDS, terminalOf } from "./vocabulary";

/** In tokens. A shorter stretch is not worth a match of its own, and a longer one has chains inside it to fold. */
const MIN_STRETCH = 500;
const MAX_STRETCH = 2_000;

/** How many tokens Ohm may be given at once, so that it stays within some hundreds of megabytes. */
const MAX_UNFOLDED_TOKENS = 400_000;

export const TOO_LONG = `Apart from its sums and blocks, this has more than ${MAX_UNFOLDED_TOKENS / 1000},000 words and symbols. Split it up.`;

interface Stretch {
  readonly from: number;
  readonly match: Match;
}

/** Like `matchShape`, for a shape of any length. Nothing if too much of it is left after folding. */
export function matchFolded(shape: string, rule: StartRule): Match | Mismatch | undefined {
  if (shape.length <= MAX_STRETCH) return matchShape(shape, rule);
  let folded = "";
  /** For each position in the folded shape, the one in the whole. */
  const origins: number[] = [];
  const standIns = new Map<number, Stretch>();
  let copied = 0;
  const copyTo = (end: number): void => {
    folded += shape.slice(copied, end);
    while (copied <= end) origins.push(copied++);
  };
  for (const stretch of stretchesOf(shape)) {
    copyTo(stretch.from);
    standIns.set(folded.length, stretch);
    folded += String.fromCharCode(codeOf(NUMBER));
    copied = stretch.from + stretch.match.to;
  }
  copyTo(shape.length);
  if (folded.length > MAX_UNFOLDED_TOKENS) return undefined;

  const originOf = (at: number): number => origins[at] ?? shape.length;
  const unfold = (match: Match, inChain: boolean): readonly Match[] => {
    const stretch = match.rule === "number" ? standIns.get(match.from) : undefined;
    if (stretch) {
      const whole = shifted(stretch.match, stretch.from);
      return inChain && whole.rule === "chain" ? whole.parts : [whole];
    }
    const parts = match.parts.flatMap((part) => unfold(part, match.rule === "chain"));
    return [{ rule: match.rule, from: originOf(match.from), to: originOf(match.to), parts }];
  };
  const outcome = matchShape(folded, rule);
  return "expected" in outcome ? { ...outcome, at: originOf(outcome.at) } : unfold(outcome, false)[0];
}

/** Chains that stand between two operators. None holds a bare quantifier, which would reach past its end. */
function* stretchesOf(shape: string): Generator<Stretch> {
  const outerStarts: (number | undefined)[] = [];
  let start: number | undefined;
  let foldedTo = 0;
  let before = "";
  for (let at = 0; at < shape.length; at++) {
    const terminal = terminalOf(shape.charCodeAt(at));
    if (terminal === "(" || terminal === "[") {
      outerStarts.push(start);
      start = undefined;
    } else if (terminal === ")" || terminal === "]") start = outerStarts.pop();
    else if (terminal === "forall" || terminal === "exists") start = undefined;
    else if (BINARY_OPERATORS.has(terminal) && OPERAND_ENDS.has(before)) {
      if (start === undefined || start < foldedTo || at - start > MAX_STRETCH) start = at + 1;
      else if (at - start >= MIN_STRETCH) {
        const match = matchShape(shape.slice(start, at), "chain");
        if (!("expected" in match)) {
          yield { from: start, match };
          foldedTo = at;
        }
        start = at + 1;
      }
    }
    before = terminal;
  }
}

function shifted({ rule, from, to, parts }: Match, by: number): Match {
  const moved = parts.length > 0 ? parts.map((part) => shifted(part, by)) : parts;
  return { rule, from: from + by, to: to + by, parts: moved };
}
