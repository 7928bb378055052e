// The work on one file, which may run in a thread apart. So what goes in and comes out is plain data.

import { Verifier } from "../../explain/verifier";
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
