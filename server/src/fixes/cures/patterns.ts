// Matching a signal's condition against code, to find the indexes of the event that the code is about.

import { print } from "../../syntax/print";
import type { Duty, Expression, Node, Signal } from "../../syntax/tree";
import { nodesIn } from "../footprint";
import { minus, type Polynomial, solveFor, substitute } from "../polynomial";
import { boundsIn, slackOf, symbolFor } from "./linear";
import { substituted, unique } from "./site";

/** No name or expression is spelt like this. */
const UNKNOWN = "?";

/** A signal with all its indexes chosen, or all but one. */
export interface Pattern {
  readonly isComplete: boolean;
  /** The event with this in place of the open index. */
  event(index: string): string;
  /** The values of the open index for which a comparison in the condition says just that `slack >= 0`. */
  indexesFor(slack: Polynomial): readonly Polynomial[];
}

/** What says whether an event is still to come. */
export function conditionOf(family: Signal | Duty): Expression {
  return family.kind === "signal" ? family.when : family.amount;
}

/** Where the condition reads `a[i]`, the index `i` is a subscript that the code uses: best one of `a` itself. */
export function patternsOf(signal: Signal | Duty, code: Node): readonly Pattern[] {
  const names = signal.indexes.map(print);
  const cell = nodesIn([conditionOf(signal)], "cell").find(({ index }) => names.includes(print(index)));
  if (!cell) return patternOf(signal, new Map());
  const cells = nodesIn([code], "cell");
  const subscripts = [...cells.filter(({ array }) => array.text === cell.array.text), ...cells].map((it) =>
    print(it.index),
  );
  return unique(subscripts).flatMap((subscript) => patternOf(signal, new Map([[print(cell.index), subscript]])));
}

function patternOf(signal: Signal | Duty, chosen: ReadonlyMap<string, string>): readonly Pattern[] {
  const names = signal.indexes.map(print);
  const [open, ...more] = names.filter((name) => !chosen.has(name));
  if (more.length > 0) return [];
  const renamed = (name: string): Polynomial => symbolFor(name === open ? UNKNOWN : substituted(name, chosen));
  const slacks = boundsIn(conditionOf(signal), true).map((bound) => substitute(slackOf(bound), renamed));
  const event = (index: string): string =>
    `${signal.name.text}(${names.map((it) => chosen.get(it) ?? index).join(", ")})`;
  const indexesFor = (slack: Polynomial): Polynomial[] =>
    slacks.flatMap((own) => solveFor(UNKNOWN, minus(own, slack)) ?? []);
  return [{ isComplete: open === undefined, event, indexesFor }];
}
