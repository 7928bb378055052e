// A loop does not say what it waits for, or names the wrong thing: add or complete `waits`.

import { clausesOf } from "../../edit/assertions";
import { assignedIn, mentionsOf } from "../../resolve/meaning";
import { print } from "../../syntax/print";
import type { Await, Duty, Loop, Signal } from "../../syntax/tree";
import { footprintOf, nodesIn } from "../footprint";
import { ONE, type Polynomial, plus, replacing, symbolsOf } from "../polynomial";
import type { Candidate } from "./candidate";
import { eventsIn } from "./events";
import { boundsIn, polynomialOf, slackOf, textOf } from "./linear";
import { conditionOf, patternsOf } from "./patterns";
import { type Site, unique, wordsIn } from "./site";

/** The likeliest targets are tried one by one; then so many together, less those that prove needless. */
const MAX_SINGLE_TARGETS = 3;
const MAX_JOINT_TARGETS = 14;

export function* completeWaits(site: Site): Iterable<Candidate> {
  const loop = site.problem.node ?? waiterAround(site);
  if (loop?.kind !== "loop" && loop?.kind !== "await") return;
  if (!site.is("no-progress", "waits-with-obligation", "missing-credit", "unbounded-wait")) return;
  const clause = clausesOf(loop).find((it) => it.kind === "waits");
  const written = clause?.targets.map(print) ?? [];
  const targets = targetsFor(site, loop).filter((target) => !written.includes(target));
  const waits = (all: readonly string[], isWide = false): Candidate => {
    const text = `waits ${all.join(", ")}`;
    const candidate = clause
      ? site.propose(`Change to \`${text}\``, (draft) => draft.replace(clause, text))
      : site.propose(`Add \`${text}\``, (draft) => draft.addClause(loop, text));
    const middle = Math.ceil(all.length / 2);
    const halves = all.length > 2 ? [all.slice(0, middle), all.slice(middle)] : [];
    const fewer = (): Candidate[] =>
      [...halves, ...all.map((_, at) => all.toSpliced(at, 1)).reverse()].map((it) => waits(it, true));
    return isWide && all.length > 1 ? { ...candidate, simpler: fewer } : candidate;
  };
  for (const target of targets.slice(0, MAX_SINGLE_TARGETS)) yield waits([target]);
  // One member that justifies an iteration is enough, so more members never hurt.
  const joint = targets.slice(0, MAX_JOINT_TARGETS);
  if (joint.length > 0) yield* [waits([...written, ...joint], true), waits(joint, true)];
}

/** An error in the clause itself is found before the proof, and has no statement. */
function waiterAround({ program, problem }: Site): Loop | Await | undefined {
  const { item, from } = problem.at;
  const roots = program.file.nodes.filter((node) => node.item === item);
  return nodesIn(roots, "loop", "await").findLast((loop) => loop.from <= from && from < loop.to);
}

/** Signals and duties whose conditions read what the loop reads come first. */
function targetsFor(site: Site, loop: Loop | Await): readonly string[] {
  const { program } = site;
  const { mentions } = footprintOf(program, loop);
  const isNear = (family: Signal | Duty): boolean =>
    mentionsOf(conditionOf(family)).some((name) => mentions.has(name) && program.globals.get(name)?.kind === "shared");
  const signals = site.declarations("signal");
  const named = (signal: Signal): readonly string[] =>
    signal.indexes.length === 0 ? [signal.name.text] : eventsIn(program.file.nodes, signal);
  const near = signals.filter(isNear);
  const guesses = [
    ...near.flatMap((signal) => endingEvents(loop, signal)),
    ...near.flatMap(named),
    ...(nodesIn(program.file.nodes, "exit").length > 0 ? ["exit"] : []),
    ...signals.flatMap(named),
    ...[...near, ...signals].flatMap((signal) => rangesOf(site, loop, signal)),
  ];
  const changing = loop.kind === "loop" ? [...assignedIn(loop, program.globals)] : [];
  const isSteady = (name: string): boolean => !changing.includes(name) && program.globals.get(name)?.kind !== "shared";
  const locals = site.localsAt(loop);
  const events = unique(guesses).filter((guess) => wordsIn(guess).every(isSteady) && !/[( ]\.\.|\.\.[,)]/.test(guess));
  const duties = site.declarations("duty");
  const members = (group: readonly Duty[]): readonly string[] => group.flatMap((duty) => membersOf(site, loop, duty));
  return unique([...members(duties.filter(isNear)), ...events, ...members(duties)]).filter((it) =>
    site.canSay(it, locals),
  );
}

