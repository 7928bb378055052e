// Ghost counters that count the writes of one thread to a variable that several threads write.
// Each has one writer, so the analysis of counters knows what to do with it.

import type { Place, Procedure } from "../../syntax/tree";
import type { Draft } from "../edits";
import { past } from "../edits-layout";
import type { Analysis } from "./analysis";
import { constant, type Polynomial, plus, replacing, symbol } from "./polynomial";
import { ancestorsOf, callOf, isLoop, type Step } from "./steps";
import type { Variable } from "./variables";

/** An invariant names each tally, so a loop that forks more writers than this would make it unreadable. */
const MAX_WRITERS = 8;

export interface Tally {
  /** A ghost variable, or a ghost array and one of its cells. */
  readonly counter: string;
  readonly cell: bigint | undefined;
  /** In turns, the signal that says that a write has been made. */
  readonly signal?: string;
}

/** Tallies in the order in which the writers of some variables take turns, or as the terms of one variable's value. */
export interface Tallied {
  readonly variables: readonly string[];
  readonly kind: "turns" | "sum";
  readonly tallies: readonly Tally[];
}

export interface Writer extends Tally {
  readonly variable: Variable;
  readonly write: Step;
}

export interface Tallying {
  readonly writers: readonly Writer[];
  /** Declares the counters, and raises each just before or just after its write. */
  declare(draft: Draft, when: "insertBefore" | "insertAfter"): void;
}

export function placeOf({ counter, cell }: Tally): string {
  return cell === undefined ? counter : `${counter}[${cell}]`;
}

/** None if the threads that run one statement cannot be told apart. */
export function tallyingOf(analysis: Analysis, variables: readonly Variable[]): Tallying | undefined {
  const written = new Map(
    variables.flatMap((variable) => variable.writes.map(({ statement }) => [statement, variable] as const)),
  );
  const sites = [...written].map(([statement, variable]) => {
    const copies = variable.writes.filter((write) => write.statement === statement);
    const owner = copies[0]?.frame?.callee?.name.text ?? (copies[0]?.thread ? "child" : "main");
    return {
      statement,
      variable,
      counter: analysis.names.fresh(variable.name, "by", owner),
      numbering: numberingOf(analysis, copies),
    };
  });
  const writers = sites.flatMap(
    ({ variable, counter, numbering }) => numbering?.cells.map((each) => ({ ...each, variable, counter })) ?? [],
  );
  if (sites.some(({ numbering }) => !numbering) || writers.length > MAX_WRITERS) return undefined;
  return {
    writers,
    declare(draft, when): void {
      for (const { statement, counter, numbering } of sites) {
        const place = numbering?.index ? `${counter}[${numbering.index}]` : counter;
        draft.declare(`ghost shared ${counter}: ${numbering?.index ? "int[]" : "int"} = 0`);
        draft[when](statement, `ghost ${place} = ${place} + 1`);
        numbering?.prepare?.(draft);
      }
    },
  };
}

interface Numbering {
  readonly cells: readonly Pick<Writer, "write" | "cell">[];
  /** What tells a thread its cell, if several run the statement. */
  readonly index?: string;
  readonly prepare?: (draft: Draft) => void;
}

/** By a loop's counter or a parameter if one serves, and else by a new ghost parameter. */
function numberingOf(analysis: Analysis, copies: readonly Step[]): Numbering | undefined {
  const { tracking, names } = analysis;
  const [first] = copies;
  if (!first) return undefined;
  if (copies.length === 1 && !replicatorOf(first)) return { cells: [{ write: first, cell: undefined }] };
  const cellsBy = (valueIn: (write: Step) => Polynomial | undefined): Numbering["cells"] | undefined => {
    const cells = copies.flatMap((write) => valuesOf(analysis, write, valueIn(write)).map((cell) => ({ write, cell })));
    const distinct = new Set(cells.map(({ cell }) => cell));
    return distinct.size === cells.length && !distinct.has(undefined) ? cells : undefined;
  };
  for (const index of tracking.at(first).basis) {
    const cells = cellsBy((write) => tracking.at(write).values.get(index));
    if (cells) return { cells, index };
  }

  const procedure = first.frame?.callee;
  const calls = copies.flatMap(({ frame }) => frame ?? []);
  if (!procedure || new Set(calls.map(({ statement }) => statement)).size < copies.length) return undefined;
  const numbers = new Map<Step | undefined, Polynomial>();
  let next = 0n;
  for (const write of copies) {
    const rounds = tracking.rounds.get(replicatorOf(write) ?? write);
    numbers.set(write.frame, plus(constant(next), rounds ? symbol(rounds.done) : constant(0n)));
    next += BigInt(valuesOf(analysis, write, constant(0n)).length);
  }
  const cells = cellsBy((write) => numbers.get(write.frame));
  const args = calls.map((call) => tracking.express(numbers.get(call), tracking.at(call)));
  if (!cells || args.includes(undefined)) return undefined;
  const index = names.local("me", "who");
  const prepare = (draft: Draft): void => {
    addToList(draft, procedure.name, procedure.parameters, `ghost ${index}: int`);
    calls.forEach(({ statement }, at) => {
      const call = callOf(statement);
      if (call) addToList(draft, call.callee, call.args, `${args[at]}`);
    });
  };
  return { cells, index, prepare };
}

/** The loop that forks a step's thread again and again. */
export function replicatorOf(step: Step): Step | undefined {
  return ancestorsOf(step).find((outer) => isLoop(outer) && outer.thread !== step.thread);
}

/** The number that a polynomial is in each of the threads that run a step. */
function valuesOf({ tracking }: Analysis, step: Step, value: Polynomial | undefined): readonly (bigint | undefined)[] {
  const numberIn = (term: Polynomial | undefined): bigint | undefined => term && tracking.fixedValue(term);
  const loop = replicatorOf(step);
  if (!loop) return [numberIn(value)];
  const rounds = tracking.rounds.get(loop);
  const count = numberIn(rounds?.count);
  if (!rounds || !value || count === undefined || count > MAX_WRITERS) return [undefined];
  const resolved = tracking.resolved(value);
  return Array.from({ length: Number(count) }, (_, round) =>
    numberIn(replacing(resolved, rounds.done, constant(BigInt(round)))),
  );
}

function addToList(draft: Draft, name: Procedure["name"], members: readonly Place[], text: string): void {
  const last = members.at(-1);
  if (last) draft.extend(last, `, ${text}`);
  else draft.extend({ ...name, to: past(name.item.text, name.to, "(") }, text);
}
