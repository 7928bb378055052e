// The command, from start to exit.

import { join } from "node:path";
import { ROOT } from "../scripts/shell";
import { type Benchmark, median, ms, type Row } from "./benchmark";
import { GROWING } from "./growing";
import { COMMAND, type Finished, PROBE, timeProcess, withFile } from "./processes";
import { procedures, repeated } from "./programs";

const MEGABYTE = 1024 ** 2;

/** The median time of each, run in turns so that a change in the machine's load falls on both. */
function inTurns(rounds: number, first: () => number, second: () => number): [number, number] {
  const pairs = Array.from({ length: rounds }, () => [first(), second()] as const);
  return [median(pairs.map((pair) => pair[0])), median(pairs.map((pair) => pair[1]))];
}

export function nodeTime(...args: readonly string[]): number {
  return timeProcess(process.execPath, args).milliseconds;
}

export function bareNodeTime(): number {
  return median(Array.from({ length: 21 }, () => nodeTime("-e", "0")));
}

export const startUp: Benchmark = {
  name: "start-up",
  async run(): Promise<Row[]> {
    const example = join(ROOT, "test/programs/core/wait-for-exit.obl");
    const [check, bare] = inTurns(
      41,
      () => nodeTime(COMMAND, "check", example),
      () => nodeTime("-e", "0"),
    );
    const measured = `${ms(check)} against ${ms(bare)}: ${(check / bare).toFixed(2)} times`;
    return [
      {
        work: "`obligo check` on the paper's example, against `node -e 0`",
        measured,
        target: "at most twice",
        met: check <= 2 * bare,
      },
    ];
  },
};

const COUNTING_LOOPS = 100;

/** Each has its own factor, so that no cache can answer for one with another. */
const inObligo = (index: number): string => `proc count${index}(n: int) returns (s: int)
  requires n >= 0
  ensures s == ${index + 2} * n
{
  s = 0;
  var i = 0;
  while i < n invariant 0 <= i && i <= n && s == ${index + 2} * i decreases n - i {
    s = s + ${index + 2};
    i = i + 1;
  }
}
`;

const inDafny = (index: number): string => inObligo(index).replace("proc", "method").replace(/ = /g, " := ");

export const dafny: Benchmark = {
  name: "dafny",
  async run(): Promise<Row[]> {
    const [ours, theirs] = inTurns(
      3,
      () => withFile("count.obl", repeated(COUNTING_LOOPS, inObligo), (path) => nodeTime(COMMAND, "check", path)),
      () => withFile("count.dfy", repeated(COUNTING_LOOPS, inDafny), dafnyTime),
    );
    const measured = `${ms(ours)} against ${ms(theirs)}: ${(theirs / ours).toFixed(1)} times as fast`;
    return [
      {
        work: "100 counting loops, against `dafny /compile:0`",
        measured,
        target: "at least 8 times",
        met: theirs >= 8 * ours,
      },
    ];
  },
};

function dafnyTime(path: string): number {
  const { milliseconds, stdout } = timeProcess("dafny", ["/compile:0", path]);
  if (!/[1-9]\d\d verified, 0 errors/.test(stdout))
    throw new Error(`Dafny did not verify the methods: ${stdout.slice(-200)}`);
  return milliseconds;
}

function costOf(text: string): { readonly time: number; readonly peak: number } {
  const check = (path: string): Finished => timeProcess(process.execPath, ["--require", PROBE, COMMAND, "check", path]);
  const { milliseconds, stderr } = withFile("large.obl", text, check);
  return { time: milliseconds, peak: JSON.parse(stderr).peak / MEGABYTE };
}

export const scale: Benchmark = {
  name: "scale",
  async run(): Promise<Row[]> {
    const [small, large] = [costOf(procedures(1000)), costOf(procedures(10_000))];
    const [slower, larger] = [large.time / small.time, large.peak / small.peak];
    return [
      {
        work: "time for 100,000 lines, against 10,000",
        measured: `${ms(large.time)} against ${ms(small.time)}: ${slower.toFixed(1)} times`,
        target: "at most 12 times",
        met: slower <= 12,
      },
      {
        work: "peak memory for 100,000 lines, against 10,000",
        measured: `${large.peak.toFixed(0)} MB against ${small.peak.toFixed(0)} MB: ${larger.toFixed(1)} times`,
        target: "at most 12 times, and under 1 GB",
        met: larger <= 12 && large.peak < 1000,
      },
    ];
  },
};

export const growth: Benchmark = {
  name: "growth",
  run: async () =>
    Object.entries(GROWING).map(([kind, grow]): Row => {
      // Each step opens the whole invariant, which grows with these two, so thousands would take many minutes.
      const count = kind === "signals" || kind === "duties" ? 30 : 300;
      const [small, large] = [costOf(grow(count)), costOf(grow(10 * count))];
      const [slower, larger] = [large.time / small.time, large.peak / small.peak];
      return {
        work: `${10 * count} ${kind}, against ${count}`,
        measured: `${ms(large.time)}: ${slower.toFixed(1)} times; ${large.peak.toFixed(0)} MB: ${larger.toFixed(1)} times`,
        target: "at most 12 times each",
        met: slower <= 12 && larger <= 12,
      };
    }),
};
