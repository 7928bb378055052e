// `npm run bench` runs every benchmark, and `npm run bench -- NAME…` those named. It fails if a target is missed.

import { availableParallelism, cpus } from "node:os";
import type { Row } from "./benchmark";
import { BENCHMARKS } from "./benchmarks";

async function main(names: readonly string[]): Promise<void> {
  const known = BENCHMARKS.map((benchmark) => benchmark.name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new Error(`There is no benchmark "${unknown}". There are: ${known.join(", ")}.`);
  console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}\n`);
  console.log("| Benchmark | Work | Measured | Target | Met |\n| --- | --- | --- | --- | --- |");
  for (const benchmark of BENCHMARKS) {
    if (names.length > 0 && !names.includes(benchmark.name)) continue;
    const rows = await benchmark.run().catch(failure);
    for (const { work, measured, target, met } of rows) {
      console.log(
        `| ${benchmark.name} | ${work} | ${measured} | ${target} | ${met === undefined ? "" : met ? "yes" : "NO"} |`,
      );
      if (met === false) process.exitCode = 1;
    }
  }
}

function failure(error: unknown): Row[] {
  return [{ work: "could not run", measured: String(error), target: "", met: false }];
}

main(process.argv.slice(2)).catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 2;
});
