// When a program terminates at small constants, the larger ones that are worth a try.

import type { Program } from "../resolve/program";
import { visit } from "../syntax/walk";
import { type ConstantTable, isBoolean, type Valuation } from "./constants";

/** How many values past its small ones a constant climbs, one by one. A count of threads gets to five or six. */
const MAX_RUNGS = 3;

/** How far it is to the next value that meets a `where`, at most. */
const MAX_GAP = 64n;

/** Assumed of a constant that has been seen at one value only. */
const USUAL_GROWTH = 2;

/** Of the program's numbers, the smallest are tried. */
const MAX_LITERALS = 4;

/** Beside a constant that is large, the others make one round or thread, and then two. */
const MODEST_VALUES = [1n, 2n];

interface Rung {
  readonly valuation: Valuation;
  /** For each constant, how many values it is past its small ones. */
  readonly heights: readonly number[];
  /** For each constant, the states that there were one value lower. */
  readonly below: (number | undefined)[];
  estimate: number;
}

/** Raises one constant at a time, wherever that promises the fewest states. */
export class Ladder {
  private readonly names: readonly string[];
  private readonly rungs = new Map<string, Rung>();
  private readonly open = new Set<Rung>();

  constructor(
    private readonly table: ConstantTable,
    given: Valuation,
    private readonly small: readonly Valuation[],
    terminating: ReadonlyMap<Valuation, { readonly states: number }>,
  ) {
    this.names = table.open.flatMap((constant) =>
      isBoolean(constant) || given.has(constant.name.text) ? [] : constant.name.text,
    );
    const heights = this.names.map(() => 0);
    for (const valuation of small) this.rungs.set(keyOf(valuation), { valuation, heights, below: [], estimate: 0 });
    for (const [valuation, { states }] of terminating) this.climbFrom(valuation, states);
  }

  /** Nothing if none is likely to fit in that many states. */
  next(budget: number): Valuation | undefined {
    let best: Rung | undefined;
    for (const rung of this.open) if (rung.estimate <= budget && (!best || rung.estimate < best.estimate)) best = rung;
    if (best) this.open.delete(best);
    return best?.valuation;
  }

  /** After the program was seen to terminate there. */
  climbFrom(from: Valuation, states: number): void {
    const rung = this.rungs.get(keyOf(from));
    for (const [axis, name] of this.names.entries()) {
      const height = (rung?.heights[axis] ?? 0) + 1;
      const valuation = rung && height <= MAX_RUNGS ? this.above(from, name, from.get(name) ?? 0n) : undefined;
      if (!rung || !valuation) continue;
      let next = this.rungs.get(keyOf(valuation));
      if (!next) {
        next = { valuation, heights: rung.heights.with(axis, height), below: [], estimate: 0 };
        this.rungs.set(keyOf(valuation), next);
        this.open.add(next);
      }
      const below = rung.below[axis];
      next.below[axis] = states;
      next.estimate = Math.max(next.estimate, states * (below ? states / below : USUAL_GROWTH));
    }
  }

  /** Each constant just past each number in the text, where a counter may wrap or a buffer be full. */
  pastLiterals(program: Program): Valuation[] {
    const { small } = this;
    const numbers = literalsOf(program);
    const found = new Map<string, Valuation>();
    for (const name of this.names) {
      const literals = numbers.filter((literal) => small.every((valuation) => literal >= (valuation.get(name) ?? 0n)));
      for (const literal of literals.slice(0, MAX_LITERALS)) {
        for (const base of MODEST_VALUES.flatMap((value) => this.nearest(small, value) ?? [])) {
          const valuation = this.above(base, name, literal);
          if (valuation) found.set(keyOf(valuation), valuation);
        }
      }
    }
    return [...found].flatMap(([key, valuation]) => {
      const rung = this.rungs.get(key);
      return rung && !this.open.has(rung) ? [] : valuation;
    });
  }

  private nearest(valuations: readonly Valuation[], value: bigint): Valuation | undefined {
    const distanceOf = (valuation: Valuation): number =>
      this.names.reduce((sum, name) => sum + Math.abs(Number((valuation.get(name) ?? 0n) - value)), 0);
    return valuations.toSorted((a, b) => distanceOf(a) - distanceOf(b))[0];
  }

  /** With the least value above `floor` for one constant that meets every `where`. */
  private above(from: Valuation, name: string, floor: bigint): Valuation | undefined {
    const conditions = this.table.conditions.filter(({ open }) => open.includes(name));
    const valuation = new Map(from);
    for (let value = floor + 1n; value <= floor + MAX_GAP; value++) {
      valuation.set(name, value);
      if (conditions.every(({ where }) => this.table.tryToEvaluate(where, valuation))) return valuation;
    }
    return undefined;
  }
}

function keyOf(valuation: Valuation): string {
  return [...valuation.values()].join();
}

/** In order of size, without those of annotations that never run. */
function literalsOf(program: Program): bigint[] {
  const literals = new Set<bigint>();
  for (const root of program.file.nodes) {
    visit(root, (node) => {
      if (node.kind === "number") literals.add(node.value);
      return node.kind !== "level" && node.kind !== "own" && node.kind !== "decreases";
    });
  }
  return [...literals].sort((a, b) => (a < b ? -1 : 1));
}
