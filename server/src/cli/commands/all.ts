import type { Command } from "commander";
import { defineCheck } from "./check/command";
import { defineDecide } from "./decide/command";
import { defineExplore } from "./explore/command";
import { defineFix } from "./fix/command";
import { defineFmt } from "./fmt/command";
import { defineLsp } from "./lsp";
import { defineProof } from "./proof/command";
import { defineRun } from "./run/command";
import { defineTasks } from "./tasks";

/** Every command, in the order of `--help`. Each only declares itself here, and imports its work when it is called. */
export const COMMANDS: readonly ((obligo: Command) => void)[] = [
  // One line for each.
  defineCheck,
  defineDecide,
  defineFix,
  defineFmt,
  defineProof,
  defineRun,
  defineExplore,
  defineLsp,
  defineTasks,
];
