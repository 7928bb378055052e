// Ghost counters that count the writes of one thread to a variable that several threads write.
// Each has one writer, so the analysis of counters knows what to do with it.

import type { Draft } from "../../edit/draft";
import { past } from "../../edit/layout";
import { constant, type Polynomial, plus, replacing, symbol } from "../../fixes/polynomial";
import type { Place, Procedure } from "../../syntax/tree";
import { callOf } from "../../syntax/walk";
import type { Analysis } from "./analysis";
import { ancestorsOf, isLoop, type Step } from "./steps";
import type { Tally } from "./tally";
import type { Variable } from "./variables";

/** An invariant names each tally, so a loop that forks more writers than this would make it unreadable. */
const MAX_WRITERS = 8;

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
    return { statement, variable, copies, numbering: numberingOf(analysis, copies) };
  });
  const cells = sites.flatMap(({ numbering }) => numbering?.cells ?? []);
  if (sites.some(({ numbering }) => !numbering) || cells.length > MAX_WRITERS) return undefined;
  const named = sites.map((site) => ({ ...site, counter: counterNameFor(analysis, site.variable, site.copies[0]) }));
  const writers = named.flatMap(
    ({ variable, counter, numbering }) => numbering?.cells.map((each) => ({ ...each, variable, counter })) ?? [],
  );
  return {
    writers,
    declare(draft, when): void {
      for (const { statement, counter, numbering } of named) {
        const index = numbering?.index?.(draft);
        const place = index === undefined ? counter : `${counter}[${index}]`;
        draft.declare(`ghost shared ${counter}: ${index === undefined ? "int" : "int[]"} = 0`);
        draft[when](statement, `ghost ${place} = ${place} + 1`);
      }
    },
  };
}

export function counterNameFor({ names }: Analysis, variable: Variable, write: Step | undefined): string {
  return names.fresh(variable.name, "by", write?.frame?.callee?.name.text ?? (write?.thread ? "child" : "main"));
}

interface Numbering {
  readonly cells: readonly Pick<Writer, "write" | "cell">[];
  /** If several threads run the statement: the name that tells each its cell, once that has been declared. */
  readonly index?: (draft: Draft) => string | undefined;
}

/** By a loop's counter or a parameter if one serves, and else by a new ghost parameter. */
function numberingOf(analysis: Analysis, copies: readonly Step[]): Numbering | undefined {
  const { tracking } = analysis;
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
    if (cells) return { cells, index: () => index };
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
  return (
    cells && {
      cells,
      index: (draft) => addGhostParameter(analysis, draft, calls, (call) => numbers.get(call), "me", "who"),
    }
  );
}

/** Gives the procedure of these calls, which are all that it has, one more parameter. Returns its name. */
export function addGhostParameter(
  { tracking, names }: Analysis,
  draft: Draft,
  calls: readonly Step[],
  argumentFor: (call: Step) => Polynomial | undefined,
  ...wishes: readonly string[]
): string | undefined {
  const procedure = calls[0]?.callee;
  const args = calls.map((call) => tracking.express(argumentFor(call), tracking.at(call)));
  if (!procedure || args.includes(undefined)) return undefined;
  const name = names.local(...wishes);
  addToList(draft, procedure.name, procedure.parameters, `ghost ${name}: int`);
  calls.forEach(({ statement }, at) => {
    const call = callOf(statement);
    if (call) addToList(draft, call.callee, call.args, `${args[at]}`);
  });
  return name;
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
