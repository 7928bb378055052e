// `obligo explore` beside Spin's generate, compile and run, in processor time from source to verdict.

import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "../scripts/shell";
import { promelaOf } from "../test/support/promela";
import { askVerifier, buildVerifier, isReduced } from "../test/support/spin";
import { type Benchmark, median, ms, type Row } from "./benchmark";
import { COMMAND, childrenClock, PROBE, timeProcess, withFile } from "./processes";

const ROUNDS = 3;
const MEGABYTE = 1024 ** 2;

const TARGET_RATIO = 3;

/** Spin is given the best of these for each model: a thorough compilation pays only in a long search. */
const OPTIMISATIONS = ["-O0", "-O1", "-O2"];

interface Model {
  readonly name: string;
  readonly constants: Readonly<Record<string, number>>;
  /** Of its arrays, as Spin must be told. */
  readonly size: number;
}

/** Programs of `test/programs/bare/`. Each terminates, and is large enough that the search outweighs starting up. */
const MODELS: readonly Model[] = [
  { name: "bakery", constants: { n: 3, rounds: 2 }, size: 3 },
  { name: "lamport-fast", constants: { n: 3, rounds: 2 }, size: 4 },
  { name: "clh", constants: { n: 4, rounds: 3 }, size: 5 },
  { name: "ticket", constants: { n: 5, rounds: 2 }, size: 1 },
  { name: "seqlock", constants: { readers: 4, writes: 3 }, size: 1 },
  { name: "two-phase-commit", constants: { n: 6 }, size: 6 },
];

const LARGE_MODEL: Model = { name: "lamport-fast", constants: { n: 3, rounds: 5 }, size: 4 };

function pathOf({ name }: Model): string {
  return join(ROOT, `test/programs/bare/${name}.obl`);
}

function titleOf({ name, constants }: Model): string {
  return `${name} (${settingsOf(constants).join(", ")})`;
}

function settingsOf(constants: Model["constants"]): string[] {
  return Object.entries(constants).map(([name, value]) => `${name}=${value}`);
}

function exploreOnce(model: Model): { milliseconds: number; states: number; peak: number } {
  const options = ["--format", "json", "--max-states", "2000000"];
  const constants = settingsOf(model.constants).flatMap((setting) => ["--const", setting]);
  const start = childrenClock();
  const run = timeProcess(process.execPath, [
    "--require",
    PROBE,
    COMMAND,
    "explore",
    ...options,
    ...constants,
    pathOf(model),
  ]);
  const { verdict, states } = JSON.parse(run.stdout).files[0];
  if (verdict !== "terminates") throw new Error(`The verdict on ${titleOf(model)} is ${verdict}.`);
  return { milliseconds: childrenClock() - start, states, peak: JSON.parse(run.stderr).peak / MEGABYTE };
}

/** The model is tuned for speed, and writing it is not counted. */
function spinOnce(model: Model, optimisation: string): { milliseconds: number; states: number } {
  const promela = promelaOf([readFileSync(pathOf(model), "utf8")], { ...model, tuned: true });
  if (!isReduced(promela)) throw new Error(`Spin cannot use its reduction on ${titleOf(model)}.`);
  return withFile("model.pml", promela, (path) => {
    const start = childrenClock();
    buildVerifier(dirname(path), promela, optimisation, "-DNOBOUNDCHECK");
    const { found, states } = askVerifier(dirname(path), { about: "cycles", hashBits: 22 });
    if (found) throw new Error(`Spin says that ${titleOf(model)} diverges.`);
    return { milliseconds: childrenClock() - start, states };
  });
}

const count = (states = 0): string => states.toLocaleString("en");

function compare(model: Model): Row {
  const trials = OPTIMISATIONS.map((flag) => ({ flag, ...spinOnce(model, flag) }));
  const best = trials.reduce((a, b) => (b.milliseconds < a.milliseconds ? b : a));
  const rounds = Array.from({ length: ROUNDS }, () => ({
    ours: exploreOnce(model),
    theirs: spinOnce(model, best.flag),
  }));
  const time = (tool: "ours" | "theirs"): number => median(rounds.map((round) => round[tool].milliseconds));
  const [ours, theirs] = [time("ours"), time("theirs")];
  const spins = `${ms(theirs)} with ${best.flag}, ${count(best.states)} states`;
  return {
    work: `exploring ${titleOf(model)} in ${count(rounds[0]?.ours.states)} states, against Spin`,
    measured: `${ms(ours)} against ${spins}: ${(theirs / ours).toFixed(1)} times as fast`,
    target: `${TARGET_RATIO} times as fast`,
    met: ours * TARGET_RATIO <= theirs,
  };
}

function measureMemory(model: Model): Row {
  const { milliseconds, states, peak } = exploreOnce(model);
  return {
    work: `peak memory for exploring ${titleOf(model)} in ${count(states)} states`,
    measured: `${peak.toFixed(0)} MB, in ${ms(milliseconds)}`,
    target: "a million states in under 1 GB",
    met: states >= 1_000_000 && peak < 1000,
  };
}

export const spin: Benchmark = {
  name: "spin",
  async run(): Promise<Row[]> {
    return [...MODELS.map(compare), measureMemory(LARGE_MODEL)];
  },
};
