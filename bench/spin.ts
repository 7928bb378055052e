// `obligo explore` beside Spin's generate, compile and run, each from its start to its verdict.

import { dirname } from "node:path";
import { askVerifier, buildVerifier, promelaOf } from "../test/support/promela";
import { type Benchmark, median, ms, type Row } from "./benchmark";
import { COMMAND, PROBE, timeProcess, withFile } from "./processes";

const ROUNDS = 3;
const MEGABYTE = 1024 ** 2;

/**
 * Three threads take a ticket lock `rounds` times each, and the main thread waits for them. It terminates, so both
 * tools must see every state. Each thread has code of its own, so no two states are merged as mirror images.
 */
function ticketLock(rounds: number): string {
  const worker = (id: number): string => `fork {
  for i in 0..${rounds} {
    var ticket = 0;
    atomic { ticket = next; next = next + 1; }
    await serving == ticket;
    last = ${id};
    serving = ticket + 1;
  }
}`;
  const variables = ["next", "serving", "last"].map((name) => `shared ${name}: int = 0;`);
  return [...variables, ...[1, 2, 3].map(worker), `await serving == ${3 * rounds};`].join("\n");
}

/** Two threads race on one variable, so most states differ in what is shared. */
function race(rounds: number): string {
  const racer = (factor: number): string => `for i in 0..${rounds} { x = (x * ${factor} + 1) % 1009; }`;
  return `shared x: int = 0;\nfork { ${racer(2)} }\n${racer(3)}`;
}

const MODELS = [
  { name: "a ticket lock", text: ticketLock(1) },
  { name: "a ticket lock", text: ticketLock(3) },
  { name: "a ticket lock", text: ticketLock(6) },
  { name: "a race", text: race(9) },
];

const LARGE_MODELS = [
  { name: "a ticket lock", text: ticketLock(13) },
  { name: "a race", text: race(20) },
];

function exploreOnce(text: string): { milliseconds: number; states: number; peak: number } {
  const command = ["--require", PROBE, COMMAND, "explore", "--format", "json", "--max-states", "2000000"];
  const run = withFile("model.obl", text, (path) => timeProcess(process.execPath, [...command, path]));
  const { states } = JSON.parse(run.stdout).files[0];
  return { milliseconds: run.milliseconds, states, peak: JSON.parse(run.stderr).peak / MEGABYTE };
}

function spinOnce(text: string, optimisation: string): { milliseconds: number; states: number } {
  const model = promelaOf([text]);
  return withFile("model.pml", model, (path) => {
    const start = performance.now();
    buildVerifier(dirname(path), model, optimisation);
    const { terminates, states } = askVerifier(dirname(path), 0, 20);
    if (!terminates) throw new Error("Spin says that a benchmark's model diverges.");
    return { milliseconds: performance.now() - start, states };
  });
}

const count = (states = 0): string => states.toLocaleString("en");

/** Spin is given the better of a quick compilation and a thorough one. */
function compare({ name, text }: { name: string; text: string }): Row {
  const rounds = Array.from({ length: ROUNDS }, () => ({
    ours: exploreOnce(text),
    quick: spinOnce(text, "-O0"),
    thorough: spinOnce(text, "-O2"),
  }));
  const time = (tool: "ours" | "quick" | "thorough"): number => median(rounds.map((round) => round[tool].milliseconds));
  const [ours, theirs] = [time("ours"), Math.min(time("quick"), time("thorough"))];
  const spins = `${ms(time("quick"))} with -O0 and ${ms(time("thorough"))} with -O2, ${count(rounds[0]?.quick.states)} states`;
  return {
    work: `exploring ${name} of ${count(rounds[0]?.ours.states)} states, against Spin`,
    measured: `${ms(ours)} against ${spins}: ${(theirs / ours).toFixed(1)} times as fast`,
    target: "faster",
    met: ours < theirs,
  };
}

function measureMemory({ name, text }: { name: string; text: string }): Row {
  const { milliseconds, states, peak } = exploreOnce(text);
  return {
    work: `peak memory for exploring ${name} of ${count(states)} states`,
    measured: `${peak.toFixed(0)} MB, in ${ms(milliseconds)}`,
    target: "a million states in under 1 GB",
    met: states >= 1_000_000 && peak < 1000,
  };
}

export const spin: Benchmark = {
  name: "spin",
  async run(): Promise<Row[]> {
    return [...MODELS.map(compare), ...LARGE_MODELS.map(measureMemory)];
  },
};
