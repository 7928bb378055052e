// The ranges that facts and duties may quantify over.

import { nodesIn } from "../../fixes/footprint";
import type { Expression, Shared } from "../../syntax/tree";
import { arithmetic, cell, distinct, type Interval, minus, plus, textOf, ZERO } from "../formula";
import type { Ghosts } from "../ghosts/ghosts";
import { type Code, operandsOf } from "../run/code";
import type { Step } from "../run/machine";
import { valueIn } from "../run/store";
import { ownerOf, type Sort, type Sorts } from "./sorts";
import { isConstant } from "./threads";
import { cellsWritten } from "./totals";
import { type Trace, valueAt } from "./trace";

/** Facts are sought member by member, and pair by pair, so a ring that is always larger than this gets none. */
const MOST_CELLS = 16;

/** The threads of a team, or the cells of some arrays. */
export interface Domain extends Interval {
  readonly sort: Sort | undefined;
  readonly arrays: readonly Shared[];
  /** The team's number, if it is one. */
  readonly team: number | undefined;
}

export interface Observed {
  readonly ghosts: Ghosts;
  readonly code: Code;
  readonly trace: Trace;
  readonly sorts: Sorts;
  readonly variables: readonly Shared[];
  readonly influential: ReadonlySet<string>;
}

export function domainsIn(observed: Observed): Domain[] {
  const { sorts, ghosts, code, trace, variables, influential } = observed;
  const { program } = ghosts;
  const arrays = variables.filter(({ name, type }) => influential.has(name.text) && type.type.endsWith("[]"));
  const arraysFor = (sort: Sort | undefined, team: number | undefined): Shared[] =>
    arrays.filter(({ name }) => {
      const owner = ghosts.perThread.get(name.text);
      return owner === undefined ? sorts.ofIndex(name.text) === sort : owner === team;
    });
  const domains: Domain[] = ghosts.teams.flatMap(({ range, self, root }, team) => {
    const sort = self && sorts.of(self, root);
    return range ? { ...range, sort, team, arrays: arraysFor(sort, team) } : [];
  });
  for (const { low, high, sort } of rangesIn(code, sorts)) {
    const isKnown = domains.some((it) => it.sort === sort && textOf(it.high) === textOf(high));
    const arrays = arraysFor(sort, undefined);
    if (isKnown || arrays.length === 0 || !isConstant(program, low) || !isConstant(program, high)) continue;
    domains.push({ low, high, sort, arrays, team: undefined });
  }
  for (const array of arrays) {
    const { text } = array.name;
    if (ghosts.isNew(text) || domains.some((it) => it.arrays.includes(array))) continue;
    const [range, sort] = [cellsWritten(program, trace, text), sorts.ofIndex(text)];
    if (range) domains.push({ ...range, sort, arrays: arraysFor(sort, undefined), team: undefined });
  }
  const isSmall = ({ low, high, team }: Domain): boolean =>
    team !== undefined || trace.runs.some(({ start }) => valueIn(minus(high, low), start) <= MOST_CELLS);
  return domains
    .filter(isSmall)
    .map((it) => (it.team === undefined && isPassed(observed, it) ? { ...it, high: plus(it.high, 1) } : it));
}

/** Those of `for` loops, and of remainders. */
function rangesIn(
  { instructions }: Code,
  sorts: Sorts,
): { low: Expression; high: Expression; sort: Sort | undefined }[] {
  return instructions.flatMap((instruction) => {
    const [{ node }, owner] = [instruction, ownerOf(instruction)];
    if (node.kind === "for") return { low: node.low, high: node.high, sort: sorts.of(node.variable, owner) };
    return nodesIn(operandsOf(instruction), "arithmetic").flatMap((sum) =>
      sum.rest.flatMap(({ operator, operand }) =>
        operator === "%" ? { low: ZERO, high: operand, sort: sorts.of(sum, owner) } : [],
      ),
    );
  });
}

/** Whether the code looks at the cell just past a range. */
function isPassed({ code, trace }: Observed, { high, arrays }: Domain): boolean {
  return code.instructions.some((instruction) => {
    const isOneStep = ["assert", "atomic", "await"].includes(instruction.node.kind);
    const cells = nodesIn(isOneStep ? [instruction.node] : operandsOf(instruction), "cell").filter(({ array }) =>
      arrays.some(({ name }) => name.text === array.text),
    );
    const passes = (step: Step): boolean =>
      step.frame.at === instruction && cells.some(({ index }) => valueAt(index, step) === valueAt(high, step));
    return cells.length > 0 && trace.runs.some(({ steps }) => steps.some(passes));
  });
}

/** The cells at which counters stand in a ring, if the code takes remainders of their like. */
export function ringCells({ code, sorts, variables }: Observed): Expression[] {
  const cells = code.instructions.flatMap((instruction) =>
    nodesIn(operandsOf(instruction), "arithmetic").flatMap((sum) => {
      const [last, owner] = [sum.rest.at(-1), ownerOf(instruction)];
      const [whole, part] = [sorts.of(sum.first, owner), sorts.of(sum, owner)];
      if (last?.operator !== "%" || !whole?.counts || whole === part) return [];
      const arrays = variables.filter(
        ({ name, type }) => type.type.endsWith("[]") && sorts.ofIndex(name.text) === part,
      );
      const counters = variables.filter(({ name, type }) => type.type === "int" && sorts.of(name) === whole);
      return arrays.flatMap((array) =>
        counters.map(({ name }) => cell(array.name.text, arithmetic(name, "%", last.operand))),
      );
    }),
  );
  return distinct(cells);
}
