// The program order graph of a run.

import type { OrderEdge, OrderGraph, OrderNode, Resources, Snapshot, Step } from "./results";

export function orderGraphOf(initial: Snapshot, steps: Iterable<Step>): OrderGraph {
  const nodes: OrderNode[] = [];
  const edges: OrderEdge[] = [];
  /** By lane: the step that the thread's next one follows, and what the thread has held since. */
  const latest = new Map<number, { from: number | undefined; forks: boolean; resources: Resources | undefined }>();
  const note = (lane: number, from: number | undefined, forks: boolean, state: Snapshot | undefined): void => {
    latest.set(lane, { from, forks, resources: state?.threads.find((thread) => thread.lane === lane)?.resources });
  };
  note(0, undefined, false, initial);
  for (const { thread, lane, span, text, rule, ghost, forked, after } of steps) {
    const { from, forks = false, resources } = latest.get(lane) ?? {};
    const to = nodes.push({ thread, lane, span, text, rule, ghost, ...(resources && { resources }) }) - 1;
    if (from !== undefined) edges.push({ from, to, thread, rule, forks });
    note(lane, to, false, after);
    if (forked) note(forked.lane, to, true, after);
  }
  return { nodes, edges };
}

/** For Graphviz. Steps are numbered from 1, as in the table of a run. */
export function dotOf({ nodes, edges }: OrderGraph): string {
  const lines = [
    "digraph program_order {",
    '  node [shape=box, fontname="monospace", fontsize=11];',
    '  edge [fontname="sans-serif", fontsize=10];',
    ...nodes.map(({ lane, text, ghost, resources }, index) => {
      const label = quoted([`${index + 1}: ${text}`, ...(resources ? [resources.assertion] : [])]);
      return `  ${index + 1} [label=${label}, group=${lane}${ghost ? ", style=dashed" : ""}];`;
    }),
    ...edges.map(
      ({ from, to, thread, rule, forks }) =>
        `  ${from + 1} -> ${to + 1} [label=${quoted([` ${thread}, ${rule}`])}${forks ? ", style=bold" : ""}];`,
    ),
    "}",
  ];
  return `${lines.join("\n")}\n`;
}

/** Graphviz reads backslashes and HTML entities even inside quotes. */
function quoted(lines: readonly string[]): string {
  return `"${lines.map((line) => line.replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;")).join("\\n")}"`;
}
