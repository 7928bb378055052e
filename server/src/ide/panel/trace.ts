// A run or a counterexample for the panel. Each step carries only what it changed, as a run may be very long.

import { orderGraphOf } from "../../explore/graph";
import type { Exploration, Run, Snapshot, Step, ThreadState } from "../../explore/results";
import type { Program } from "../../resolve/program";
import type { Lines } from "../../syntax/lines";
import { visit } from "../../syntax/walk";
import { rangeIn } from "../diagnostics";
import { laneNames } from "./lane-names";
import type { Change, Quote, TraceModel, TraceStep, TraceThread } from "./model";
import { localDeclaredBy } from "./quotes";

const NOTHING: Snapshot = { shared: [], mutexes: [], threads: [], poolSize: 0 };

const ENDINGS: Readonly<Record<Run["outcome"], TraceModel["ending"] | undefined>> = {
  terminated: "terminated",
  deadlocked: "deadlock",
  failed: "fault",
  stuck: "fault",
  unknown: "cut",
  invalid: undefined,
};

export function traceModelOf(result: Run | Exploration, lines: Lines, program: Program): TraceModel | undefined {
  const { fault } = result;
  const common = {
    ghost: result.ghost,
    declarations: declarationsIn(program, lines),
    constants: Object.entries(result.constants).map(([name, value]) => ({ name, value: String(value), ghost: false })),
    fault: fault && { code: fault.code, message: fault.message, range: rangeIn(lines, fault.span) },
  };
  if ("outcome" in result) {
    const ending = ENDINGS[result.outcome];
    return ending && { ...common, source: "run", ending, ...stepsOf(result.initial, result.steps, lines, program) };
  }
  if (!result.trace) return undefined;
  const { kind, initial, stem, cycle } = result.trace;
  const cycleStart = kind === "cycle" ? stem.length : undefined;
  const steps = stepsOf(initial, [...stem, ...cycle], lines, program);
  return { ...common, source: "explore", ending: kind, cycleStart, ...steps };
}

function declarationsIn(program: Program, lines: Lines): Quote[] {
  const names = [...program.globals.values()].map((declaration) => declaration.name);
  for (const root of program.file.nodes) {
    visit(root, (node) => {
      const local = localDeclaredBy(node);
      if (local) names.push(local);
    });
  }
  return names
    .map((name) => ({ text: name.text, span: program.span(name) }))
    .sort((a, b) => a.span.start - b.span.start)
    .map(({ text, span }) => ({ text, range: rangeIn(lines, span) }));
}

function stepsOf(
  initial: Snapshot,
  steps: readonly Step[],
  lines: Lines,
  program: Program,
): Pick<TraceModel, "lanes" | "initial" | "steps"> {
  const graph = orderGraphOf(initial, steps);
  const predecessors = new Map(graph.edges.map((edge) => [edge.to, edge.from]));
  let recorded = initial;
  return {
    lanes: laneNames(steps, lines, program),
    initial: changeOf(NOTHING, initial, lines),
    steps: steps.map(({ span, after, ...step }, index): TraceStep => {
      const change = after && changeOf(recorded, after, lines);
      recorded = after ?? recorded;
      const held = graph.nodes[index]?.resources?.assertion;
      return { ...step, range: rangeIn(lines, span), follows: predecessors.get(index), held, change };
    }),
  };
}

function changeOf(before: Snapshot, after: Snapshot, lines: Lines): Change {
  const staying = new Set(after.threads.map((thread) => thread.lane));
  return {
    shared: newIn(after.shared, before.shared, (variable) => variable.name),
    mutexes: newIn(after.mutexes, before.mutexes, (mutex) => mutex.name),
    threads: newIn(after.threads, before.threads, (thread) => thread.lane).map((thread) => threadOf(thread, lines)),
    gone: before.threads.map((thread) => thread.lane).filter((lane) => !staying.has(lane)),
    poolSize: after.poolSize,
  };
}

function newIn<Item>(items: readonly Item[], earlier: readonly Item[], keyOf: (item: Item) => unknown): Item[] {
  const known = new Map(earlier.map((item) => [keyOf(item), item]));
  return items.filter((item) => {
    const old = known.get(keyOf(item));
    return old !== item && JSON.stringify(old) !== JSON.stringify(item);
  });
}

function threadOf({ span, text, resources, ...thread }: ThreadState, lines: Lines): TraceThread {
  const next = { text, range: rangeIn(lines, span) };
  if (!resources) return { ...thread, next };
  const { exitObligations, exitCredits, owes, credits, permissions } = resources;
  return { ...thread, next, resources: { exitObligations, exitCredits, owes, credits, permissions } };
}