/** Naming the member says more, and is quicker to prove. Any member at all will always do, if one does. */
function membersOf(site: Site, loop: Loop | Await, duty: Duty): readonly string[] {
  const { name, indexes, amount } = duty;
  if (indexes.length === 0) return [name.text];
  const bySubscript = patternsOf(duty, loop).flatMap(({ isComplete, event }) => (isComplete ? event("") : []));
  const counters = site
    .declarations("shared")
    .filter((it) => site.isNumber(it.name) && mentionsOf(amount).includes(it.name.text));
  const byCounter = indexes.length === 1 ? counters.map((it) => `${name.text}(${it.name.text})`) : [];
  const any = `${name.text}(${indexes.map(() => "..").join(", ")})`;
  return [
    ...bySubscript.slice(0, 1),
    ...byCounter.filter((it) => mentionsOf(loop).includes(wordsIn(it)[1] ?? "")).slice(0, 1),
    any,
  ];
}

/** The events whose conditions say the same as a test that ends the loop, such as `pushed(i)` for `tail > i`. */
function endingEvents(loop: Loop | Await, signal: Signal): readonly string[] {
  if (signal.indexes.length === 0) return [signal.name.text];
  const ending = [
    ...(loop.condition ? boundsIn(loop.condition, loop.kind === "await") : []),
    ...nodesIn([loop], "arm").flatMap(({ condition }) => [...boundsIn(condition, true), ...boundsIn(condition, false)]),
  ];
  const slacks = ending.map((bound) => withLoadsUndone(loop, slackOf(bound)));
  return patternsOf(signal, loop).flatMap((pattern) => {
    const indexes = slacks.flatMap((slack) => pattern.indexesFor(slack));
    const ranges = indexes.map((index) => `0..${textOf(plus(index, ONE))}`);
    return pattern.isComplete ? [pattern.event("")] : [...indexes.map(textOf), ...ranges].map(pattern.event);
  });
}

/** A local that the loop loads from a variable stands for that variable. */
function withLoadsUndone(loop: Loop | Await, slack: Polynomial): Polynomial {
  return nodesIn([loop], "assign", "var").reduce((result, store) => {
    const [target, { source }] = [store.kind === "var" ? store.name : store.target, store];
    const isCopy = store.kind === "var" || store.operator === "=";
    const isLoad =
      isCopy && (source.kind === "name" || source.kind === "cell") && symbolsOf(result).includes(print(target));
    return isLoad ? replacing(result, print(target), polynomialOf(source)) : result;
  }, slack);
}

/** All events from the start up to some number in sight: enough where only finitely many can come. */
function rangesOf(site: Site, loop: Loop | Await, signal: Signal): readonly string[] {
  if (signal.indexes.length === 0) return [];
  const counter = site.declarations("shared").find(({ name }) => mentionsOf(signal.when).includes(name.text));
  const low = counter?.type.type.startsWith("int") ? print(counter.initial) : "0";
  const constants = site.declarations("const").map(({ name }) => name);
  const numbers = [...site.localsAt(loop).toReversed(), ...constants].filter((name) => site.isNumber(name)).map(print);
  const highs = [...site.declarations("token").map(({ supply }) => print(supply)), ...numbers];
  const events =
    signal.indexes.length === 1
      ? [(index: string) => `${signal.name.text}(${index})`]
      : patternsOf(signal, loop).map(({ event }) => event);
  return highs.flatMap((high) => events.map((event) => event(`${low}..${high}`)));
}
