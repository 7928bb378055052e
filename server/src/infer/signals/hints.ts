// Annotations that carry what a thread knows of flags through calls and round loops. Most turn out to be spare.

import type { Analysis } from "./analysis";
import type { GraphNode } from "./cases";
import type { Graph } from "./graph";
import { type Goal, knows, type Plan } from "./pledges";
import type { Annotation } from "./proposal";
import { assignedIn, contains, isFork, isLoop, type Step } from "./steps";
import { GIVEN, notesOf } from "./worlds";

export function addHints(analysis: Analysis, graph: Graph, plan: Plan): void {
  const { survey, signals } = analysis;
  const { memory } = graph.setting;
  const pledged = [...plan.values()].flatMap((reason) => (typeof reason === "string" ? [] : [reason.goal]));
  const either = [...new Map(pledged.filter((goal) => goal.length > 1).map((goal) => [goal.join(), goal])).values()];
  const flags = survey.moves
    .flat()
    .filter(({ variable, writes }) => !writes && variable.raised !== undefined && !variable.isArray)
    .filter(
      ({ variable: { name }, step }) =>
        memory !== "none" || either.flat().includes(name) || isReadAgain(graph, step, name),
    )
    .map(({ variable }) => variable.name);
  const goals = [...[...new Set(flags)].map((flag) => [flag]), ...either];
  // The checker knows that a flag stays raised only if a signal says so.
  for (const goal of goals) signals.ofGoal(goal);
  if (memory === "none") return;
  for (const step of survey.steps.filter((each) => graph.nodesAt(each).length > 0)) {
    if (isLoop(step)) addLearnt(analysis, graph, goals, step, "loopInvariant");
    if (step.statement.kind === "for") addLastRound(analysis, graph, step, step.statement.variable.text);
    if (step.callee && memory === "calls") addContractHints(analysis, graph, goals, step);
  }
}

/** A `for` that some round is sure to leave never runs out. */
function addLastRound({ proposal }: Analysis, graph: Graph, loop: Step, counter: string): void {
  const heads = graph.nodesAt(loop, "head");
  const rounds = heads.map(({ world }) => world.facts.get(counter));
  const runsOut = heads.some(({ next }) => next.some(({ kind, step }) => kind !== "repeat" && !contains(loop, step)));
  if (runsOut || rounds.includes(undefined)) return;
  proposal.annotate(loop, {
    slot: "loopInvariant",
    text: `${counter} <= ${Math.max(...rounds.map(Number))}`,
    spare: true,
  });
}

function isReadAgain(graph: Graph, step: Step, flag: string): boolean {
  return graph.nodesAt(step).some(({ raised }) => raised.has(flag));
}

function addContractHints(analysis: Analysis, graph: Graph, goals: readonly Goal[], call: Step): void {
  const hint = (annotation: Annotation): void => analysis.proposal.annotate(call, { ...annotation, spare: true });
  const starts = graph.nodesAt(call);
  for (const goal of goals.filter((each) => starts.every((node) => knows(node, each)))) {
    hint({ slot: "requires", wrapper: "holds", text: analysis.signals.ofGoal(goal).name });
  }
  const entries = isFork(call) ? (graph.children.get(call) ?? []) : starts.flatMap(({ next }) => next);
  const parameters = call.callee?.parameters.map(({ name }) => name.text) ?? [];
  for (const text of sharedFacts(entries, parameters)) hint({ slot: "requires", text });
  if (isFork(call)) return;
  const returns = graph.nodesAt(call, "return");
  if (returns.length === 0) hint({ slot: "ensures", text: "False" });
  addLearnt(analysis, graph, goals, call, "ensures");
  for (const text of sharedFacts(returns, resultOf(call))) hint({ slot: "ensures", text });
}

/** What the thread did not know before a loop or a call, and knows at its head or its end, always or as a local says. */
function addLearnt(
  { signals, proposal }: Analysis,
  graph: Graph,
  goals: readonly Goal[],
  step: Step,
  slot: "ensures" | "loopInvariant",
): void {
  const nodes = graph.nodesAt(step, slot === "ensures" ? "return" : "head");
  const before = graph.nodesAt(step);
  for (const goal of goals.filter((each) => !before.every((node) => knows(node, each)))) {
    const { name } = signals.ofGoal(goal);
    const aware = nodes.filter((node) => knows(node, goal));
    const unaware = nodes.filter((node) => !knows(node, goal));
    const test = separator(unaware, aware, slot === "ensures" ? resultOf(step) : assignedIn(step))?.second;
    if (unaware.length === 0 && aware.length > 0)
      proposal.annotate(step, { slot, wrapper: "holds", text: name, spare: true });
    else if (test) proposal.annotate(step, { slot, text: `(${test} ==> holds(${name}))`, spare: true });
  }
}

function resultOf({ callee }: Step): readonly string[] {
  return callee?.result ? [callee.result.name.text] : [];
}

/** What all these nodes say of some locals, and of the constants. */
function sharedFacts([first, ...others]: readonly GraphNode[], locals: readonly string[]): readonly string[] {
  if (!first) return [];
  const isShared = (key: string): boolean =>
    others.every(({ world }) => world.facts.get(key) === first.world.facts.get(key));
  const values = locals.filter(isShared).flatMap((name) => {
    const value = first.world.facts.get(name);
    return value === undefined ? [] : equalText(name, value);
  });
  return [...values, ...notesOf(first.world, GIVEN).filter((condition) => isShared(GIVEN + condition))];
}

export function equalText(name: string, value: boolean | bigint): string {
  if (typeof value === "bigint") return `${name} == ${value}`;
  return value ? name : `!${name}`;
}

export interface Separator {
  /** True at each of the first nodes. */
  readonly first: string;
  /** Its opposite, which is true at some of the second. */
  readonly second: string;
}

/** A test of one local that tells two sets of nodes apart. */
export function separator(
  first: readonly GraphNode[],
  second: readonly GraphNode[],
  locals: readonly string[],
): Separator | undefined {
  const tests = locals.flatMap((name) => {
    const values = first.flatMap(({ world }) => world.facts.get(name) ?? []).toSorted((a, b) => Number(a) - Number(b));
    const [least, most] = [values[0], values.at(-1)];
    if (least === undefined || most === undefined || values.length < first.length) return [];
    const others = second.map(({ world }) => world.facts.get(name));
    const outside = (isInside: (value: boolean | bigint) => boolean): number =>
      others.filter((value) => value === undefined || !isInside(value)).length;
    if (typeof most === "boolean") {
      const test = { first: equalText(name, most), second: equalText(name, !most) };
      return least === most ? { ...test, told: outside((value) => value === most) } : [];
    }
    return [
      { first: `${name} <= ${most}`, second: `${name} > ${most}`, told: outside((value) => BigInt(value) <= most) },
      {
        first: `${name} >= ${least}`,
        second: `${name} < ${least}`,
        told: outside((value) => BigInt(value) >= BigInt(least)),
      },
    ];
  });
  return tests.filter(({ told }) => told > 0).toSorted((a, b) => b.told - a.told)[0];
}
