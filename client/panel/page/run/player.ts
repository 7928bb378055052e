// Stepping through a trace. The controls outlive each step, so that a drag or a held key is never interrupted.

import type { TraceModel } from "../../../../server/src/ide/panel/model";
import { type Child, el, fill, set, style } from "../dom";
import { destinationOf, keepingFocus, list, region } from "../focus";
import { send } from "../host";
import { button, iconButton, markCurrent } from "../widgets";
import { graphPicture } from "./graph";
import { inspector } from "./inspector";
import { lanesPicture } from "./lanes";
import type { Stretch } from "./picture";
import { momentAt, nameOf, positionAfter } from "./replay";

/** Few enough to lay out as a graph within a frame or two. */
const STEPS_AT_A_TIME = 60;

const PICTURES = { Lanes: lanesPicture, Graph: graphPicture } as const;

type PictureName = keyof typeof PICTURES;

export class Player {
  readonly element: HTMLElement;
  private readonly buttons = region("stepping", el("div", "stepping"));
  private readonly slider = el("input", "");
  private readonly counter = set(el("span", "counter"), { role: "status" });
  private readonly switcher = el("div", "");
  private readonly picture = set(el("div", "picture"), { role: "group", "aria-label": "Steps", tabindex: 0 });
  private readonly details = el("div", "inspector");
  private pictureName: PictureName = "Lanes";
  private drawn: string | undefined;

  constructor(
    private readonly trace: TraceModel,
    private position: number,
  ) {
    const { length } = trace.steps;
    set(this.slider, { type: "range", min: 0, max: length, "aria-label": "Step", tabindex: -1 });
    style(this.slider, { "--cycle-from": `${(100 * (trace.cycleStart ?? length)) / Math.max(length, 1)}%` });
    this.slider.addEventListener("input", () => this.goTo(this.slider.valueAsNumber));
    const controls = el("div", "controls", this.buttons, this.slider, this.counter, this.switcher);
    this.element = set(el("div", "player", controls, this.picture, this.details), { tabindex: -1 });
    for (const part of [this.buttons, this.picture]) part.addEventListener("keydown", (event) => this.press(event));
  }

  /** To be called once the element is on the page. */
  goTo(position: number = this.position): void {
    const { trace } = this;
    this.position = position;
    const now = momentAt(trace, position);
    this.slider.valueAsNumber = position;
    fill(this.counter, `${position.toLocaleString("en")} of ${trace.steps.length.toLocaleString("en")}`);
    keepingFocus(this.element, () => {
      this.drawButtons();
      fill(this.details, inspector(trace, position, now));
    });
    this.drawPicture();
    const next = [...(now?.threads.values() ?? [])].map((thread) => ({
      thread: nameOf(trace, thread.lane),
      range: thread.next.range,
    }));
    send({ kind: "step", position, spotlight: { ran: trace.steps[position - 1]?.range, next } });
  }

  private press(event: KeyboardEvent): void {
    const { length } = this.trace.steps;
    const to = destinationOf(event, this.position, length);
    if (to === undefined) return;
    event.preventDefault();
    this.goTo(to > length ? positionAfter(this.trace, length) : Math.max(to, 0));
  }

  private drawButtons(): void {
    const { position, trace } = this;
    const to = (target: number | undefined): (() => void) | undefined =>
      target === undefined || target < 0 ? undefined : () => this.goTo(target);
    fill(
      this.buttons,
      iconButton("first", "To the start", position > 0 ? to(0) : undefined),
      iconButton("left", "Step back", to(position - 1)),
      iconButton("right", "Step forward", to(positionAfter(trace, position))),
      iconButton("last", "To the end", position < trace.steps.length ? to(trace.steps.length) : undefined),
    );
    // The steps take the same keys, so Tab goes straight to them.
    for (const stepper of this.buttons.children) set(stepper, { tabindex: -1 });
    const choices = (Object.keys(PICTURES) as PictureName[]).map((name) => {
      const choose = (): void => {
        this.pictureName = name;
        this.goTo();
      };
      const title = name === "Graph" ? "The program order graph" : "A lane for each thread";
      return set(button("", choose, name), { "aria-pressed": name === this.pictureName, title });
    });
    fill(this.switcher, list("Picture", el("div", "switcher", choices)));
  }

  private drawPicture(): void {
    const { trace, position } = this;
    const focused = document.hasFocus() && this.picture.contains(document.activeElement);
    const from = Math.floor(Math.max(position - 1, 0) / STEPS_AT_A_TIME) * STEPS_AT_A_TIME;
    const to = Math.min(from + STEPS_AT_A_TIME, trace.steps.length);
    const anew = this.drawn !== `${this.pictureName} ${from}`;
    if (anew) {
      this.drawn = `${this.pictureName} ${from}`;
      const stretch: Stretch = {
        trace,
        from,
        to,
        room: this.picture.clientWidth,
        choose: (index) => this.choose(index),
      };
      const more = (label: string, target: number): Child =>
        set(
          button("more", () => this.goTo(target), label),
          { tabindex: -1 },
        );
      fill(
        this.picture,
        from > 0 && more("Earlier steps", from),
        PICTURES[this.pictureName](stretch),
        to < trace.steps.length && more("Later steps", to + 1),
      );
    }
    let current: HTMLElement | undefined;
    for (const step of this.picture.querySelectorAll<HTMLElement>("[data-step]")) {
      const number = Number(step.dataset.step);
      markCurrent(step, number === position).classList.toggle("future", number > position);
      if (number === position) current = step;
    }
    if (focused) (current ?? this.picture).focus({ preventScroll: true });
    if (current) current.scrollIntoView({ block: anew ? "center" : "nearest", inline: "nearest" });
    else this.picture.scrollTo(0, 0);
  }

  private choose(index: number): void {
    this.goTo(index + 1);
    const range = this.trace.steps[index]?.range;
    if (range) send({ kind: "reveal", range });
  }
}
