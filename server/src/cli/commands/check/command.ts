import type { Command } from "commander";
import { budgetOption, formatOption, PATHS_HELP } from "../options";
import type { CheckOptions } from "./check";

export function defineCheck(obligo: Command): void {
  obligo
    .command("check")
    .description("verify programs")
    .argument("<paths...>", PATHS_HELP)
    .addOption(formatOption("text", "json", "sarif"))
    .addOption(budgetOption())
    .action(async (paths: string[], options: CheckOptions) => (await import("./check")).check(paths, options));
}
