// The values and resources after a step, with what it changed marked.

import type { MutexState, TraceModel, TraceThread, Variable } from "../../../../server/src/ide/panel/model";
import { type Child, classes, el, set } from "../dom";
import { list } from "../focus";
import { icon } from "../icons";
import { code, counted } from "../text";
import { inThreadColour, lineNumber, link, problemCard, ruleBadge } from "../widgets";
import { isFaulty, type Moment, momentAt } from "./replay";

export function inspector(trace: TraceModel, position: number, now: Moment | undefined): HTMLElement {
  const step = trace.steps[position - 1];
  const title = step
    ? link("inspector-title", step.range, el("span", "quiet", "After"), code(step.text), ruleBadge(step.rule))
    : el("div", "inspector-title quiet", "Before the first step");
  const fault = isFaulty(trace, position - 1) && trace.fault && problemCard({ ...trace.fault, severity: "error" });
  const state = now
    ? table(trace, now, momentAt(trace, position - 1))
    : el("p", "quiet", "In the middle of so long a run, the values were not recorded.");
  return list("Values and resources", el("div", "", title, fault, state));
}

function table(trace: TraceModel, now: Moment, before: Moment | undefined): HTMLElement {
  const unlisted = now.poolSize - now.threads.size;
  const mutexes = [...now.mutexes.values()].map((mutex) => mutexChip(mutex, before?.mutexes.get(mutex.name)));
  const shared = variables([...now.shared.values()], before && [...before.shared.values()]);
  return el(
    "div",
    "values",
    trace.constants.length > 0 && [
      el("span", "quiet", "Constants"),
      el("div", "chips", variables(trace.constants, undefined)),
    ],
    now.shared.size + now.mutexes.size > 0 && [el("span", "quiet", "Shared"), el("div", "chips", shared, mutexes)],
    [...now.threads.values()]
      .sort((a, b) => a.id - b.id)
      .map((thread) => threadRow(thread, before?.threads.get(thread.lane))),
    unlisted > 0 && el("p", "quiet", `And ${counted(unlisted, "other thread")}.`),
    now.poolSize === 0 && el("p", "quiet", "No thread is left."),
  );
}

function variables(values: readonly Variable[], before: readonly Variable[] | undefined): Child {
  const old = new Map(before?.map(({ name, value }) => [name, value]));
  return values.map(({ name, value, ghost }) => {
    const was = old.get(name);
    const changed = before !== undefined && was !== value;
    const chip = el(
      "span",
      classes("chip variable", changed && "changed", ghost && "ghost"),
      code(`${name} = ${value}`),
    );
    if (changed && was !== undefined) chip.append(el("span", "was", "was ", el("code", "", was)));
    return set(chip, { title: ghost ? "A ghost variable" : undefined });
  });
}

function mutexChip({ name, holder }: MutexState, before: MutexState | undefined): HTMLElement {
  const state =
    holder === "free" ? "free" : `held by ${holder === "ended" ? "a thread that ended" : `thread ${holder}`}`;
  const changed = before !== undefined && before.holder !== holder;
  return el(
    "span",
    classes("chip variable", changed && "changed"),
    icon("lock"),
    el("code", "", name),
    el("span", "quiet", state),
  );
}

function threadRow(thread: TraceThread, before: TraceThread | undefined): Child {
  const { next, procedure, blockedAt, locals } = thread;
  const place = link(
    "next",
    next.range,
    el("span", "quiet", "next"),
    code(next.text),
    procedure !== undefined && el("span", "note", `in ${procedure}`),
    blockedAt !== undefined && el("span", "flag", icon("lock"), "blocked"),
    lineNumber(next.range),
  );
  return [
    inThreadColour(el("span", "thread", `Thread ${thread.id}`), thread.lane),
    el(
      "div",
      "thread-state",
      place,
      resources(thread, before),
      locals.length > 0 && el("div", "chips", variables(locals, before?.locals)),
    ),
  ];
}

function resources({ resources: held }: TraceThread, before: TraceThread | undefined): Child {
  if (!held) return undefined;
  const textsOf = ({ owes, credits, permissions }: typeof held): [string, string][] => [
    ["owed", `obs(${owes.join(", ") || 0})`],
    ...credits.map((text): [string, string] => ["credit", text]),
    ...permissions.map((text): [string, string] => ["own", text]),
  ];
  const old = before?.resources && new Set(textsOf(before.resources).map(([, text]) => text));
  const pair = el("span", "pair", `(${held.exitObligations}, ${held.exitCredits})`);
  return el(
    "div",
    "chips",
    textsOf(held).map(([kind, text]) =>
      el("span", classes("chip", kind, old && !old.has(text) && "changed"), code(text)),
    ),
    held.exitObligations + held.exitCredits > 0 && set(pair, { title: "Exit obligations and exit credits" }),
  );
}
