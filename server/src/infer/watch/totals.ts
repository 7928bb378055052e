// What the runs come to, in terms of the constants: the last value of a count, and the cells of an array that are written.

import type { Program } from "../../resolve/program";
import type { Expression } from "../../syntax/tree";
import { arithmetic, distinct, type Interval, minus, number } from "../formula";
import { sumFor, withProducts } from "../linear";
import type { Code } from "../run/code";
import type { Run } from "../run/scheduler";
import { valueIn } from "../run/store";
import { isNumeric } from "./progress";
import { isConstant } from "./threads";
import type { Trace } from "./trace";

/** An array with no more cells than this is also taken as so many variables. */
export const FEW_CELLS = 3;

export function numericConstants(program: Program): Expression[] {
  return [...program.globals.values()].flatMap((it) =>
    it.kind === "const" && isNumeric(program, it.name) ? it.name : [],
  );
}

/** A formula in the constants for what each run has. Runs that have nothing to say give `NaN`. */
export function overRuns(program: Program, { runs }: Trace, measure: (run: Run) => number): Expression | undefined {
  const constants = numericConstants(program);
  const cases = runs
    .map((run) => ({ read: (term: Expression) => valueIn(term, run.start), value: measure(run) }))
    .filter(({ value }) => Number.isFinite(value));
  return sumFor(withProducts(constants, constants), cases);
}

/** From the first cell that a run writes to the last. */
export function cellsWritten(program: Program, trace: Trace, array: string): Interval | undefined {
  const written = new Map(
    trace.runs.map((run) => [
      run,
      [
        ...new Set(
          run.steps.flatMap(({ writes }) => writes.flatMap((it) => (it.variable === array ? (it.index ?? []) : []))),
        ),
      ],
    ]),
  );
  const low = overRuns(program, trace, (run) => Math.min(...(written.get(run) ?? [])));
  const high = low && overRuns(program, trace, (run) => Math.max(...(written.get(run) ?? [])) + 1);
  const last = Math.max(...new Set([...written.values()].flat()));
  return low && (high || last < FEW_CELLS) ? { low, high: high ?? number(last + 1) } : undefined;
}

interface Watched {
  readonly program: Program;
  readonly code: Code;
  readonly trace: Trace;
  readonly domains: readonly Interval[];
}

/** What a count may come to in the end. */
export function totalsOf(watch: Watched): Expression[] {
  const sizes = watch.code.sites.flatMap(({ node }) =>
    node.kind === "for" && isConstant(watch.program, node.high) ? minus(node.high, node.low) : [],
  );
  const factors = distinct([
    ...sizes,
    ...numericConstants(watch.program),
    ...watch.domains.map(({ low, high }) => minus(high, low)),
  ]);
  const pairs = factors.flatMap((a, at) => factors.slice(at + 1).map((b) => [a, b] as const));
  return [...factors, ...pairs.flatMap(([a, b]) => [arithmetic(a, "*", b), arithmetic(a, "+", b)])];
}

/** What a variable or a cell ends at in every run, but that a total below 0 counts as 0. */
export function finalValues(watch: Watched, formula: Expression): Expression[] {
  const { program, trace } = watch;
  const fitted = overRuns(program, trace, ({ end }) => valueIn(formula, end));
  const isFinal = (total: Expression): boolean =>
    trace.runs.every(({ end }) => valueIn(formula, end) === Math.max(0, valueIn(total, end)));
  return fitted ? [fitted] : totalsOf(watch).filter(isFinal).slice(0, 1);
}
