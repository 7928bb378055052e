import type { TraceModel } from "../../../../server/src/ide/panel/model";
import { type Child, classes, el, set } from "../dom";
import { code } from "../text";
import { button, inThreadColour } from "../widgets";
import { inCycle, isFaulty, nameOf } from "./replay";

/** The steps from `from` up to `to`, which is all that is drawn at one time. */
export interface Stretch {
  readonly trace: TraceModel;
  readonly from: number;
  readonly to: number;
  /** The width that there is to draw in, in pixels. */
  readonly room: number;
  choose(index: number): void;
}

/** A step as both pictures draw it. `data-step` is the position after it. */
export function stepButton({ trace, choose }: Stretch, index: number, ...details: readonly Child[]): HTMLElement {
  const step = trace.steps[index];
  if (!step) throw new RangeError(`The trace has no step ${index}.`);
  const className = classes(
    "step",
    step.ghost && "ghost",
    inCycle(trace, index) && "repeats",
    isFaulty(trace, index) && "faulty",
  );
  const element = button(className, () => choose(index), el("span", "step-code", code(step.text)), details);
  const label = `Step ${index + 1}, ${nameOf(trace, step.lane)}: ${step.text}${inCycle(trace, index) ? ", in the cycle" : ""}`;
  set(element, { "data-step": index + 1, "aria-label": label, title: `${step.text}\n${step.rule}`, tabindex: -1 });
  return inThreadColour(element, step.lane);
}
