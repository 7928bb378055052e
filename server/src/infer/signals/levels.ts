// Levels under which no thread waits for anything while it owes something as low.

import { constant, plus, symbol, textOfPolynomial, times } from "../../fixes/polynomial";
import type { Analysis } from "./analysis";
import { valueWith } from "./evaluate";
import { Impasse } from "./outcome";
import type { Ranked } from "./proposal";
import { LARGE } from "./samples";
import type { Step } from "./steps";

/** A level that had to be higher than this would only seem to lie above a family that has no top. */
const MAX_OFFSET = Number(LARGE) / 4;

/** Threads that take turns need a slope as large as their number. */
const MAX_SLOPE = 8;

/** The slopes that are tried when no one slope suits all. */
const MAX_SLOPE_CHOICES = 4_000;

/** At a step, `lower` must be below `upper`. */
export interface Ordering {
  readonly step: Step;
  readonly lower: Ranked;
  readonly upper: Ranked | undefined;
}

/** `slopes` times the indexes, plus `offset`. With a `tier`, that is the second part of a tuple. */
export interface Level {
  readonly tier?: number;
  readonly slopes: readonly number[];
  readonly offset: number;
}

export class NoLevels extends Impasse {}

/** An ordering on the samples: the indexes of the one, then those of the other. */
interface Edge {
  readonly step: Step;
  readonly lower: string;
  readonly upper: string | undefined;
  readonly rows: readonly (readonly number[])[];
}

export function levelsFor(analysis: Analysis, orderings: readonly Ordering[]): ReadonlyMap<string, Level> {
  const all = orderings.flatMap(({ lower, upper }) => (upper ? [lower, upper] : [lower]));
  const arity = new Map(all.map(({ name, indexes }) => [name, indexes.length]));
  const edges = orderings.map((ordering) => edgeOf(analysis, ordering)).filter(({ rows }) => rows.length > 0);
  const floorOf = (name: string): number => leastLevelOf(analysis, name);
  const flat = fitted(arity, edges, floorOf);
  if (flat) return flat;

  // Some family has no top and something must lie above it. Each cycle gets a tier of its own.
  const reach = (from: string): ReadonlySet<string> => {
    const reached = new Set([from]);
    for (const name of reached) for (const { lower, upper } of edges) if (lower === name && upper) reached.add(upper);
    return reached;
  };
  const above = new Map([...arity.keys()].map((name) => [name, reach(name)]));
  const levels = new Map<string, Level>();
  for (const [name, higher] of [...above].toSorted(([, a], [, b]) => b.size - a.size)) {
    if (levels.has(name)) continue;
    const cycle = new Map([...arity].filter(([other]) => higher.has(other) && above.get(other)?.has(name)));
    const within = edges.filter(({ lower, upper }) => cycle.has(lower) && (upper === undefined || cycle.has(upper)));
    const below = edges.filter(({ lower, upper }) => !cycle.has(lower) && upper !== undefined && cycle.has(upper));
    const isPlain = within.every(({ upper }) => upper === undefined);
    const tier = Math.max(isPlain ? floorOf(name) : 0, ...below.map(({ lower }) => firstPartOf(levels.get(lower)) + 1));
    const inner = fitted(cycle, within, () => 0);
    if (!inner) throw noOrder([...cycle.keys()], within);
    for (const [member, level] of inner)
      levels.set(member, isPlain ? { slopes: [], offset: tier } : { ...level, tier });
  }
  return levels;
}

export function firstPartOf(level: Level | undefined): number {
  return level?.tier ?? level?.offset ?? 0;
}

export function levelText({ tier, slopes, offset }: Level, indexes: readonly string[]): string {
  const terms = slopes.map((slope, at) => times(constant(BigInt(slope)), symbol(indexes[at] ?? "")));
  const text = textOfPolynomial(plus(...terms, constant(BigInt(offset))));
  return tier === undefined ? text : `(${tier}, ${text})`;
}

/** The number that the user wrote, or else the default. */
export function leastLevelOf({ survey }: Analysis, name: string): number {
  const declaration = survey.program.globals.get(name);
  const written =
    declaration?.kind === "mutex" || declaration?.kind === "signal" ? declaration.level?.parts[0] : undefined;
  const value = written && valueWith(written, survey.constant);
  if (typeof value === "bigint" && value >= 0n && value < MAX_OFFSET) return Number(value);
  return declaration?.kind === "mutex" ? 0 : 1;
}

