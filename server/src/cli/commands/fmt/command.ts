import { type Command, Option } from "commander";
import { PATHS_HELP } from "../options";
import type { FmtOptions } from "./fmt";

export function defineFmt(obligo: Command): void {
  obligo
    .command("fmt")
    .description("format programs; with neither option, print one file formatted")
    .argument("<paths...>", PATHS_HELP)
    .addOption(new Option("--write", "format the files in place").conflicts("check"))
    .option("--check", "name the files that are not formatted, and change nothing")
    .action(async (paths: string[], options: FmtOptions) => (await import("./fmt")).fmt(paths, options));
}
