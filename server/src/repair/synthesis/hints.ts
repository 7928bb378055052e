// Annotations that carry what a thread knows of flags through calls and round loops. Most turn out to be spare.

import type { Analysis } from "./analysis";
import type { Graph, GraphNode } from "./graph";
import type { Annotation } from "./proposal";
import { isCall, isFork, isLoop } from "./steps";
import { GIVEN, isLocal, notesOf } from "./worlds";

export function addHints(analysis: Analysis, graph: Graph): void {
  const { survey, signals, proposal } = analysis;
  const read = new Set(survey.moves.flat().flatMap(({ variable, writes }) => (writes ? [] : variable)));
  const flags = [...read].filter(({ raised, isArray }) => raised !== undefined && !isArray).map(({ name }) => name);
  const holds = (flag: string): string => signals.ofGoal([flag]).name;
  // The checker remembers that a flag is raised only if a signal speaks of it.
  for (const flag of flags) holds(flag);

  for (const step of survey.steps.filter((each) => graph.nodesAt(each).length > 0)) {
    const hint = (annotation: Annotation): void => proposal.annotate(step, { ...annotation, spare: true });
    const starts = graph.nodesAt(step);
    const knownBefore = flags.filter((flag) => starts.every(({ raised }) => raised.has(flag)));
    const learn = (slot: "ensures" | "loopInvariant", nodes: readonly GraphNode[], only?: readonly string[]): void => {
      for (const flag of flags.filter((other) => !knownBefore.includes(other))) {
        const unaware = nodes.filter(({ raised }) => !raised.has(flag));
        const aware = nodes.filter(({ raised }) => raised.has(flag));
        const test = separator(unaware, aware, only)?.second;
        if (unaware.length === 0 && aware.length > 0) hint({ slot, wrapper: "holds", text: holds(flag) });
        else if (test) hint({ slot, text: `(${test} ==> holds(${holds(flag)}))` });
      }
    };
    if (isLoop(step)) learn("loopInvariant", graph.nodesAt(step, "head"));
    if (!step.callee) continue;
    for (const flag of knownBefore) hint({ slot: "requires", wrapper: "holds", text: holds(flag) });
    const entries = isFork(step) ? (graph.children.get(step) ?? []) : starts.flatMap(({ next }) => next);
    const parameters = step.callee.parameters.map(({ name }) => name.text);
    for (const text of sharedFacts(entries, parameters)) hint({ slot: "requires", text });
    if (!isCall(step)) continue;
    const result = step.callee.result ? [step.callee.result.name.text] : [];
    const returns = graph.nodesAt(step, "return");
    if (returns.length === 0) hint({ slot: "ensures", text: "False" });
    learn("ensures", returns, result);
    for (const text of sharedFacts(returns, result)) hint({ slot: "ensures", text });
  }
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
  only?: readonly string[],
): Separator | undefined {
  const locals = only ?? [...(first[0]?.world.facts.keys() ?? [])].filter(isLocal);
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
