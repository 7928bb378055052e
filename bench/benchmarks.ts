import type { Benchmark } from "./benchmark";
import { dafny, scale, startUp } from "./command";
import { deletions } from "./deletions";
import { mainEdit, procedureEdit, serverEdit } from "./edits";
import { hover } from "./hover";
import { memory } from "./memory";
import { parsing } from "./parse";
import { queries } from "./queries";
import { spin } from "./spin";
import { synthesis } from "./synthesis";

/** Every benchmark, in the order in which they run. */
export const BENCHMARKS: readonly Benchmark[] = [
  // One line for each.
  procedureEdit,
  mainEdit,
  serverEdit,
  hover,
  startUp,
  dafny,
  scale,
  memory,
  parsing,
  queries,
  spin,
  synthesis,
  deletions,
];
