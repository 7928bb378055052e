import type { Command } from "commander";
import { DEFAULT_MAX_STATES } from "../../../explore/limits";
import { formatOption, PATHS_HELP, wholeNumber } from "../options";
import { constOption, ghostOption } from "../run/options";
import type { ExploreCommandOptions } from "./explore";

export function defineExplore(obligo: Command): void {
  obligo
    .command("explore")
    .description("try all schedules, and show one that fails or never ends")
    .argument("<paths...>", PATHS_HELP)
    .addOption(constOption())
    .option("--max-states <number>", "give up with `unknown` past this many states", wholeNumber(1), DEFAULT_MAX_STATES)
    .addOption(ghostOption())
    .addOption(formatOption("text", "json"))
    .action(async (paths: string[], options: ExploreCommandOptions) =>
      (await import("./explore")).exploreFiles(paths, options),
    );
}
