import type { Command } from "commander";
import { formatOption, wholeNumber } from "./options";
import type { ProofOptions } from "./proof";

export function defineProof(obligo: Command): void {
  obligo
    .command("proof")
    .description("print the full outline of a proof, with the rule used at each step")
    .argument("<file>", "a program, or - for standard input")
    .addOption(formatOption("text", "latex", "json"))
    .option("--budget <units>", "the solver's work for each goal, in its resource units", wholeNumber(1))
    .action(async (path: string, options: ProofOptions) => (await import("./proof")).proof(path, options));
}
