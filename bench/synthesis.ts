// How many generated programs `fix` proves again once all their annotations are gone, and how fast.

import { Verifier } from "../server/src/explain/verifier";
import { completeProof } from "../server/src/infer/complete";
import { erasedText } from "../server/src/resolve/erase";
import { loadProgram } from "../server/src/resolve/load";
import type { Engine } from "../server/src/solver/engine";
import { z3Engine } from "../server/src/solver/z3";
import { type Benchmark, median, ms, type Row } from "./benchmark";
import { generateProof } from "./synthesis/generate";
import { stripped } from "./synthesis/strip";

/** The search was developed on seeds below this one. */
const FIRST_SEED = 2_000_000;
const PROGRAMS = 500;

const LEAST_SHARE = 0.95;
const MOST_MS = 300;

export interface Trial {
  readonly seed: number;
  readonly proved: boolean;
  /** What runs is as it was, and a second `fix` changes nothing. */
  readonly faithful: boolean;
  /** From the bare text to the verified one. */
  readonly milliseconds: number;
}

/** None if the generated proof does not verify. Each trial has a verifier of its own, so nothing is cached for it. */
export async function trial(seed: number, engine: Engine): Promise<Trial | undefined> {
  const fix = async (text: string): Promise<string | undefined> => {
    const completion = await completeProof(loadProgram(text), new Verifier(engine));
    return completion.kind === "proved" ? completion.report.program.file.text : undefined;
  };
  const generated = loadProgram(generateProof(seed));
  if (!(await new Verifier(engine).verify(generated)).verified) return undefined;
  const bare = stripped(generated.file.text);
  const start = performance.now();
  const fixed = await fix(bare);
  const milliseconds = performance.now() - start;
  const faithful =
    fixed === undefined || (erasedText(loadProgram(fixed)) === erasedText(generated) && (await fix(fixed)) === fixed);
  return { seed, proved: fixed !== undefined, faithful, milliseconds };
}

export const synthesis: Benchmark = {
  name: "synthesis",
  async run(): Promise<readonly Row[]> {
    const engine = z3Engine();
    await engine.run("(check-sat)");
    const trials: Trial[] = [];
    for (let seed = FIRST_SEED; seed < FIRST_SEED + PROGRAMS; seed++) {
      const result = await trial(seed, engine);
      if (result) trials.push(result);
    }
    const proved = trials.filter((each) => each.proved).length;
    const missed = trials.filter((each) => !each.proved).map(({ seed }) => seed);
    const times = trials.map(({ milliseconds }) => milliseconds).toSorted((a, b) => a - b);
    const unfaithful = trials.filter(({ faithful }) => !faithful).length;
    return [
      {
        work: `stripped programs proved again, of the ${trials.length} in ${PROGRAMS} that verified as generated`,
        measured: `${proved}, ${((100 * proved) / trials.length).toFixed(1)}%${missed.length > 0 ? `; not seeds ${missed.join(", ")}` : ""}`,
        target: `at least ${100 * LEAST_SHARE}%`,
        met: proved >= LEAST_SHARE * trials.length,
      },
      {
        work: "time for each, with the solver loaded",
        measured: `median ${ms(median(times))}, nine in ten within ${ms(times[Math.floor(0.9 * times.length)] ?? 0)}, longest ${ms(times.at(-1) ?? 0)}`,
        target: `median at most ${ms(MOST_MS)}`,
        met: median(times) <= MOST_MS,
      },
      {
        work: "proofs that changed what runs, or that a second `fix` changed",
        measured: `${unfaithful}`,
        target: "none",
        met: unfaithful === 0,
      },
    ];
  },
};
