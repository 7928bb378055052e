import type { Benchmark } from "./benchmark";

/** Every benchmark, in the order in which they run. */
export const BENCHMARKS: readonly Benchmark[] = [
  // One line for each.
];
