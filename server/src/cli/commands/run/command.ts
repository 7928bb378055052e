import type { Command } from "commander";
import { DEFAULT_MAX_STEPS, DEFAULT_SEED } from "../../../explore/limits";
import { formatOption, wholeNumber } from "../options";
import { constOption, ghostOption } from "./options";
import type { RunCommandOptions } from "./run";

export function defineRun(obligo: Command): void {
  obligo
    .command("run")
    .description("run a program once, under a fair random scheduler")
    .argument("<file>", "a file, or - for standard input")
    .addOption(constOption())
    .option("--seed <number>", "picks the schedule; the same seed gives the same run", wholeNumber(0), DEFAULT_SEED)
    .option("--steps <number>", "stop after this many steps", wholeNumber(0), DEFAULT_MAX_STEPS)
    .addOption(ghostOption())
    .addOption(formatOption("text", "json", "dot"))
    .action(async (path: string, options: RunCommandOptions) => (await import("./run")).runFile(path, options));
}
