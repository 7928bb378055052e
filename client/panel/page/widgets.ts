// The pieces that several views are made of.

import type { Debt, Diagnostic, Page, Range } from "../../../server/src/ide/panel/model";
import type { PageCommand } from "../messages";
import { type Child, classes, el, set, style } from "./dom";
import { list, region } from "./focus";
import { send } from "./host";
import { type IconName, icon } from "./icons";
import { counted, prose } from "./text";

/** As many as base.css defines. */
const THREAD_COLOURS = 6;

export function button(className: string, action: () => void, ...children: readonly Child[]): HTMLButtonElement {
  const element = el("button", className, children);
  element.addEventListener("click", () => element.ariaDisabled !== "true" && action());
  return element;
}

/** Goes to its source when pressed, and outlines that source while it is pointed at. */
export function link(className: string, range: Range, ...children: readonly Child[]): HTMLButtonElement {
  const element = button(classes("link", className), () => send({ kind: "reveal", range }), children);
  for (const type of ["pointerenter", "focus"]) element.addEventListener(type, () => send({ kind: "preview", range }));
  for (const type of ["pointerleave", "blur"]) element.addEventListener(type, () => send({ kind: "preview" }));
  return element;
}

/** Without an action it is greyed out, but keeps the focus. */
export function iconButton(name: IconName, label: string, action: (() => void) | undefined): HTMLButtonElement {
  const element = button("icon-button", () => action?.(), icon(name));
  return set(element, { "aria-label": label, title: label, "aria-disabled": action ? undefined : true });
}

export function commandButton(command: PageCommand, label: string, primary = false): HTMLButtonElement {
  return button(classes("action", primary && "primary"), () => send({ kind: "command", command }), label);
}

export function markCurrent<Target extends HTMLElement>(element: Target, current: boolean): Target {
  return set(element, { "aria-current": current || undefined });
}

export function section(title: string, ...children: readonly Child[]): HTMLElement {
  return el("section", "", el("h2", "", title), children);
}

export function emptyState(name: IconName, title: string, text: string, ...actions: readonly Child[]): HTMLElement {
  const buttons = actions.length > 0 && region("actions", el("div", "actions", actions));
  return el("div", "empty", icon(name), el("h2", "", title), el("p", "", prose(text)), buttons);
}

export function lineNumber(range: Range): HTMLElement {
  return el("span", "line", el("span", "unseen", " line "), String(range.start.line + 1));
}

export function ruleBadge(rule: string | undefined): Child {
  return rule !== undefined && el("span", "rule", rule);
}

export function levelBadge({ level, levelFor, levelReads }: Pick<Debt, "level" | "levelFor" | "levelReads">): Child {
  if (level === undefined) return undefined;
  const range = levelFor !== undefined && [" for ", el("code", "", levelFor)];
  const badge = el("span", classes("level", levelReads && "moving"), "level ", el("code", "", level), range);
  return set(badge, { title: levelReads && `This level moves with ${levelReads.join(", ")}.` });
}

export function inThreadColour<Target extends HTMLElement | SVGElement>(element: Target, thread: number): Target {
  return style(element, { "--thread": `var(--thread-${thread % THREAD_COLOURS})` });
}

/** In `obs(…)` a bare number counts exit obligations. Standing alone, it needs to say so. */
export function owedText(text: string, kind: Debt["kind"] | undefined): Child {
  if (kind !== "exit" || text === "exit") return el("code", "", text);
  return el("span", "", el("code", "", text), text === "1" ? " exit obligation" : " exit obligations");
}

export function debtChip(debt: Debt): HTMLElement {
  const content = [debt.kind === "mutex" && icon("lock"), owedText(debt.text, debt.kind), levelBadge(debt)];
  return link("chip owed", debt.range, content);
}

export function problemCard(problem: Diagnostic): HTMLElement {
  const heading = [icon(problem.severity === "error" ? "failed" : "warning"), el("span", "problem-code", problem.code)];
  return el(
    "div",
    `problem ${problem.severity}`,
    link(
      "",
      problem.range,
      el("span", "problem-head", heading, lineNumber(problem.range)),
      el("span", "", prose(problem.message)),
    ),
    problem.related?.map((note) =>
      link("related", note.range, el("span", "", prose(note.message)), lineNumber(note.range)),
    ),
  );
}

export function problemList(label: string, problems: readonly Diagnostic[], total = problems.length): Child {
  const more = total - problems.length;
  const rest = more > 0 && el("p", "quiet", `And ${counted(more, "other")}, in the Problems view.`);
  return problems.length > 0 && list(label, el("div", "problems", problems.map(problemCard), rest));
}

export function pager({ index, count }: Page<unknown>): Child {
  const to = (page: number): (() => void) | undefined =>
    page >= 0 && page < count && page !== index ? () => send({ kind: "page", page }) : undefined;
  const controls = [
    iconButton("first", "First page", to(0)),
    iconButton("left", "Previous page", to(index - 1)),
    el("span", "", `Page ${index + 1} of ${count.toLocaleString("en")}`),
    iconButton("right", "Next page", to(index + 1)),
    iconButton("last", "Last page", to(count - 1)),
  ];
  return count > 1 && region("pager", set(el("nav", "pager", controls), { "aria-label": "Pages" }));
}
