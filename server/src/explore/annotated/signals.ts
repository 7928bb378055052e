// Which signals are set in the store at hand, and the levels of all that can be owed.
//
// A range of indexes may be endless. Such a range is only sampled, and every question is put so that a sample can at
// worst miss a fault: a run is stuck only on an index that shows why.

import { mentionsOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Duty, Expression, Mutex, Node, Signal } from "../../syntax/tree";
import { visit } from "../../syntax/walk";
import { compileExpression } from "../machine/expressions";
import { FaultError } from "../machine/halts";
import type { Evaluate } from "../machine/heap";
import type { Access, Memory } from "../machine/memory";
import { Scope } from "../machine/scope";
import type { Member, Members } from "./holdings";
import { ascending, type Box, boxesOf, EVERYWHERE, type Interval, type Ledger, sum, union } from "./ledger";

/** A box is gone through in full up to this size. It bounds the cost of one check to about a millisecond. */
export const MAX_POINTS = 4096;

/** How many written cells of each array lend their index and value to a sample. */
const SAMPLED_CELLS = 8;

export type Level = readonly bigint[];

/** A signal, or a duty or a mutex, which is never set. */
interface Family {
  readonly dimensions: number;
  readonly when: Evaluate | undefined;
  readonly level: readonly Evaluate[];
  readonly levelReadsIndex: boolean;
  /** The names and numbers in its condition, or in a duty's amount and level. */
  readonly names: ReadonlySet<string>;
  readonly numbers: readonly bigint[];
}

export class Signals {
  private readonly families = new Map<string, Family>();

  constructor(
    program: Program,
    private readonly memory: Memory,
  ) {
    for (const [name, declaration] of program.globals) {
      if (declaration.kind === "signal" || declaration.kind === "duty" || declaration.kind === "mutex") {
        this.families.set(name, familyOf(declaration, memory));
      }
    }
  }

  isSignal(name: string): boolean {
    return this.families.get(name)?.when !== undefined;
  }

  isOwable(name: string): boolean {
    return this.families.has(name);
  }

  /** Obligations for duties and mutexes add up. Those for signals are a set, and there is one `rest`. */
  together(a: Ledger, b: Ledger): Ledger {
    const addsUp = ([name]: Ledger[number]): boolean => this.isOwable(name) && !this.isSignal(name);
    return union(sum(a, b.filter(addsUp)), b);
  }

  /** Whether `unsetIn` meets every level that these members have. */
  showsAllLevels({ name, box }: Members): boolean {
    return !this.families.get(name)?.levelReadsIndex || pointsOf(box, MAX_POINTS) !== undefined;
  }

  dimensionsOf(name: string): number {
    return this.families.get(name)?.dimensions ?? 0;
  }

  isSet({ name, point }: Member): boolean {
    return this.families.get(name)?.when?.(this.wordsOf(point)) === 1n;
  }

  levelOf({ name, point }: Member): Level {
    return this.families.get(name)?.level.map((part) => part(this.wordsOf(point))) ?? [];
  }

  /** The members of a ledger that still count: all but the signals that are set. */
  *unsetIn(ledger: Ledger): Generator<Member, undefined> {
    for (const [name, amounts] of ledger) {
      for (const { box } of boxesOf(amounts, this.dimensionsOf(name))) {
        for (const point of this.sample(name, box)) if (!this.isSet({ name, point })) yield { name, point };
      }
    }
  }

  firstUnsetIn(ledger: Ledger): Member | undefined {
    return ledger.length === 0 ? undefined : this.unsetIn(ledger).next().value;
  }

  /** Carries out a write, and gives a signal that was set before it and is not afterwards. */
  writeAndFindUnset({ variable, index }: Access, value: bigint): Member | undefined {
    const wereSet: Member[] = [];
    for (const [name, { names, dimensions, when }] of this.families) {
      if (!when || !names.has(variable.declaration.name.text)) continue;
      const everywhere = Array.from({ length: dimensions }, () => EVERYWHERE);
      for (const point of this.sample(name, everywhere, [index, value])) {
        if (this.isSetIfDefined({ name, point })) wereSet.push({ name, point });
      }
    }
    this.memory.write(variable, index, value);
    return wereSet.find((member) => this.isSetIfDefined(member) === false);
  }

