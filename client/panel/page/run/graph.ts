// The program order graph, laid out by dagre. Its nodes are buttons that lie over a drawing of its edges.

import { type EdgeLabel, Graph, type GraphLabel, layout, type NodeLabel, type Point } from "@dagrejs/dagre";
import type { TraceStep } from "../../../../server/src/ide/panel/model";
import { type Child, el, style, svg } from "../dom";
import { icon } from "../icons";
import { code } from "../text";
import { inThreadColour } from "../widgets";
import { type Stretch, stepButton } from "./picture";
import { inCycle } from "./replay";

// In pixels. Text that is wider than its node is cut short, and stands whole in the node's tooltip.
const NODE = { widthOfCharacter: 7.3, padding: 50, maxWidth: 190, height: 28, heightWithResources: 42 };
const LABEL = { widthOfCharacter: 5.6, height: 12 };
const SCROLLBAR_WIDTH = 12;
const ARROW = { length: 6, halfWidth: 3.5 };

/** A graph that is too wide shrinks to fit, but only while its text can be read. Past that, it scrolls. */
const LEAST_ZOOM = 0.8;

export function graphPicture(stretch: Stretch): HTMLElement {
  const { trace, from, to } = stretch;
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>();
  graph.setGraph({ nodesep: 18, ranksep: 22, marginx: 14, marginy: 14 });

  const steps = trace.steps.slice(from, to).map((step, offset) => ({ step, index: from + offset }));
  const earlier = new Set(
    steps.flatMap(({ step }) => (step.follows !== undefined && step.follows < from ? [step.follows] : [])),
  );
  for (const index of [...earlier, ...steps.map((step) => step.index)])
    graph.setNode(String(index), sizeOf(trace.steps[index]));
  for (const { step, index } of steps) {
    const width = labelOf(step).length * LABEL.widthOfCharacter;
    if (step.follows !== undefined)
      graph.setEdge(String(step.follows), String(index), { width, height: LABEL.height, labelpos: "c" });
  }
  if (steps.length > 0) layout(graph);

  const nodes = graph.nodes().map((name) => {
    const index = Number(name);
    const { x = 0, y = 0, width, height } = graph.node(name);
    const held = trace.steps[index]?.held;
    const node = stepButton(stretch, index, held !== undefined && el("span", "step-detail", code(held)));
    node.prepend(el("span", "step-index", inCycle(trace, index) && icon("cycle"), String(index + 1)));
    node.classList.toggle("earlier", earlier.has(index));
    return style(node, inPixels({ left: x - width / 2, top: y - height / 2, width, height }));
  });
  const edges = steps.map(
    ({ step, index }) => step.follows !== undefined && edge(step, graph.edge(String(step.follows), String(index))),
  );
  const { width = 0, height = 0 } = graph.graph();
  const zoom = Math.min(Math.max((stretch.room - SCROLLBAR_WIDTH) / width, LEAST_ZOOM), 1);
  return style(el("div", "graph", svg("svg", { width, height, "aria-hidden": true }, edges), nodes), {
    ...inPixels({ width, height }),
    zoom,
  });
}

function sizeOf(step: TraceStep | undefined): NodeLabel {
  const length = Math.max(step?.text.length ?? 0, step?.held?.length ?? 0);
  const width = Math.min(length * NODE.widthOfCharacter + NODE.padding, NODE.maxWidth);
  return { width, height: step?.held === undefined ? NODE.height : NODE.heightWithResources };
}

function labelOf(step: TraceStep): string {
  return `${step.thread}, ${step.rule}`;
}

function edge(step: TraceStep, { points = [], x }: EdgeLabel): Child {
  const [start, end] = [points[0], points.at(-1)];
  if (!start || !end) return undefined;
  const tip: Point = { x: x ?? end.x, y: end.y };
  const neck = tip.y - ARROW.length;
  const bend = (start.y + neck) / 2;
  const group = svg(
    "g",
    { class: "edge" },
    svg("path", {
      class: "shaft",
      d: `M${start.x} ${start.y}C${start.x} ${bend} ${tip.x} ${start.y} ${tip.x} ${neck}`,
    }),
    svg("path", {
      class: "head",
      d: `M${tip.x} ${tip.y}l${-ARROW.halfWidth} ${-ARROW.length}h${2 * ARROW.halfWidth}z`,
    }),
    svg("text", { x: tip.x + 2 * ARROW.halfWidth, y: neck }, labelOf(step)),
  );
  return inThreadColour(group, step.lane);
}

function inPixels(lengths: Readonly<Record<string, number>>): Record<string, string> {
  return Object.fromEntries(Object.entries(lengths).map(([name, length]) => [name, `${length}px`]));
}
