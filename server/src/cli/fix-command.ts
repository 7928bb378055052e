import type { Command } from "commander";
import type { FixOptions } from "./fix";
import { formatOption, PATHS_HELP, wholeNumber } from "./options";

export function defineFix(obligo: Command): void {
  obligo
    .command("fix")
    .description("complete proofs, changing annotations only")
    .argument("<paths...>", PATHS_HELP)
    .option("--write", "change the files, instead of printing the result for one")
    .addOption(formatOption("text", "json"))
    .option("--budget <units>", "the solver's work for each goal, in its resource units", wholeNumber(1))
    .action(async (paths: string[], options: FixOptions) => (await import("./fix")).fix(paths, options));
}
