// A lane for each thread, with time running down.

import type { TraceModel, TraceStep } from "../../../../server/src/ide/panel/model";
import { type Child, classes, el, set, style } from "../dom";
import { icon } from "../icons";
import { inThreadColour } from "../widgets";
import { type Stretch, stepButton } from "./picture";
import { momentAt, nameOf } from "./replay";

/** Threads that take no step in the stretch get a lane only while there are fewer lanes than this. */
const MAX_LANES_WITH_IDLE = 8;

/** The grid's first row holds the lanes' names, and its first column the steps' numbers. */
const FIRST_TRACK = 2;

const ENDINGS: Readonly<Record<TraceModel["ending"], string>> = {
  terminated: "The pool is empty: the program has terminated.",
  cycle: "And round again, for ever.",
  deadlock: "Deadlock: every thread waits for a mutex that is held.",
  fault: "The run cannot go on.",
  cut: "The run was stopped here.",
};

interface Lane {
  readonly lane: number;
  readonly thread: number;
  /** The index of the step that starts it, and of the one that ends it, if they are in the stretch. */
  born?: number;
  ended?: number;
}

export function lanesPicture(stretch: Stretch): HTMLElement {
  const { trace, from, to } = stretch;
  const lanes = lanesIn(stretch);
  const columnOf = (lane: number): number => lanes.findIndex((other) => other.lane === lane) + FIRST_TRACK;
  // The cycle's caption has a row of its own.
  const caption = trace.cycleStart !== undefined && trace.cycleStart < to ? Math.max(trace.cycleStart, from) : to + 1;
  const rowOf = (index: number): number => index - from + FIRST_TRACK + (index >= caption ? 1 : 0);
  const atEnd = to === trace.steps.length;

  const grid = el(
    "div",
    "lanes",
    caption <= to && [
      at(el("div", "cycle-band"), `${rowOf(caption) - 1} / ${rowOf(to) + (atEnd ? 1 : 0)}`, "1 / -1"),
      at(el("div", "cycle-caption", icon("cycle"), "Repeats for ever"), rowOf(caption) - 1, "1 / -1"),
    ],
    at(el("div", "lane-name"), 1, 1),
    at(el("div", "lane-name"), 1, -2),
    lanes.map(({ lane, thread, born, ended }) => {
      const rows = `${born === undefined ? FIRST_TRACK : rowOf(born)} / ${ended === undefined ? rowOf(to) : rowOf(ended) + 1}`;
      const lifeline = el("div", classes("lifeline", born !== undefined && "born", ended !== undefined && "ended"));
      const name = set(el("span", "thread", nameOf(trace, lane)), { title: `Thread ${thread}` });
      return [
        at(inThreadColour(el("div", "lane-name", name), lane), 1, columnOf(lane)),
        at(inThreadColour(lifeline, lane), rows, columnOf(lane)),
      ];
    }),
    trace.steps.slice(from, to).map((step, offset): Child => {
      const index = from + offset;
      const [row, column] = [rowOf(index), columnOf(step.lane)];
      return [
        at(el("div", "step-number", String(index + 1)), row, 1),
        step.forked &&
          at(inThreadColour(el("div", "branch"), step.forked.lane), row, `${column} / ${columnOf(step.forked.lane)}`),
        // A row has one step, which may reach into the next lane unless it must leave a branch in sight.
        at(stepButton(stretch, index, effectsOf(step)), row, step.forked ? column : `${column} / span 2`),
      ];
    }),
    atEnd && at(el("div", `ending ${trace.ending}`, ENDINGS[trace.ending]), rowOf(to), "1 / -1"),
  );
  return style(grid, { "--lanes": Math.max(lanes.length, 1) });
}

function lanesIn({ trace, from, to }: Stretch): Lane[] {
  const lanes = new Map<number, Lane>();
  const steps = trace.steps.slice(from, to);
  for (const [offset, { lane, thread, forked }] of steps.entries()) {
    if (!lanes.has(lane)) lanes.set(lane, { lane, thread });
    if (forked) lanes.set(forked.lane, { ...forked, born: from + offset });
  }
  for (const { lane, id } of momentAt(trace, from)?.threads.values() ?? []) {
    if (!lanes.has(lane) && lanes.size < MAX_LANES_WITH_IDLE) lanes.set(lane, { lane, thread: id });
  }
  for (const [offset, step] of steps.entries()) {
    for (const lane of lanes.values()) {
      const ends = step.change?.poolSize === 0 || (lane.lane === step.lane && step.rule.endsWith("ThreadTerm"));
      if (ends) lane.ended ??= from + offset;
    }
  }
  return [...lanes.values()].sort((a, b) => a.lane - b.lane);
}

/** How a test came out, and what was written, unless the code says just that. */
function effectsOf({ note, change, text }: TraceStep): Child {
  const writes = change?.shared.map(({ name, value }) => `${name} = ${value}`).filter((write) => write !== text) ?? [];
  const effects = note === undefined ? writes : note.includes("stored ") ? [note] : [note, ...writes];
  return effects.length > 0 && el("span", "step-detail", `→ ${effects.join(", ")}`);
}

function at(element: HTMLElement, row: number | string, column: number | string): HTMLElement {
  return style(element, { "grid-row": row, "grid-column": column });
}
