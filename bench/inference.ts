// How many algorithms `obligo fix` proves from bare code, and how long it searches.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../scripts/shell";
import { type Benchmark, median, type Row } from "./benchmark";
import { bareNodeTime } from "./command";
import { COMMAND, timeProcess, withFile } from "./processes";

const MOST_FOR_MEDIAN = 100;
const MOST_FOR_ANY = 1000;

interface Search {
  readonly name: string;
  readonly isProved: boolean;
  /** From the start of the command to its exit, as a multiple of `node -e 0`. */
  readonly ratio: number;
}

/** A program counts as proved only if `check` accepts the file that `fix` has left. */
function searchesIn(folder: string): Search[] {
  const unit = bareNodeTime();
  return readdirSync(join(ROOT, folder)).map((name) =>
    withFile(name, readFileSync(join(ROOT, folder, name), "utf8"), (path) => {
      const { milliseconds } = timeProcess(process.execPath, [COMMAND, "fix", "--write", path], 1);
      const { stdout } = timeProcess(process.execPath, [COMMAND, "check", path], 1);
      return { name: name.replace(".obl", ""), isProved: /\.obl: verified\b/.test(stdout), ratio: milliseconds / unit };
    }),
  );
}

function share(searches: readonly Search[], least: number): Row {
  const missed = searches.flatMap(({ name, isProved }) => (isProved ? [] : name));
  const proved = searches.length - missed.length;
  return {
    work: `proved, of ${searches.length} that terminate`,
    measured: `${proved}${missed.length > 0 ? `; not ${missed.join(", ")}` : ""}`,
    target: `at least ${least}`,
    met: proved >= least,
  };
}

function speed(searches: readonly Search[]): Row[] {
  const middle = median(searches.flatMap(({ isProved, ratio }) => (isProved ? ratio : [])));
  const slowest = searches.toSorted((a, b) => b.ratio - a.ratio);
  const over = slowest.filter(({ ratio }) => ratio > MOST_FOR_ANY).length;
  return [
    {
      work: "the median proof, against `node -e 0`",
      measured: `${middle.toFixed(0)} times`,
      target: `at most ${MOST_FOR_MEDIAN} times`,
      met: middle <= MOST_FOR_MEDIAN,
    },
    {
      work: "the longest search, with or without a proof",
      measured: `${slowest[0]?.name}: ${slowest[0]?.ratio.toFixed(0)} times; ${over} over the target`,
      target: `at most ${MOST_FOR_ANY} times`,
      met: over === 0,
    },
  ];
}

export const classics: Benchmark = {
  name: "classics",
  async run(): Promise<Row[]> {
    const searches = searchesIn("test/programs/bare");
    const isWrong = ({ name }: Search): boolean => name.startsWith("bug-");
    const wrong = searches.filter((it) => isWrong(it) && it.isProved).length;
    return [
      share(
        searches.filter((it) => !isWrong(it)),
        14,
      ),
      { work: "proved, of those with a bug", measured: `${wrong}`, target: "none", met: wrong === 0 },
      ...speed(searches),
    ];
  },
};

export const unseen: Benchmark = {
  name: "unseen",
  async run(): Promise<Row[]> {
    const searches = searchesIn("bench/unseen");
    return [share(searches, Math.ceil((2 * searches.length) / 3)), ...speed(searches)];
  },
};
