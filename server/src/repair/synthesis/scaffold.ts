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

/** Writers that add to a variable may be taking turns as well. `prefer` says which to take them for. */
export function scaffoldFor(program: Program, prefer: Tallied["kind"]): Scaffold | undefined {
  try {
    return build(analyse(unfold(program), []), prefer);
  } catch (error) {
    if (error instanceof Impasse) return undefined;
    throw error;
  }
}

function build(analysis: Analysis, prefer: Tallied["kind"]): Scaffold | undefined {
  const { survey } = analysis;
  const { program } = survey;
  const draft = new Draft(program.file, { spread: true });
  const owned = new Set(nodesOf(program.file.nodes, "own").map(({ name }) => name.text));
  const understood = new Set(counterWaitsOf(analysis).map(({ test }) => test));
  const unexplained = testsIn(survey).filter(({ literal }) => !understood.has(literal.atom));
  const tallied = [...survey.variables.values()].flatMap((variable): Tallied | [] => {
    const { name, isArray, raised, frozen } = variable;
    if (isArray || frozen || raised !== undefined || owned.has(name)) return [];
    if (!unexplained.some((test) => looksAt(test, name))) return [];
    const tallying = tallyingOf(analysis, variable);
    if (!tallying) return [];
    const [first, second] = prefer === "sum" ? [addSum, addTurns] : [addTurns, addSum];
    return first(analysis, variable, tallying, draft) ?? second(analysis, variable, tallying, draft) ?? [];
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
  const mutex = survey.program.globals.get(
    writes[0]?.held.find((held) => accesses.every(({ step }) => step.held.includes(held))) ?? "",
  );
  if (!initial || !terms.every((term) => term !== undefined) || !(mutex?.kind === "mutex" || writes.every(isAtomic)))
    return undefined;

  tallying.declare(draft, "insertAfter");
  const halves = [...new Set(tallying.writers.map(({ counter }) => `own(${counter}, 1/2)`))];
  const parts = [`own(${name})`, ...halves, `${name} == ${textOfPolynomial(plus(initial, ...terms))}`];
  if (mutex?.kind === "mutex") for (const part of parts) draft.addPart(mutex, part);
  else draft.declare(`invariant ${parts.join(" * ")}`);
  return { variable: name, kind: "sum", tallies: tallying.writers.map(({ counter, cell }) => ({ counter, cell })) };
}
