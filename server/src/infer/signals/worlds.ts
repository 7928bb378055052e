// What a thread knows on one way through its code, as far as flags go.

import { namesIn } from "../../resolve/meaning";
import { print } from "../../syntax/print";
import type { Expression } from "../../syntax/tree";
import type { Outcome, Reader, Value } from "./evaluate";
import { ancestorsOf, type Step } from "./steps";
import type { Survey } from "./variables";

/**
 * How far a thread's knowledge reaches: as far as the checker's does with no help, also round loops, or also through
 * calls. Each takes more annotations than the one before.
 */
export const MEMORIES = ["none", "loops", "calls"] as const;
export type Memory = (typeof MEMORIES)[number];

export interface World {
  /** The values of locals by name, and the notes below, whose keys have a space. */
  readonly facts: ReadonlyMap<string, Value>;
  readonly caller: World | undefined;
}

/** The thread knows that a flag is raised. */
export const RAISED = "raised ";
/** It has found a condition on the constants to be true. Such a condition serves as a flag that never changes. */
export const GIVEN = "given ";

/** In this iteration of a loop, the thread has seen that a flag was not raised, or that a counter was too low. */
export function missedIn(loop: Step): string {
  return `missed ${loop.id} `;
}

/** In this iteration of a loop, its measure has fallen. */
export function movedIn(loop: Step): string {
  return `moved ${loop.id}`;
}

export function noting(world: World, key: string, value: Value | undefined): World {
  const facts = new Map(world.facts);
  if (value === undefined) facts.delete(key);
  else facts.set(key, value);
  return { facts, caller: world.caller };
}

export function keeping(world: World, keep: (key: string, value: Value) => boolean): World {
  return { facts: new Map([...world.facts].filter(([key, value]) => keep(key, value))), caller: world.caller };
}

export function notesOf(world: World, prefix: string): readonly string[] {
  return [...world.facts.keys()].filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length));
}

export function isLocal(key: string): boolean {
  return !key.includes(" ");
}

export function keyOf(world: World | undefined): string {
  if (!world) return "";
  return `${[...world.facts].map(([key, value]) => `${key}=${value}`).sort()}|${keyOf(world.caller)}`;
}

export function common(a: World, b: World): World {
  const { facts } = keeping(a, (key, value) => b.facts.get(key) === value);
  return { facts, caller: a.caller && b.caller && common(a.caller, b.caller) };
}

/** The opposite of a condition on the constants, as `GIVEN` notes it. */
export function negated(condition: string): string {
  const inner = /^!\((.*)\)$|^!(.*)$/.exec(condition);
  if (inner) return inner[1] ?? inner[2] ?? "";
  return condition.includes(" ") ? `!(${condition})` : `!${condition}`;
}

/** The locals that are declared before a step and still in scope there. */
export function localsAt(step: Step): ReadonlySet<string> {
  const names = new Set<string>();
  for (const at of [step, ...ancestorsOf(step)]) {
    if (at === step.frame) break;
    if (at !== step && at.statement.kind === "for") names.add(at.statement.variable.text);
    for (const { statement, id } of at.siblings)
      if (id < at.id && statement.kind === "var") names.add(statement.name.text);
  }
  const procedure = step.frame?.callee;
  for (const parameter of [...(procedure?.parameters ?? []), procedure?.result])
    if (parameter) names.add(parameter.name.text);
  return names;
}

/** A test, other than of a flag, whose outcome leaves a note. */
export interface Watch {
  readonly when: boolean;
  readonly note: string;
}

/**
 * Reads in every way that other threads allow. `loop` is where a flag that is seen lowered counts as missed.
 * With the longest memory, a variable that no write changes has its initial value.
 */
export function readerFor(
  survey: Survey,
  loop: Step | undefined,
  memory: Memory,
  watch: (part: Expression) => Watch | undefined,
): Reader<World> {
  const bothWays = (record: (value: boolean) => World): readonly Outcome<World>[] =>
    [true, false].map((value) => ({ value, state: record(value) }));

  return (part, world) => {
    const watched = watch(part);
    if (watched) return bothWays((value) => (value === watched.when ? noting(world, watched.note, true) : world));
    if (isOpenCondition(part, survey)) {
      const given = (value: boolean): string => GIVEN + (value ? print(part) : negated(print(part)));
      return bothWays((value) => noting(world, given(value), true)).filter(
        ({ value }) => !world.facts.has(given(!value)),
      );
    }
    if (part.kind !== "name") return undefined;
    const variable = survey.variables.get(part.text);
    if (variable?.raised !== undefined) {
      const up = { value: variable.raised, state: noting(world, RAISED + part.text, true) };
      if (world.facts.has(RAISED + part.text)) return [up];
      return [up, { value: variable.initial, state: loop ? noting(world, missedIn(loop) + part.text, true) : world }];
    }
    if (variable)
      return [{ value: memory === "calls" && variable.frozen ? variable.initial : undefined, state: world }];
    const value = world.facts.get(part.text) ?? survey.constant(part.text);
    const binding = survey.program.bindingOf(part);
    const undecided = value === undefined && binding?.kind === "local" && binding.type === "bool";
    return undecided ? bothWays((truth) => noting(world, part.text, truth)) : [{ value, state: world }];
  };
}

function isOpenCondition(part: Expression, { program, constant }: Survey): boolean {
  if (part.kind !== "name" && part.kind !== "comparison") return false;
  const names = namesIn(part);
  const declarations = names.map(({ text }) => program.globals.get(text));
  if (!declarations.every((declaration) => declaration?.kind === "const")) return false;
  const isTruth = part.kind === "comparison" || declarations[0]?.type?.type === "bool";
  return isTruth && names.some(({ text }) => constant(text) === undefined);
}

export function afresh(loop: Step, world: World): World {
  return keeping(world, (key) => key !== movedIn(loop) && !key.startsWith(missedIn(loop)));
}

export function isLasting(key: string): boolean {
  return key.startsWith(RAISED) || key.startsWith(GIVEN);
}

export function isInherited(key: string): boolean {
  return isLocal(key) || isLasting(key);
}
