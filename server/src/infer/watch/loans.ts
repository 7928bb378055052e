// Variables that only one thread at a time may write, as under a lock. The invariant lends that thread a half.

import { nodesIn } from "../../fixes/footprint";
import { variableOf } from "../../resolve/meaning";
import type { Expression, Mutex } from "../../syntax/tree";
import type { Ledger } from "../duties/ledger";
import { all, among, arithmetic, cell, compare, forAll, name, namesOf, not, textOf, ZERO } from "../formula";
import type { Step } from "../run/machine";
import { numbersFrom, type Store, valueIn } from "../run/store";
import { ownerOf } from "./sorts";
import type { Watch } from "./watch";

export interface Loan {
  /** The mutex that has the half, or else the condition under which the invariant has it. */
  readonly keeper: Mutex | Expression;
  readonly isHeldAt: (step: Step) => boolean;
}

/** Whether a variable is written only by the one thread that owes a duty or a mutex. */
export function guards({ trace }: Watch, ledger: Ledger, variable: string): boolean {
  const { index, form, amount } = ledger.guess;
  if (index !== undefined || form !== "while" || namesOf(amount).includes(variable)) return false;
  const writers = trace.writers.get(variable) ?? [];
  return writers.length > 0 && writers.every((step) => ledger.owedAt(step).size > 0);
}

export function loanOf(watch: Watch, duties: readonly Ledger[], variable: string): Loan | undefined {
  const lock = duties.find((it) => guards(watch, it, variable));
  if (lock) {
    const { declared, amount } = lock.guess;
    return {
      keeper: declared?.kind === "mutex" ? declared : not(amount),
      isHeldAt: (step) => lock.owedAt(step).size > 0,
    };
  }
  return isUpdatedInTwoSteps(watch, variable)
    ? (byCensus(watch, duties, variable) ?? byPositions(watch, variable))
    : undefined;
}

/** No ghost can stand between its load and its store, so only a permission shows that it stays as it was. */
function isUpdatedInTwoSteps({ code }: Watch, variable: string): boolean {
  return code.instructions.some(
    ({ operation: it, isAtomic }) =>
      !isAtomic &&
      it.kind === "assign" &&
      variableOf(it.target).text === variable &&
      nodesIn([it.source], "name").some(({ text }) => text === variable),
  );
}

function isAtMostOne({ trace }: Watch, count: (store: Store) => number): boolean {
  return trace.runs.every(({ steps }) => steps.every(({ before, after }) => before === after || count(after) <= 1));
}

function byCensus(watch: Watch, duties: readonly Ledger[], variable: string): Loan | undefined {
  const places = duties.filter(
    ({ guess }) => guess.isPlace && watch.ghosts.writing.get(variable)?.includes(textOf(guess.amount)),
  );
  const inside = places.reduce((sum, { guess }) => arithmetic(sum, "+", guess.amount), ZERO);
  if (places.length === 0 || !isAtMostOne(watch, (store) => valueIn(inside, store))) return undefined;
  return { keeper: compare(inside, "==", ZERO), isHeldAt: (step) => places.some((it) => it.owedAt(step).size > 0) };
}

/** For a variable that is written only at positions at which at most one thread is. */
export function byPositions(watch: Watch, variable: string): Loan | undefined {
  const { ghosts, trace } = watch;
  const whereabouts = (step: Step): string => `${ghosts.teamOf(ownerOf(step.frame.at))} ${watch.positionAt(step)}`;
  const writers = trace.writers.get(variable) ?? [];
  if (writers.length === 0 || writers.some((step) => Number.isNaN(watch.positionAt(step)))) return undefined;
  const writing = new Set(writers.map(whereabouts));
  const [u] = ghosts.binders;
  const teams = ghosts.teams.flatMap(({ position, range }, team) => {
    const values = watch.positionsOf(position ?? "")?.map((at) => writing.has(`${team} ${at}`));
    return position && values ? { range, isInside: among({ position: cell(position, range && name(u)), values }) } : [];
  });
  const count = (store: Store): number =>
    teams.flatMap(({ range, isInside }) =>
      (range ? numbersFrom(valueIn(range.low, store), valueIn(range.high, store)) : [0]).filter((it) =>
        valueIn(isInside, store, new Map([[u, it]])),
      ),
    ).length;
  if (!isAtMostOne(watch, count)) return undefined;
  const keeper = all(
    teams.map(({ range, isInside }) =>
      range && isInside.kind !== "boolean" ? forAll(u, range, not(isInside)) : not(isInside),
    ),
  );
  return { keeper, isHeldAt: (step) => writing.has(whereabouts(step)) };
}
