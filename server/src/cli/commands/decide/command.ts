import type { Command } from "commander";
import { budgetOption, formatOption, PATHS_HELP } from "../options";
import { constOption } from "../run/options";
import type { DecideOptions } from "./decide";

export function defineDecide(obligo: Command): void {
  obligo
    .command("decide")
    .description("say whether programs end: find a proof, or a schedule that fails or never ends")
    .argument("<paths...>", PATHS_HELP)
    .option("--write", "write the proofs that are found into the files")
    .addOption(constOption())
    .addOption(formatOption("text", "json", "sarif"))
    .addOption(budgetOption())
    .action(async (paths: string[], options: DecideOptions) => (await import("./decide")).decide(paths, options));
}
