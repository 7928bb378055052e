// From a program to the pieces of a proof for it. Nothing here asks the checker.

import { minus, numberOf } from "../../fixes/polynomial";
import { append } from "../../resolve/graph";
import type { Program } from "../../resolve/program";
import { print } from "../../syntax/print";
import type { Node, Procedure } from "../../syntax/tree";
import { callOf, measureOf } from "../../syntax/walk";
import { type Analysis, analyse } from "./analysis";
import { Contracts } from "./contracts";
import { addCounterFacts, usesOf } from "./counter-facts";
import { counterWaitsOf } from "./counter-waits";
import { Counters } from "./counters";
import { Graph } from "./graph";
import { measureText } from "./guards";
import { addHints, equalText } from "./hints";
import { type Level, leastLevelOf, levelsFor, levelText, NoLevels } from "./levels";
import { addPermissions, type Custody, custodiesOf } from "./permissions";
import { planFor } from "./pledges";
import type { Piece } from "./proposal";
import { route } from "./routing";
import { assignedBy, type Step, stepsIn, unfold } from "./steps";
import type { Tallied } from "./tally";

import type { Variable } from "./variables";
import type { Memory } from "./worlds";

export interface Approach {
  readonly memory: Memory;
  /** Whether a level that the user wrote as more than a number may be replaced. */
  readonly relevel: boolean;
  readonly tallied: readonly Tallied[];
}

/** Throws an `Impasse` if it has none. */
export function propose(program: Program, approach: Approach): readonly Piece[] {
  try {
    return piecesFor(program, approach, false);
  } catch (error) {
    if (!(error instanceof NoLevels)) throw error;
    return piecesFor(program, approach, true);
  }
}

function piecesFor(
  program: Program,
  approach: Approach,
  apart: boolean,
  unreached?: ReadonlySet<Procedure>,
): readonly Piece[] {
  const { memory, relevel, tallied } = approach;
  const analysis = analyse(unfold(program, unreached), tallied);
  const { survey, tracking, samples, measures } = analysis;

  const candidates = counterWaitsOf(analysis);
  const graph = new Graph({
    survey,
    memory,
    measures,
    counterTest: (test, step) => candidates.find((wait) => wait.test === test && wait.step === step),
    surelyIterates: (loop) => {
      const count = tracking.rounds.get(loop)?.count;
      return count !== undefined && samples.always(loop, count, (rounds) => rounds > 0n);
    },
  });
  const isReached = (step: Step): boolean => graph.nodesAt(step).length > 0;
  const idle = new Set(survey.steps.flatMap(({ callee }) => callee ?? []));
  for (const step of survey.steps) if (step.callee && isReached(step)) idle.delete(step.callee);
  if (idle.size > 0 && !unreached) return piecesFor(program, approach, apart, idle);
  const plan = planFor(graph, new Set(candidates.map(({ key }) => key)));
  const reasons = new Set(plan.values());
  const counters = new Counters(
    analysis,
    candidates.filter(({ key }) => reasons.has(key)),
  );
  const restated = route(analysis, graph, plan, counters, apart);
  counters.route();

  const needs = addMeasures(analysis, isReached);
  for (const duty of counters.tracked) {
    for (const use of usesOf(analysis, duty)) append(needs, duty.variable, use);
  }
  const custodies = custodiesOf(analysis, graph, needs);
  addCounterFacts(analysis, counters, custodies);
  if (memory === "calls") addFrozenValues(analysis, custodies);
  addPermissions(analysis, custodies, restated);

  const essential = analysis.signals.all().map(({ name }) => name);
  addHints(analysis, graph, plan);
  const contracts = new Contracts(analysis, isReached);
  const levels = levelsFor(analysis, contracts.orderings());
  contracts.write(levels);
  declare(analysis, levels, essential, relevel);
  addRecursionMeasures(analysis);
  const imagined = new Set<Node | undefined>(survey.orphans.map(({ statement }) => statement));
  return analysis.proposal.pieces.filter(({ site }) => !imagined.has(site));
}

