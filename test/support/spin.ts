// Asks Spin about a model from promela.ts.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

export interface Question {
  /** Which program of the model. */
  readonly program?: number;
  /** Whether a run can be endless under weak fairness, or whether one can fail. */
  readonly about: "cycles" | "failures";
  readonly hashBits?: number;
}

/** Partial order reduction is on by default, but does not allow for `provided`. */
export function isReduced(model: string): boolean {
  return !model.includes("provided");
}

/** Spin's first two stages. */
export function buildVerifier(folder: string, model: string, ...options: string[]): void {
  writeFileSync(join(folder, "model.pml"), model);
  execFileSync("spin", ["-a", "model.pml"], { cwd: folder });
  const reduction = isReduced(model) ? [] : ["-DNOREDUCE"];
  const flags = [...options, "-w", "-DNP", "-DNFAIR=3", "-DVECTORSZ=4096", ...reduction];
  execFileSync("gcc", [...flags, "-o", "pan", "pan.c"], { cwd: folder });
}

export function askVerifier(
  folder: string,
  { program = 0, about, hashBits = 18 }: Question,
): { found: boolean; states: number } {
  const env = { ...process.env, PROGRAM: String(program), CYCLES: about === "cycles" ? "1" : "0" };
  const flags = ["-l", "-n", "-m100000", `-w${hashBits}`, ...(about === "cycles" ? ["-f", "-A"] : [])];
  const output = execFileSync(join(folder, "pan"), flags, { cwd: folder, env, encoding: "utf8" });
  const found = (about === "cycles" ? /non-progress cycle \(at depth/ : /assertion violated +0 /).test(output);
  const isComplete = /errors: 0/.test(output) && !/too small|not completed/.test(output);
  if (!found && !isComplete) throw new Error(`Spin gave no verdict:\n${output}`);
  return { found, states: Number(/(\S+) states, stored/.exec(output)?.[1]) };
}
