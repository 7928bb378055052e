import { loadProgram } from "../../../resolve/load";
import { format } from "../../../syntax/format";
import { type Input, inputsOf, onlyInputOf, writeBack } from "../../files";
import { renderDiagnostics } from "../../output/render";
import { type FileResult, resultOf, resultOfRefusal } from "../../output/results";
import { colorsFor, print, printError, visible } from "../../output/streams";
import { noteStatus, STATUS } from "../../status";

export interface FmtOptions {
  readonly write?: true;
  readonly check?: true;
}

export async function fmt(paths: readonly string[], { write, check }: FmtOptions): Promise<void> {
  const inputs = write || check ? inputsOf(paths) : [onlyInputOf(paths, "Give --write or --check for more.")];
  for (const input of inputs) {
    const formatted = formattedText(input);
    if (formatted === undefined || input.kind === "refusal") continue;
    if (!check) await writeBack(write ? input : { ...input, path: "-" }, formatted);
    else if (formatted !== input.text) {
      print(`${visible(input.path)}: not formatted\n`);
      noteStatus(STATUS.negativeVerdict);
    }
  }
}

/** If there is none, it says why. */
function formattedText(input: Input): string | undefined {
  if (input.kind === "refusal") return refuse(resultOfRefusal(input));
  const program = loadProgram(input.text);
  return (
    format(program.file) ?? refuse(resultOf(input.path, { program, problems: program.file.problems, verified: false }))
  );
}

function refuse(result: FileResult): undefined {
  printError(renderDiagnostics(result, colorsFor("stderr")));
  noteStatus(STATUS.negativeVerdict);
  return undefined;
}
