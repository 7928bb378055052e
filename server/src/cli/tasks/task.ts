// The work on one file, which may run in a thread apart. So what goes in and comes out is plain data.

import { Verifier } from "../../explain/verifier";
import type { Constants } from "../../explore/results";
import type { Program } from "../../resolve/program";
import type { SemanticsOptions } from "../commands/run/options";
import { commandEngine } from "../engine";
import type { Source } from "../files";
import type { Progress } from "../output/progress";

export type Task<Options, Result> = (source: Source, options: Options, update: Progress["update"]) => Promise<Result>;

let verifier: Verifier | undefined;

/** One for the thread, so that the files share a solver. A command has one budget. */
export function verifierFor(budget: number | undefined): Verifier {
  verifier ??= new Verifier(commandEngine(), { budget });
  return verifier;
}

/** Why a file cannot take a constant that was given. */
export interface Misfit {
  readonly misfit: string;
}

/** Among several files, a constant is for those that have it. */
export function constantsFor(program: Program, given: SemanticsOptions["const"] = []): Constants {
  return Object.fromEntries(given.filter(([name]) => program.globals.get(name)?.kind === "const"));
}