  /** An index that we picked ourselves must not get the program blamed for a division by zero. */
  isSetIfDefined(member: Member): boolean | undefined {
    try {
      return this.isSet(member);
    } catch (error) {
      if (error instanceof FaultError) return undefined;
      throw error;
    }
  }

  private sample(name: string, box: Box, hints: readonly bigint[] = []): bigint[][] {
    const all = pointsOf(box, MAX_POINTS);
    if (all) return all;
    const landmarks = [0n, ...hints, ...this.landmarksOf(name)];
    return product(box.map((interval) => indexesNear(interval, landmarks)));
  }

  /** The values at which a condition is likely to turn: those that it reads. */
  private landmarksOf(name: string): bigint[] {
    const { memory } = this;
    const family = this.families.get(name);
    const values = [...(family?.names ?? [])].flatMap((read) => {
      const variable = memory.variables.get(read);
      if (!variable) return memory.constants.get(read) ?? [];
      if (!variable.isArray) return memory.read(variable, 0n);
      return memory.changedCells(variable, SAMPLED_CELLS).flatMap(({ index, value }) => [index, value]);
    });
    return [...values, ...(family?.numbers ?? [])];
  }

  private wordsOf(point: readonly bigint[]): number[] {
    return point.map((index) => this.memory.heap.wordOf(index));
  }
}

/** Lexicographic, padded with zeros. */
export function compareLevels(a: Level, b: Level): number {
  for (let position = 0; position < Math.max(a.length, b.length); position++) {
    const order = ascending(a[position] ?? 0n, b[position] ?? 0n);
    if (order !== 0) return order;
  }
  return 0;
}

/** All the points of a box, unless there are more than `limit`. */
export function pointsOf(box: Box, limit: number): bigint[][] | undefined {
  if (box.some(({ low, high }) => low >= high)) return [];
  const sides = [];
  let count = 1;
  for (const { low, high } of box) {
    if (typeof low !== "bigint" || typeof high !== "bigint") return undefined;
    const length = Number(high - low);
    count *= length;
    if (count > limit) return undefined;
    sides.push(Array.from({ length }, (_, offset) => low + BigInt(offset)));
  }
  return product(sides);
}

function product(sides: readonly (readonly bigint[])[]): bigint[][] {
  return sides.reduce<bigint[][]>(
    (points, side) => points.flatMap((point) => side.map((index) => [...point, index])).slice(0, MAX_POINTS),
    [[]],
  );
}

function indexesNear({ low, high }: Interval, landmarks: readonly bigint[]): bigint[] {
  const centres = [low, high, ...landmarks].filter((centre) => typeof centre === "bigint");
  const near = new Set(centres.flatMap((centre) => [centre - 1n, centre, centre + 1n]));
  return [...near].filter((index) => low <= index && index < high).sort(ascending);
}

function familyOf(declaration: Signal | Duty | Mutex, memory: Memory): Family {
  const signal = declaration.kind === "signal" ? declaration : undefined;
  const scope = declaration.indexes.reduce((outer, index) => outer.with(index.text), Scope.EMPTY);
  const compile = (expression: Expression): Evaluate =>
    compileExpression(expression, { memory, scope, annotation: true });
  const names = new Set<string>();
  const numbers: bigint[] = [];
  const note = (node: Node): void => {
    if (node.kind === "name") names.add(node.text);
    if (node.kind === "number") numbers.push(node.value);
  };
  if (declaration.kind !== "mutex") visit(signal?.when ?? declaration, note);
  const level = declaration.level?.parts.map(compile) ?? [(): bigint => (declaration.kind === "mutex" ? 0n : 1n)];
  const inLevel = declaration.level ? mentionsOf(declaration.level) : [];
  const levelReadsIndex = declaration.indexes.some(({ text }) => inLevel.includes(text));
  return { dimensions: scope.size, when: signal && compile(signal.when), level, levelReadsIndex, names, numbers };
}
