import type { Command } from "commander";
import type { CheckOptions } from "./check";
import { formatOption, PATHS_HELP, wholeNumber } from "./options";

export function defineCheck(obligo: Command): void {
  obligo
    .command("check")
    .description("verify programs")
    .argument("<paths...>", PATHS_HELP)
    .addOption(formatOption("text", "json", "sarif"))
    .option("--budget <units>", "the solver's work for each goal, in its resource units", wholeNumber(1))
    .action(async (paths: string[], options: CheckOptions) => (await import("./check")).check(paths, options));
}
