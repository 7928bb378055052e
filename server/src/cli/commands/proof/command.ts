import type { Command } from "commander";
import { budgetOption, formatOption } from "../options";
import type { ProofOptions } from "./proof";

export function defineProof(obligo: Command): void {
  obligo
    .command("proof")
    .description("print the full outline of a proof, with the rule used at each step")
    .argument("<file>", "a program, or - for standard input")
    .addOption(formatOption("text", "latex", "json", "coq"))
    .addOption(budgetOption())
    .action(async (path: string, options: ProofOptions) => (await import("./proof")).proof(path, options));
}
