// The values and resources after a step, with what it changed marked.

import type { MutexState, Range, TraceModel, TraceThread, Variable } from "../../../../server/src/ide/panel/model";
import { type Child, classes, el, set } from "../dom";
import { list } from "../focus";
import { icon } from "../icons";
import { code, counted, namesIn } from "../text";
import { inThreadColour, lineNumber, link, problemCard, ruleBadge } from "../widgets";
import { declarationOf, isFaulty, type Moment, momentAt, nameOf } from "./replay";

/** Makes a chip that leads to the declaration of a name. */
type ChipMaker = (className: string, name: string | undefined, ...content: readonly Child[]) => HTMLElement;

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

/** `place` is where the thread stands, if the chips are a thread's. What has no declaration leads there. */
function chipsAt(trace: TraceModel, place?: Range): ChipMaker {
  return (className, name, ...content) => {
    const range = declarationOf(trace, name, place) ?? place;
    return range ? link(`chip ${className}`, range, content) : el("span", `chip ${className}`, content);
  };
}

function table(trace: TraceModel, now: Moment, before: Moment | undefined): HTMLElement {
  const chip = chipsAt(trace);
  const unlisted = now.poolSize - now.threads.size;
  const mutexes = [...now.mutexes.values()].map((mutex) =>
    mutexChip(trace, now, mutex, before?.mutexes.get(mutex.name)),
  );
  const shared = variables(chip, [...now.shared.values()], before && [...before.shared.values()]);
  const threads = [...now.threads.values()].sort((a, b) => a.id - b.id);
  return el(
    "div",
    "values",
    trace.constants.length > 0 && [
      el("span", "quiet", "Constants"),
      el("div", "chips", variables(chip, trace.constants)),
    ],
    now.shared.size + now.mutexes.size > 0 && [el("span", "quiet", "Shared"), el("div", "chips", shared, mutexes)],
    threads.map((thread) => threadRow(trace, thread, before?.threads.get(thread.lane))),
    unlisted > 0 && el("p", "quiet", `And ${counted(unlisted, "other thread")}.`),
    now.poolSize === 0 && el("p", "quiet", "No thread is left."),
  );
}

function variables(chip: ChipMaker, values: readonly Variable[], before?: readonly Variable[]): Child {
  const old = new Map(before?.map(({ name, value }) => [name, value]));
  return values.map(({ name, value, ghost }) => {
    const was = old.get(name);
    const changed = before !== undefined && was !== value;
    const history = changed && was !== undefined && el("span", "was", "was ", el("code", "", was));
    const element = chip(
      classes("variable", changed && "changed", ghost && "ghost"),
      name,
      code(`${name} = ${value}`),
      history,
    );
    return set(element, { title: ghost ? "A ghost variable" : undefined });
  });
}

function mutexChip(
  trace: TraceModel,
  now: Moment,
  { name, holder }: MutexState,
  before: MutexState | undefined,
): HTMLElement {
  const lane = [...now.threads.values()].find(({ id }) => id === holder)?.lane;
  const who =
    holder === "ended" ? "a thread that ended" : lane === undefined ? `thread ${holder}` : nameOf(trace, lane);
  const className = classes("variable", before !== undefined && before.holder !== holder && "changed");
  const state = el("span", "quiet", holder === "free" ? "free" : `held by ${who}`);
  return chipsAt(trace)(className, namesIn(name)[0], icon("lock"), code(name), state);
}

function threadRow(trace: TraceModel, thread: TraceThread, before: TraceThread | undefined): Child {
  const { next, procedure, blockedAt, locals } = thread;
  const chip = chipsAt(trace, next.range);
  const place = link(
    "next",
    next.range,
    el("span", "quiet", "next"),
    code(next.text),
    procedure !== undefined && el("span", "note", `in ${procedure}`),
    blockedAt !== undefined && el("span", "flag", icon("lock"), "blocked"),
    lineNumber(next.range),
  );
  const held = [resources(chip, thread, before), variables(chip, locals, before?.locals)];
  return [
    inThreadColour(link("thread", next.range, nameOf(trace, thread.lane)), thread.lane),
    el("div", "thread-state", place, (thread.resources || locals.length > 0) && el("div", "chips", held)),
  ];
}

function resources(chip: ChipMaker, { resources: held }: TraceThread, before: TraceThread | undefined): Child {
  if (!held) return undefined;
  const textsOf = ({ owes, credits, permissions }: typeof held): [string, string][] => [
    ["owed", `obs(${owes.join(", ") || 0})`],
    ...credits.map((text): [string, string] => ["credit", text]),
    ...permissions.map((text): [string, string] => ["own", text]),
  ];
  const old = before?.resources && new Set(textsOf(before.resources).map(([, text]) => text));
  const pair = el("span", "pair", `(${held.exitObligations}, ${held.exitCredits})`);
  return [
    textsOf(held).map(([kind, text]) =>
      chip(classes(kind, old && !old.has(text) && "changed"), namesIn(text)[0], code(text)),
    ),
    held.exitObligations + held.exitCredits > 0 && set(pair, { title: "Exit obligations and exit credits" }),
  ];
}
