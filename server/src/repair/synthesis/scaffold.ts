// Ghost code for variables that are waited for and that several threads write, or that go up and down again.

import type { Program } from "../../resolve/program";
import { Draft } from "../edits";
import { nodesIn } from "../footprint";
import { type Analysis, analyse } from "./analysis";
import { counterWaitsOf } from "./counter-waits";
import { looksAt, testsIn } from "./loop-tests";
import { Impasse } from "./outcome";
import { unfold } from "./steps";
import { addSum } from "./sums";
import type { Tallied } from "./tallies";
import { addTurns } from "./turns";

export interface Scaffold {
  readonly text: string;
  readonly tallied: readonly Tallied[];
}

/** Writers that add to a variable may be taking turns as well, and several variables may share one order of turns. */
export const READINGS = ["sums", "shared turns", "turns"] as const;
type Reading = (typeof READINGS)[number];

export function scaffoldFor(program: Program, reading: Reading): Scaffold | undefined {
  try {
    return build(analyse(unfold(program), []), reading);
  } catch (error) {
    if (error instanceof Impasse) return undefined;
    throw error;
  }
}

function build(analysis: Analysis, reading: Reading): Scaffold | undefined {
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
