// An answer in words. Only `proved` may read as a claim about all constants.

import { openConstantsOf } from "../explore/constants";
import type { Constants, Exploration } from "../explore/results";
import { summaryOfExploration, textOfChoices, textOfConstants } from "../explore/wording";
import type { Program } from "../resolve/program";
import { Lines } from "../syntax/lines";
import { listed } from "../syntax/prose";
import type { Open, Outcome, Refuted } from "./outcome";

/** Plain text, with the user's code in backticks. */
export interface Words {
  /** One line, with no full stop. */
  readonly headline: string;
  /** The same, to stand at the very place that it speaks of, if it differs. */
  readonly inPlace?: string;
  /** Whole sentences, or none. */
  readonly detail: string;
}

export function wordsFor(outcome: Outcome, program: Program): Words {
  const names = listed(openConstantsOf(program).map(({ name }) => `\`${name.text}\``));
  switch (outcome.answer) {
    case "proved": {
      const claim = `Terminates${names && ` for every ${names}`}`;
      return outcome.inferred
        ? {
            headline: `${claim}: a proof was found`,
            detail: "The text is verified once that proof is written into it.",
          }
        : { headline: `${claim}: verified`, detail: "" };
    }
    case "diverges":
    case "fails":
      return wordsOfRefutation(outcome, program);
    case "bounded":
      return wordsOfBounded(outcome, names);
    case "unknown":
      return {
        headline: `No answer: no proof was found, and ${boundIn(outcome.exploration)}`,
        detail: outcome.stuck.reason,
      };
    case "invalid":
      return { headline: "No answer: the program has errors", detail: outcome.error.message };
  }
}

function wordsOfRefutation({ exploration, span }: Refuted, program: Program): Words {
  const { constants, fault, trace } = exploration;
  const values = textOfConstants(constants);
  const when = values && `, with ${values}`;
  const line = new Lines(program.file.text).positionAt(span.start).line + 1;
  if (fault?.code === "assertion-failed") {
    const headline = `The \`assert\` on line ${line} can fail${when}`;
    return { headline, inPlace: `This \`assert\` can fail${when}`, detail: fault.message };
  }
  if (fault)
    return { headline: `Can fail on line ${line}${when}`, inPlace: `This can fail${when}`, detail: fault.message };
  return trace?.kind === "deadlock"
    ? { headline: `Can deadlock${when}`, detail: summaryOfExploration({ ...exploration, constants: {} }) }
    : { headline: `Can run for ever${when}`, detail: `Under a fair schedule, the loop on line ${line} never ends.` };
}

function wordsOfBounded({ exploration, stuck }: Open, names: string): Words {
  const bound = exploration.verdict === "unknown" ? `The explorer stopped: ${boundIn(exploration)}. ` : "";
  const headline = names
    ? `Terminates for ${extentOf(exploration)}; no proof for all ${names} yet`
    : "Every fair schedule was tried, and ends; no proof yet";
  return { headline, detail: `${bound}${stuck.reason}` };
}

function boundIn({ constants, reason }: Exploration): string {
  const values = textOfConstants(constants);
  return `${values && `with ${values} `}${reason}`;
}

/** Such as "`n` up to 3 and `rounds` up to 2": the largest box of choices that all terminate, if that is most of it. */
function extentOf({ verdict, terminatesFor }: Exploration): string {
  const names = Object.keys(terminatesFor[0] ?? {});
  const pointOf = (choice: Constants): number[] =>
    names.map((name) => (typeof choice[name] === "number" ? choice[name] : Number.NaN));
  const points = terminatesFor.map(pointOf);
  const lows = names.map((_, axis) => Math.min(...points.map((point) => point[axis] ?? Number.NaN)));
  const sidesOf = (corner: number[]): number[] => corner.map((high, axis) => high - (lows[axis] ?? high) + 1);
  const volumeOf = (corner: number[]): number => sidesOf(corner).reduce((volume, side) => volume * side, 1);
  const isUnder = (point: number[], corner: number[]): boolean => point.every((it, axis) => it <= (corner[axis] ?? it));
  const [corner] = points
    .filter((corner) => points.filter((point) => isUnder(point, corner)).length === volumeOf(corner))
    .sort((a, b) => volumeOf(b) - volumeOf(a));
  if (!corner || volumeOf(corner) * 2 < points.length) return textOfChoices(terminatesFor);
  return listed(
    names.map((name, axis) => {
      const [low = 0, high] = [lows[axis], corner[axis]];
      // The explorer starts at the least value that a `where` allows, or below zero, but may not have finished there.
      const isFromLeast = low >= 0 && verdict === "terminates";
      if (low === high) return `${name} = ${high}`;
      return isFromLeast ? `\`${name}\` up to ${high}` : `${name} = ${low} to ${high}`;
    }),
  );
}
