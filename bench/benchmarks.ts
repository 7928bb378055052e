import type { Benchmark } from "./benchmark";
import { dafny, growth, scale, startUp } from "./command";
import { deletions } from "./deletions";
import { mainEdit, procedureEdit, serverEdit } from "./edits";
import { hover } from "./hover";
import { classics, unseen } from "./inference";
import { memory } from "./memory";
import { parsing } from "./parse";
import { cold, proofEdit, slips } from "./proofs";
import { queries } from "./queries";
import { spin } from "./spin";
import { synthesis } from "./synthesis";

/** Every benchmark, in the order in which they run. */
export const BENCHMARKS: readonly Benchmark[] = [
  // One line for each.
  procedureEdit,
  mainEdit,
  serverEdit,
  proofEdit,
  hover,
  startUp,
  cold,
  slips,
  dafny,
  scale,
  growth,
  memory,
  parsing,
  queries,
  spin,
  classics,
  unseen,
  synthesis,
  deletions,
];
