// A loop does not say what it waits for, or names the wrong thing: add or complete `waits`.

import { mentionsOf } from "../../resolve/meaning";
import { print } from "../../syntax/print";
import type { Await, Expression, Loop, Signal } from "../../syntax/tree";
import { clausesOf } from "../edits-assertions";
import { footprintOf, nodesIn, variableWrittenBy } from "../footprint";
import { minus, ONE, type Polynomial, plus, replacing, solveFor, substitute, symbolsOf } from "../synthesis/polynomial";
import type { Candidate } from "./cure";
import { eventsIn } from "./events";
import { boundsIn, polynomialOf, slackOf, symbolFor, textOf } from "./linear";
import { type Site, substituted, unique, wordsIn } from "./site";

/** So many targets are tried one by one, and so many together. */
const MAX_SINGLE_TARGETS = 10;
const MAX_JOINT_TARGETS = 12;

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
    const fewer = (): Candidate[] => all.map((_, at) => waits(all.toSpliced(at, 1), true)).reverse();
    return isWide && all.length > 1 ? { ...candidate, simpler: fewer } : candidate;
  };
  for (const target of targets.slice(0, MAX_SINGLE_TARGETS)) {
    yield waits([target]);
    if (clause) yield waits([...written, target]);
  }
  // One member that justifies an iteration is enough, so more members never hurt.
  if (targets.length > 1) yield waits([...written, ...targets.slice(0, MAX_JOINT_TARGETS)], true);
}

/** An error in the clause itself is found before the proof, and has no statement. */
function waiterAround({ program, problem }: Site): Loop | Await | undefined {
  const { item, from } = problem.at;
  const roots = program.file.nodes.filter((node) => node.item === item);
  return nodesIn(roots, "loop", "await").findLast((loop) => loop.from <= from && from < loop.to);
}

/** Signals whose conditions read what the loop reads come first. */
function targetsFor(site: Site, loop: Loop | Await): readonly string[] {
  const { program } = site;
  const { mentions } = footprintOf(program, loop);
  const isNear = (signal: Signal): boolean =>
    mentionsOf(signal.when).some((name) => mentions.has(name) && program.globals.get(name)?.kind === "shared");
  const signals = site.declarations("signal");
  const named = (signal: Signal): readonly string[] =>
    signal.indexes.length === 0 ? [signal.name.text] : eventsIn(program.file.nodes, signal);
  const near = signals.filter(isNear);
  const guesses = [
    ...near.flatMap((signal) => endingEvents(loop, signal)),
    ...near.flatMap(named),
    ...(nodesIn(program.file.nodes, "exit").length > 0 ? ["exit"] : []),
    ...near.flatMap((signal) => rangesOf(site, loop, signal)),
    ...signals.filter((signal) => !isNear(signal)).flatMap(named),
  ];
  const changing = loop.kind === "loop" ? nodesIn([loop], "assign").map(variableWrittenBy) : [];
  const isSteady = (name: string): boolean => !changing.includes(name) && program.globals.get(name)?.kind !== "shared";
  const locals = site.localsAt(loop);
  return unique(guesses).filter(
    (guess) => site.canSay(guess, locals) && wordsIn(guess).every(isSteady) && !/[( ]\.\.|\.\.[,)]/.test(guess),
  );
}

/** The events whose conditions say the same as a test that ends the loop, such as `pushed(i)` for `tail > i`. */
function endingEvents(loop: Loop | Await, signal: Signal): readonly string[] {
  if (signal.indexes.length === 0) return [signal.name.text];
  const ending = [
    ...(loop.condition ? boundsIn(loop.condition, loop.kind === "await") : []),
    ...nodesIn([loop], "arm").flatMap(({ condition }) => [...boundsIn(condition, true), ...boundsIn(condition, false)]),
  ];
  const slacks = ending.map((bound) => withLoadsUndone(loop, slackOf(bound)));
  return subscriptsFor(loop, signal).flatMap((subscripts) => {
    const [unknown, ...more] = signal.indexes.filter(({ text }) => !subscripts.has(text));
    const event = (index: string): string =>
      `${signal.name.text}(${signal.indexes.map(({ text }) => subscripts.get(text) ?? index).join(", ")})`;
    if (!unknown || more.length > 0) return unknown ? [] : [event("")];
    const renamed = (name: string): Polynomial =>
      name === unknown.text ? symbolFor("?") : symbolFor(substituted(name, subscripts));
    const indexes = boundsIn(signal.when, true)
      .map((bound) => substitute(slackOf(bound), renamed))
      .flatMap((when) => slacks.flatMap((slack) => solveFor("?", minus(when, slack)) ?? []));
    return [
      ...indexes.map((index) => event(textOf(index))),
      ...indexes.map((it) => event(`0..${textOf(plus(it, ONE))}`)),
    ];
  });
}

/** A local that the loop loads from a variable stands for that variable. */
function withLoadsUndone(loop: Loop | Await, slack: Polynomial): Polynomial {
  return nodesIn([loop], "assign", "var").reduce((result, store) => {
    const [target, { source }] = [store.kind === "var" ? store.name : store.target, store];
    const isLoad = (source.kind === "name" || source.kind === "cell") && symbolsOf(result).includes(print(target));
    return isLoad ? replacing(result, print(target), polynomialOf(source)) : result;
  }, slack);
}

/** Where the condition reads `a[i]` and the loop reads `a[e]`, the index `i` is `e`. */
function subscriptsFor(loop: Loop | Await, signal: Signal): readonly ReadonlyMap<string, string>[] {
  const isIndex = (index: Expression): boolean => signal.indexes.some(({ text }) => text === print(index));
  const cell = nodesIn([signal.when], "cell").find(({ index }) => isIndex(index));
  if (!cell) return [new Map()];
  const reads = nodesIn([loop], "cell").filter(({ array }) => array.text === cell.array.text);
  return unique(reads.map(({ index }) => print(index))).map((index) => new Map([[print(cell.index), index]]));
}

/** All events up to some number in sight: enough where only finitely many can come. */
function rangesOf(site: Site, loop: Loop | Await, signal: Signal): readonly string[] {
  if (signal.indexes.length !== 1) return [];
  const constants = site.declarations("const").map(({ name }) => name);
  const highs = [...constants, ...site.localsAt(loop)].filter((name) => site.isNumber(name)).map(({ text }) => text);
  const supplies = site.declarations("token").map(({ supply }) => print(supply));
  return [...supplies, ...highs].map((high) => `${signal.name.text}(0..${high})`);
}
