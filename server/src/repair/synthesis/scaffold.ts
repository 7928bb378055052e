// Ghost code for variables that are waited for and that several threads write, or that go up and down again.

import type { Program } from "../../resolve/program";
import { Draft } from "../edits";
import { type Analysis, analyse } from "./analysis";
import { counterWaitsOf } from "./counter-waits";
import { variableOf } from "./evaluate";
import { looksAt, testsIn } from "./loop-tests";
import { nodesOf } from "./nodes";
import { Impasse } from "./outcome";
import { constant, minus, numberOf, plus, symbol, textOfPolynomial, times } from "./polynomial";
import { isAtomic, unfold } from "./steps";
import { placeOf, type Tallied, type Tallying, tallyingOf } from "./tallies";
import { NOTHING } from "./tracking";
import { addTurns } from "./turns";
import { sourceOf, type Variable } from "./variables";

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
  const owned = new Set(nodesOf(file.nodes, "own").map(({ name }) => name.text));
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
    const tallying = tallyingOf(analysis, group);
    const sum = tallying && group[0] && reading === "sums" ? addSum(analysis, group[0], tallying, draft) : undefined;
    return sum ?? (tallying && addTurns(analysis, tallying, draft)) ?? [];
  });
  return tallied.length > 0 ? { text: draft.text(), tallied } : undefined;
}

/** A variable whose writers each add a fixed amount, in an atomic block or under one mutex. */
function addSum(
  { survey, tracking }: Analysis,
  variable: Variable,
  tallying: Tallying,
  draft: Draft,
): Tallied | undefined {
  const { name, writes } = variable;
  const terms = tallying.writers.map((writer) => {
    const source = sourceOf(writer.write);
    const stored =
      source &&
      tracking.termOf(source, undefined, NOTHING, (leaf) => (variableOf(leaf) === name ? symbol(name) : undefined));
    const amount = stored && numberOf(minus(stored, symbol(name)));
    return amount === undefined ? undefined : times(constant(amount), symbol(placeOf(writer)));
  });
  const initial = tracking.initialOf(variable);
  const accesses = survey.moves.flat().filter((access) => access.variable === variable);
  const mutex = nodesOf(survey.program.file.nodes, "mutex").find((each) =>
    accesses.every(({ step }) => step.held.includes(each.name.text)),
  );
  if (!initial || !terms.every((term) => term !== undefined) || !(mutex || writes.every(isAtomic))) return undefined;

  tallying.declare(draft, "insertAfter");
  const halves = [...new Set(tallying.writers.map(({ counter }) => `own(${counter}, 1/2)`))];
  const parts = [`own(${name})`, ...halves, `${name} == ${textOfPolynomial(plus(initial, ...terms))}`];
  if (mutex) for (const part of parts) draft.addPart(mutex, part);
  else draft.declare(`invariant ${parts.join(" * ")}`);
  return { variables: [name], kind: "sum", tallies: tallying.writers.map(({ counter, cell }) => ({ counter, cell })) };
}
