// Ghost code that a proof needs, which is put into the program before the proof is searched for.

import { Draft } from "../../edit/draft";
import { nodesIn } from "../../fixes/footprint";
import type { Polynomial } from "../../fixes/polynomial";
import type { Program } from "../../resolve/program";
import { type Analysis, analyse } from "./analysis";
import { counterWaitsOf } from "./counter-waits";
import { looksAt, testsIn } from "./loop-tests";
import { Impasse } from "./outcome";
import { contains, isCall, type Step, unfold } from "./steps";
import { addSum } from "./sums";
import { addGhostParameter } from "./tallies";
import type { Tallied } from "./tally";
import { addTurns } from "./turns";

export interface Scaffold {
  readonly text: string;
  readonly tallied: readonly Tallied[];
}

/** Writers that add to a variable may be taking turns as well, and several variables may share one order of turns. */
export const READINGS = ["parameters", "sums", "shared turns", "turns"] as const;
type Reading = (typeof READINGS)[number];

export function scaffoldFor(program: Program, reading: Reading): Scaffold | undefined {
  try {
    const analysis = analyse(unfold(program), []);
    return reading === "parameters" ? withParameters(analysis) : withTallies(analysis, reading);
  } catch (error) {
    if (error instanceof Impasse) return undefined;
    throw error;
  }
}

/** A contract cannot speak of a counter's old value, so a procedure that moves one is told that value. */
function withParameters(analysis: Analysis): Scaffold | undefined {
  const { survey, tracking } = analysis;
  const draft = new Draft(survey.program.file);
  const duties = new Set(counterWaitsOf(analysis).flatMap((wait) => wait.duties));
  const added = nodesIn(survey.program.file.nodes, "proc").filter((procedure) => {
    const calls = survey.steps.filter(({ callee }) => callee === procedure);
    const duty = [...duties].find(
      ({ counts, writes }) =>
        counts && calls.every((call) => isCall(call) && writes.some(({ thread }) => thread === call.thread)),
    );
    const valueAt = (call: Step): Polynomial | undefined => duty && tracking.at(call).values.get(duty.variable.name);
    const said = new Set(calls.map((call) => tracking.express(valueAt(call), tracking.at(call, "entry"))));
    const touches = survey.moves
      .flat()
      .some(({ variable, step }) => variable === duty?.variable && calls.some((call) => contains(call, step)));
    const isNeeded = touches && (said.size > 1 || said.has(undefined));
    const isSimple = new Set(calls.map(({ statement }) => statement)).size === calls.length;
    return isNeeded && isSimple && addGhostParameter(analysis, draft, calls, valueAt, "at", "count") !== undefined;
  });
  return added.length > 0 ? { text: draft.text(), tallied: [] } : undefined;
}

/** For variables that are waited for, and that several threads write or that go up and down again. */
function withTallies(analysis: Analysis, reading: Reading): Scaffold | undefined {
  const { survey } = analysis;
  const { file } = survey.program;
  const owned = new Set(nodesIn(file.nodes, "own").map(({ name }) => name.text));
  const understood = new Set(counterWaitsOf(analysis).map(({ test }) => test));
  const unexplained = testsIn(survey).filter(({ literal }) => !understood.has(literal.atom));
  const variables = [...survey.variables.values()].filter(
    ({ name, isArray, raised, frozen }) =>
      !isArray &&
      !frozen &&
      raised === undefined &&
      !owned.has(name) &&
      unexplained.some((test) => looksAt(test, name)),
  );
  const draft = new Draft(file, { spread: true });
  const groups = reading === "shared turns" ? [variables] : variables.map((variable) => [variable]);
  const tallied = groups.flatMap((group): Tallied | [] => {
    const sum = reading === "sums" && group[0] ? addSum(analysis, group[0], draft) : undefined;
    return sum ?? addTurns(analysis, group, draft) ?? [];
  });
  return tallied.length > 0 ? { text: draft.text(), tallied } : undefined;
}