/** Returns, for each shared variable that a measure reads, the loops that must own it. */
function addMeasures(
  { survey, measures, proposal }: Analysis,
  isReached: (step: Step) => boolean,
): Map<Variable, Step[]> {
  const needs = new Map<Variable, Step[]>();
  for (const [loop, { guard, variables }] of measures) {
    if (!isReached(loop)) continue;
    const read = guard
      ? survey.moves
          .flat()
          .filter(({ step }) => step === guard.test)
          .map(({ variable }) => variable.name)
      : [];
    for (const name of new Set([
      ...variables,
      ...read.filter((name) => survey.variables.get(name)?.raised === undefined),
    ])) {
      const variable = survey.variables.get(name);
      if (variable && !variable.isArray) append(needs, variable, loop);
    }
    if (!guard) continue;
    proposal.add(loop.statement, { slot: "decreases", text: measureText(guard) });
    if (guard.operator !== "!=") continue;
    const movesFirst = stepsIn(loop).some((step) => assignedBy(step) === guard.variable && step.id < guard.test.id);
    const text = `${print(guard.low)} ${movesFirst ? "<" : "<="} ${print(guard.high)}`;
    proposal.add(loop.statement, { slot: "loopInvariant", text });
  }
  return needs;
}

/** A procedure that calls itself with a smaller argument is measured by that parameter. */
function addRecursionMeasures({ survey, tracking, proposal }: Analysis): void {
  for (const step of survey.steps) {
    const call = step.callee ? undefined : callOf(step.statement);
    const procedure = step.frame?.callee;
    if (!call || procedure?.name.text !== call.callee.text || measureOf(procedure.clauses).length > 0) continue;
    const knowledge = tracking.at(step);
    const falling = procedure.parameters.find(({ name }, index) => {
      const [old, argument] = [name, call.args[index]].map((each) => each && tracking.termOf(each, step, knowledge));
      return old && argument && (numberOf(minus(argument, old)) ?? 0n) < 0n;
    });
    if (falling) proposal.add(procedure, { slot: "decreases", text: falling.name.text });
  }
}

function addFrozenValues({ proposal }: Analysis, custodies: ReadonlyMap<Variable, Custody>): void {
  for (const [{ name, frozen, isArray, initial }, { mutex, inInvariant }] of custodies) {
    if (!frozen || isArray || initial === undefined || !(mutex || inInvariant)) continue;
    proposal.add(inInvariant ? undefined : mutex, { slot: "invariant", text: equalText(name, initial), spare: true });
  }
}

function declare(
  analysis: Analysis,
  levels: ReadonlyMap<string, Level>,
  essential: readonly string[],
  relevel: boolean,
): void {
  const { survey, signals, proposal } = analysis;
  const levelOf = (name: string, indexes: readonly string[]): string | undefined => {
    const level = levels.get(name);
    const text = level && levelText(level, indexes);
    return text === `${leastLevelOf(analysis, name)}` ? undefined : text;
  };
  const families = signals
    .all()
    .toSorted((a, b) => (levels.get(a.name)?.offset ?? 1) - (levels.get(b.name)?.offset ?? 1));
  for (const { name, indexes, source } of families) {
    if (typeof source !== "string") continue;
    const level = levelOf(name, indexes);
    const heading = `${name}${indexes.length > 0 ? `(${indexes.join(", ")})` : ""}${level ? ` level ${level}` : ""}`;
    proposal.add(undefined, {
      slot: "declaration",
      text: `signal ${heading} when ${source}`,
      spare: !essential.includes(name),
    });
  }
  for (const [name, declaration] of survey.program.globals) {
    if (declaration.kind !== "signal" && declaration.kind !== "mutex") continue;
    const indexes = declaration.kind === "signal" ? declaration.indexes.map(print) : [];
    const written = declaration.level && print(declaration.level);
    const isNumber = written === undefined || written === `${leastLevelOf(analysis, name)}`;
    const level = levels.get(name);
    const text = isNumber ? levelOf(name, indexes) : relevel && level ? levelText(level, indexes) : undefined;
    if (text !== undefined && text !== written) proposal.add(declaration, { slot: "level", text });
  }
}
