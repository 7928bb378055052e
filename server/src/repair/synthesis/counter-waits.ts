// The tests that wait for a counter to pass some value, or for one cell of an array of flags.

import type { Comparison, Expression } from "../../syntax/tree";
import { visit } from "../../syntax/walk";
import type { Analysis } from "./analysis";
import { type Duty, dutiesOf } from "./duties";
import { type Literal, literalsOf, valueWith, variableOf } from "./evaluate";
import { OPPOSITE } from "./guards";
import { minus, ONE, type Polynomial, solveFor, symbol } from "./polynomial";
import { assignedBy, isLoop, loopAround, type Step, stepsIn } from "./steps";
import { sourceOf, type Variable } from "./variables";

/** Stands for the value that was read of the counter. */
const SEEN = "#seen";

export interface CounterWait {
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
  readonly cell: Polynomial | undefined;
  /** Of a counter: the wait ends when it is above this. */
  readonly threshold: Polynomial | undefined;
  /** The test is `==` or `!=`, and means that only if the counter never overshoots, or never lags. */
  readonly assumes: "no overshoot" | "no lag" | undefined;
}

type Found = Pick<CounterWait, "passes" | "variable" | "cell" | "threshold" | "assumes">;

export function counterWaitsOf(analysis: Analysis): readonly CounterWait[] {
  const { survey, samples } = analysis;
  const dutiesBy = new Map([...survey.variables.values()].map((variable) => [variable, dutiesOf(analysis, variable)]));
  const waits: CounterWait[] = [];
  for (const step of survey.steps) {
    const waiter = step.statement.kind === "await" || isLoop(step) ? step : loopAround(step);
    if (!waiter || waiter.statement.kind === "for") continue;
    for (const literal of literalsAt(step)) {
      const found = interpret(analysis, waiter, step, literal);
      const duties = (found && dutiesBy.get(found.variable)) ?? [];
      const isReached = ({ counts }: Duty): boolean =>
        !counts || (!!found?.threshold && samples.always(step, minus(counts.high, found.threshold), (gap) => gap > 0n));
      if (!found || !duties.some(isReached)) continue;
      waits.push({ ...found, key: `#wait${waits.length}`, waiter, step, test: literal.atom, duties });
    }
  }
  return waits;
}

/** Each with the value that it seems to have when the wait is over. That matters only for `==` and `!=`. */
function literalsAt(step: Step): readonly Literal[] {
  const { statement, bodies } = step;
  if (statement.kind === "await") return literalsOf(statement.condition, true);
  if (statement.kind === "loop") return statement.condition ? literalsOf(statement.condition, false) : [];
  if (statement.kind === "if") {
    const idles = (body: readonly Step[] = []): boolean =>
      body.every(({ statement: { kind } }) => kind === "continue" || kind === "skip");
    return statement.arms.flatMap((arm, index) => literalsOf(arm.condition, !idles(bodies[index])));
  }
  const source = sourceOf(step);
  const loop = loopAround(step)?.statement;
  const guards = loop?.kind === "loop" && loop.condition ? literalsOf(loop.condition, false) : [];
  const wanted = guards.find(({ atom }) => variableOf(atom) === assignedBy(step))?.wanted ?? true;
  return source ? literalsOf(source, wanted) : [];
}

function interpret(analysis: Analysis, waiter: Step, step: Step, { atom, wanted }: Literal): Found | undefined {
  const { survey, tracking } = analysis;
  const knowledge = tracking.at(step, step === waiter && isLoop(step) ? "head" : "before");
  const cellOf = (place: Expression): Polynomial | undefined =>
    place.kind === "cell" ? tracking.termOf(place.index, step, knowledge) : undefined;

  const cells: Expression[] = [];
  visit(atom, (node) => node.kind === "cell" && cells.push(node));
  const flags = survey.variables.get(cells[0] ? (variableOf(cells[0]) ?? "") : "");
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

/** What a loop keeps reading into a local. */
function copiedInto(local: Expression, loop: Step): Expression | undefined {
  const name = local.kind === "name" ? local.text : undefined;
  return stepsIn(loop)
    .filter((step) => (step.statement.kind === "var" ? step.statement.name.text : assignedBy(step)) === name)
    .map(sourceOf)
    .findLast((source) => name !== undefined && source && variableOf(source) !== undefined);
}
