// The tests that wait for a counter to pass some value, or for one cell of an array of flags.

import { nodesIn } from "../../fixes/footprint";
import { OPPOSITE } from "../../fixes/literals";
import { constant, minus, ONE, type Polynomial, plus, solveFor, symbol } from "../../fixes/polynomial";
import type { Comparison, Expression } from "../../syntax/tree";
import type { Analysis } from "./analysis";
import { type Duty, dutiesOf, isAhead } from "./duties";
import { valueWith, variableOf } from "./evaluate";
import { copiedInto, looksAt, type Test, testsIn } from "./loop-tests";
import { isLoop, type Step } from "./steps";
import type { Variable } from "./variables";

/** Stands for the value that was read of the counter. */
const SEEN = "#seen";

export interface CounterWait {
  /** The same for all that one test waits for. */
  readonly key: string;
  /** The `await`, or the loop. */
  readonly waiter: Step;
  /** The step that makes the test. */
  readonly step: Step;
  readonly test: Expression;
  /** The outcome of the test that ends the wait. */
  readonly passes: boolean;
  readonly variable: Variable;
  readonly duties: readonly Duty[];
  /** Of an array, unless the wait is for all its cells. */
  readonly cell: Polynomial | undefined;
  /** Of a counter: the wait ends when it is above this. */
  readonly threshold: Polynomial | undefined;
  /** What makes the test mean that: `==` must not be overshot, `!=` needs no lag, or it reads a tallied variable. */
  readonly assumes: "no overshoot" | "no lag" | "tallies" | undefined;
}

type Found = Pick<CounterWait, "passes" | "variable" | "cell" | "threshold" | "assumes">;

export function counterWaitsOf(analysis: Analysis): readonly CounterWait[] {
  const { survey, samples } = analysis;
  const dutiesBy = new Map([...survey.variables].map(([name, variable]) => [name, dutiesOf(analysis, variable)]));
  return testsIn(survey).flatMap((test, number) => {
    const { waiter, step, literal } = test;
    const tallied = throughTallies(analysis, test, dutiesBy);
    return (tallied.length > 0 ? tallied : [interpret(analysis, test) ?? []].flat()).flatMap(
      (found): CounterWait | [] => {
        const duties = dutiesBy.get(found.variable.name) ?? [];
        const isReached = ({ counts }: Duty): boolean =>
          !counts ||
          (!!found.threshold && samples.always(step, minus(counts.high, found.threshold), (gap) => gap > 0n));
        return duties.some(isReached)
          ? { ...found, key: `#wait${number}`, waiter, step, test: literal.atom, duties }
          : [];
      },
    );
  });
}

function interpret(analysis: Analysis, { waiter, step, literal: { atom, wanted } }: Test): Found | undefined {
  const { survey, tracking } = analysis;
  const knowledge = tracking.at(step, step === waiter && isLoop(step) ? "head" : "before");
  const cellOf = (place: Expression): Polynomial | undefined =>
    place.kind === "cell" ? tracking.termOf(place.index, step, knowledge) : undefined;

  const cells = nodesIn([atom], "cell");
  const flags = survey.variables.get(cells[0]?.array.text ?? "");
  if (cells[0] && flags?.raised !== undefined) {
    const passes = valueWith(atom, (name) => (name === flags.name ? flags.raised : survey.constant(name)));
    const cell = cellOf(cells[0]);
    const fits = typeof passes === "boolean" && cell && cells.length === 1;
    return fits ? { passes, variable: flags, cell, threshold: undefined, assumes: undefined } : undefined;
  }
  if (atom.kind !== "comparison") return undefined;

  const read: Expression[] = [];
  const [left, right] = [atom.left, atom.right].map((side) =>
    tracking.termOf(side, step, knowledge, (leaf) => {
      read.push(copiedInto(leaf, waiter) ?? leaf);
      return symbol(SEEN);
    }),
  );
  const [place, second] = read;
  const variable = place && survey.variables.get(variableOf(place) ?? "");
  const bound = left && right && solveFor(SEEN, minus(left, right));
  if (!variable || second || !bound || (variable.isArray && !cellOf(place))) return undefined;
  return { ...meaningOf(atom, wanted, minus(left, right).get(SEEN) === 1n, bound), variable, cell: cellOf(place) };
}

/** The test compares the counter, which stands on its left if `upright`, with `bound`. */
function meaningOf(
  { operator }: Comparison,
  wanted: boolean,
  upright: boolean,
  bound: Polynomial,
): Pick<Found, "passes" | "threshold" | "assumes"> {
  const equality = operator === "==" || operator === "!=";
  const passes = equality ? wanted : operator.startsWith(">") === upright;
  const passing = passes ? operator : OPPOSITE[operator];
  const threshold = passing.endsWith("=") && passing !== "!=" ? minus(bound, ONE) : bound;
  return { passes, threshold, assumes: !equality ? undefined : passing === "==" ? "no overshoot" : "no lag" };
}

/** A test of a variable that several threads write waits for the turn before the thread's own, or else for the end. */
function throughTallies(
  analysis: Analysis,
  test: Test,
  dutiesBy: ReadonlyMap<string, readonly Duty[]>,
): readonly Found[] {
  const { tracking } = analysis;
  const { step, literal } = test;
  const tallied = analysis.tallied.find(({ variables }) => variables.some((variable) => looksAt(test, variable)));
  const writers = (tallied?.tallies ?? []).flatMap(({ counter, cell }) => {
    const duties = dutiesBy.get(counter) ?? [];
    const duty = duties.find((each) => each.cell && tracking.fixedValue(each.cell) === cell) ?? duties[0];
    return duty ? { duty, cell: cell === undefined ? undefined : constant(cell) } : [];
  });
  const waitFor = ({ duty, cell }: (typeof writers)[number], count: Polynomial | undefined): Found => ({
    passes: literal.wanted,
    variable: duty.variable,
    cell,
    threshold: count && minus(count, ONE),
    assumes: "tallies",
  });
  const untilEnd = (writer: (typeof writers)[number]): Found =>
    waitFor(writer, writer.duty.counts && tracking.resolved(writer.duty.counts.high));
  if (tallied?.kind === "sum") return writers.map(untilEnd);
  const own = writers.filter(({ duty }) => duty.writes[0]?.thread === step.thread && isAhead(duty, step));
  const next = own.find(({ duty }) => duty.writes.some(({ id }) => id > step.id)) ?? own[0];
  if (!next) return writers.slice(-1).map(untilEnd);
  const turn = writers.indexOf(next);
  const made = tracking.at(step).values.get(next.duty.variable.name);
  return writers
    .slice(turn - 1, turn || undefined)
    .map((previous) => waitFor(previous, made && (turn === 0 ? made : plus(made, ONE))));
}
