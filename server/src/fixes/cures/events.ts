// Guessing which of a signal's events is meant, such as `pushed(i)` or `pushed(0..n)`.

import { mentionsOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import { print } from "../../syntax/print";
import type { Duty, Name, Node, Signal, Statement } from "../../syntax/tree";
import { clauseParts } from "../../syntax/walk";
import { calleeOf, firstCallOf, footprintOf, nodesIn } from "../footprint";
import { constant } from "../polynomial";
import { textOf } from "./linear";
import { conditionOf, patternsOf } from "./patterns";
import { type Site, substituted, unique } from "./site";

/** Each guess costs a check, and those further down the list are rarely right. */
const MAX_GUESSES = 6;

/** Those that the error points to, then those that the file names anywhere, as far as these locals can say them. */
export function likelyEvents(site: Site, signal: Signal | Duty, locals: readonly Name[]): readonly string[] {
  if (signal.indexes.length === 0) return [signal.name.text];
  const { program, problem, statement } = site;
  const needed = /^credit\((.*)\)$/.exec(problem.needed ?? "")?.[1];
  const guesses = [
    ...(statement ? requiredBy(program, statement, signal) : []),
    ...(needed?.startsWith(`${signal.name.text}(`) ? [needed] : []),
    ...(statement && isStep(statement) ? nextEvents(signal, statement) : []),
    ...eventsIn(nodesIn(program.file.nodes, "intro"), signal),
    ...eventsIn(problem.node ? [problem.node] : [], signal),
    ...eventsIn(nodesIn(program.file.nodes, "obs"), signal),
    ...eventsIn(program.file.nodes, signal),
    ...(signal.kind === "duty" && signal.indexes.length === 1
      ? locals.map(({ text }) => `${signal.name.text}(${text})`)
      : []),
  ];
  return unique(guesses.flatMap((guess) => [guess, ...overCounters(site, guess)]))
    .filter((guess) => site.canSay(guess, locals))
    .slice(0, MAX_GUESSES);
}

/** Whether it is one step, which may write. */
export function isStep({ kind }: Statement): boolean {
  return ["atomic", "await", "assign", "var", "callStatement"].includes(kind);
}

/** The first event that is still unset, such as `released(round)` for the condition `round > k`. */
function nextEvents(signal: Signal | Duty, step: Statement): readonly string[] {
  return patternsOf(signal, step).flatMap(({ isComplete, event, indexesFor }) =>
    isComplete ? event("") : indexesFor(constant(-1n)).map((index) => event(textOf(index))),
  );
}

export function eventsIn(roots: readonly Node[], signal: Signal | Duty): readonly string[] {
  return nodesIn(roots, "signalRef").flatMap((ref) => (ref.name.text === signal.name.text ? print(ref) : []));
}

/** The events that a callee's `requires` names, in the caller's names. */
function requiredBy(program: Program, statement: Statement, signal: Signal | Duty): readonly string[] {
  const [callee, args = []] = [calleeOf(program, statement), firstCallOf(statement)?.args];
  const values = new Map(callee?.parameters.map(({ name }, at) => [name.text, print(args[at] ?? name)]));
  return eventsIn(clauseParts(callee?.clauses ?? [], "requires"), signal).map((event) => substituted(event, values));
}

/** An event that is indexed by the counter of a `for`, widened to all its rounds, from the inside out. */
function overCounters(site: Site, event: string): readonly string[] {
  const widened = [event];
  for (const loop of site.around) {
    if (loop.kind !== "for") continue;
    const range = `${print(loop.low)}..${print(loop.high)}`;
    const counter = new RegExp(`(?<=\\(|, )${loop.variable.text}(?=[,)])`, "gu");
    widened.push((widened.at(-1) ?? event).replace(counter, range));
  }
  return widened;
}

/** The first member of each range: what one round of a loop hands to its child. */
export function firstOf(resource: string): string {
  return resource.replace(/([^([,]+?)\.\.(?:[^()[\],]|\([^()]*\))*/g, "$1");
}

/** One of the obligations in an item such as `leave times n`. */
export function once(item: string): string {
  return item.replace(/^(.*?[^\s(,]) times .*$/, "$1");
}

/** Whether running this code can meet an obligation for the signal or duty, or for `exit` if there is none. */
export function canMeet(program: Program, code: Statement, signal: Signal | Duty | undefined): boolean {
  const { writes, owes, exits } = footprintOf(program, code);
  if (!signal) return exits || nodesIn([code], "cancel").length > 0;
  return exits || owes.has(signal.name.text) || mentionsOf(conditionOf(signal)).some((name) => writes.has(name));
}
