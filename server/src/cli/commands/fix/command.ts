import type { Command } from "commander";
import { budgetOption, formatOption, PATHS_HELP } from "../options";
import type { FixOptions } from "./fix";

export function defineFix(obligo: Command): void {
  obligo
    .command("fix")
    .description("complete proofs, changing annotations only")
    .argument("<paths...>", PATHS_HELP)
    .option("--write", "change the files, instead of printing the result for one")
    .option("--partial", "where no proof is found, give the part of one that was")
    .addOption(formatOption("text", "json"))
    .addOption(budgetOption())
    .action(async (paths: string[], options: FixOptions) => (await import("./fix")).fix(paths, options));
}