function edgeOf({ samples }: Analysis, { step, lower, upper }: Ordering): Edge {
  const indexes = [...lower.indexes, ...(upper?.indexes ?? [])];
  const provided = [...lower.provided, ...(upper?.provided ?? [])];
  const rows = (indexes.length > 0 ? samples.valuesAt(step, [...indexes, ...provided]) : [[]])
    .filter((values) => values.slice(indexes.length).every((value) => value > 0n))
    .map((values) => values.slice(0, indexes.length).map(Number));
  return {
    step,
    lower: lower.name,
    upper: upper?.name,
    rows: [...new Map(rows.map((row) => [`${row}`, row])).values()],
  };
}

/** The first slopes for which there are offsets, with the least offsets. */
function fitted(
  arity: ReadonlyMap<string, number>,
  edges: readonly Edge[],
  floorOf: (name: string) => number,
): ReadonlyMap<string, Level> | undefined {
  for (const slopes of slopeChoices(arity)) {
    const offsets = new Map(
      [...slopes].map(([name, own]) => [name, own.some((slope) => slope > 0) ? 0 : floorOf(name)]),
    );
    const gaps = edges.map(({ lower, upper, rows }) => {
      const own = slopes.get(lower) ?? [];
      const weights =
        upper === undefined
          ? own.map((slope) => -slope)
          : [...own, ...(slopes.get(upper) ?? []).map((slope) => -slope)];
      const sums = rows.map((row) => row.reduce((sum, index, at) => sum + index * (weights[at] ?? 0), 0));
      return { lower, upper, gap: Math.max(...sums) };
    });
    let settled = false;
    for (let round = 0; !settled && round <= offsets.size + 1; round++) {
      settled = true;
      for (const { lower, upper, gap } of gaps) {
        // With nothing above it, what is waited for must still not be negative.
        const least = upper === undefined ? gap : (offsets.get(lower) ?? 0) + gap + 1;
        if ((offsets.get(upper ?? lower) ?? 0) >= least) continue;
        offsets.set(upper ?? lower, least);
        settled = false;
      }
    }
    if (settled && Math.max(...offsets.values()) < MAX_OFFSET + offsets.size) {
      return new Map([...slopes].map(([name, own]) => [name, { slopes: own, offset: offsets.get(name) ?? 0 }]));
    }
  }
  return undefined;
}

/** One slope for all families first: on the last index, on the first, on both. Then every mixture of small ones. */
function* slopeChoices(arity: ReadonlyMap<string, number>): Generator<ReadonlyMap<string, readonly number[]>> {
  const choice = (slopeAt: (at: number, count: number) => number): ReadonlyMap<string, readonly number[]> =>
    new Map([...arity].map(([name, count]) => [name, Array.from({ length: count }, (_, at) => slopeAt(at, count))]));
  yield choice(() => 0);
  const places = [...arity.values()].reduce((sum, count) => sum + count, 0);
  if (places === 0) return;
  for (let slope = 1; slope <= MAX_SLOPE; slope++) {
    yield choice((at, count) => (at === count - 1 ? slope : 0));
    yield choice((at) => (at === 0 ? slope : 0));
    yield choice(() => slope);
  }
  for (let number = 0; number < Math.min((MAX_SLOPE + 1) ** places, MAX_SLOPE_CHOICES); number++) {
    let place = 0;
    yield choice(() => Math.floor(number / (MAX_SLOPE + 1) ** place++) % (MAX_SLOPE + 1));
  }
}

function noOrder(cycle: readonly string[], edges: readonly Edge[]): Impasse {
  const wait = edges.find(({ upper, step }) => upper !== undefined && step.statement.kind !== "acquire") ?? edges[0];
  const many = cycle.length > 1 ? "these waits may form a cycle" : "this may wait for itself";
  return new NoLevels(
    `The thread waits here while it still owes something, and no levels were found that put every wait below what is owed: ${many}.`,
    wait?.step.statement,
  );
}
