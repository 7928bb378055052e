// `npm run bench [-- ARGUMENT…]`: installs the tools that Obligo is timed beside, builds, and runs the benchmarks.

import { join } from "node:path";
import { build } from "./build";
import { ROOT, runLast, runScript } from "./shell";
import { BENCH_TOOLS, provide } from "./system-packages";

runScript(async () => {
  provide(BENCH_TOOLS);
  await build();
  runLast(["--import", "tsx", join(ROOT, "bench/main.ts")]);
});
