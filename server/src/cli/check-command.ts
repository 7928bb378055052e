import type { Command } from "commander";
import type { CheckOptions } from "./check";
import { budgetOption, formatOption, PATHS_HELP } from "./options";

export function defineCheck(obligo: Command): void {
  obligo
    .command("check")
    .description("verify programs")
    .argument("<paths...>", PATHS_HELP)
    .addOption(formatOption("text", "json", "sarif"))
    .addOption(budgetOption())
    .action(async (paths: string[], options: CheckOptions) => (await import("./check")).check(paths, options));
}
