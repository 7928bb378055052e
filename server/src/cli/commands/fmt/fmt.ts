import { type Input, inputsOf, namesSeveral, onlyInputOf, writeBack } from "../../files";
import { renderDiagnostics } from "../../output/render";
import { type FileResult, resultOfFailure, resultOfRefusal } from "../../output/results";
import { colorsFor, print, printError, visible } from "../../output/streams";
import { noteStatus, STATUS } from "../../status";
import { Runner } from "../../tasks/runner";

export interface FmtOptions {
  readonly write?: true;
  readonly check?: true;
}

export async function fmt(paths: readonly string[], { write, check }: FmtOptions): Promise<void> {
  const inputs = write || check ? inputsOf(paths) : [onlyInputOf(paths, "Give --write or --check for more.")];
  const runner = new Runner("fmt", undefined, namesSeveral(paths));
  for (const input of inputs) {
    const formatted = await formattedText(input, runner);
    if (formatted === undefined || input.kind === "refusal") continue;
    if (!check) await writeBack(write ? input : { ...input, path: "-" }, formatted);
    else if (formatted !== input.text) {
      print(`${visible(input.path)}: not formatted\n`);
      noteStatus(STATUS.negativeVerdict);
    }
  }
}

/** If there is none, it says why. */
async function formattedText(input: Input, runner: Runner<"fmt">): Promise<string | undefined> {
  if (input.kind === "refusal") return refuse(resultOfRefusal(input));
  const ending = await runner.run(input);
  if ("failure" in ending) return refuse(resultOfFailure(input.path, "The file is left as it was.", ending.failure));
  return typeof ending.result === "string" ? ending.result : refuse(ending.result);
}

function refuse(result: FileResult): undefined {
  printError(renderDiagnostics(result, colorsFor("stderr")));
  noteStatus(STATUS.negativeVerdict);
  return undefined;
}
