// `obligo fix`.

import type { Note } from "../../../ide/diagnostics";
import { type Input, inputsOf, namesSeveral, onlyInputOf, writeBack } from "../../files";
import { renderDiagnostics } from "../../output/render";
import { type FileResult, resultOfFailure, resultOfRefusal } from "../../output/results";
import { colorsFor, print, printError, printJson, visible } from "../../output/streams";
import { noteStatus, STATUS } from "../../status";
import type { Explanation } from "../../tasks/fix";
import { Runner } from "../../tasks/runner";

export interface FixOptions {
  readonly write?: true;
  readonly partial?: true;
  readonly format: "text" | "json";
  readonly budget?: number;
}

/** The result is that of the file as it is afterwards. */
interface Fixed extends FileResult {
  readonly changed: boolean;
  readonly stuck?: Explanation;
}

export async function fix(paths: readonly string[], options: FixOptions): Promise<void> {
  const { write, format, budget, partial } = options;
  const runner = new Runner("fix", { budget, partial }, namesSeveral(paths));
  const files: object[] = [];
  for (const input of write ? inputsOf(paths) : [onlyInputOf(paths, "Give --write for more.")]) {
    const writesFile = write && input.path !== "-";
    const fixed = await fixOne(input, runner, writesFile === true);
    if (!fixed.verified) noteStatus(STATUS.negativeVerdict);
    if (format === "json") files.push({ ...fixed, text: writesFile ? undefined : fixed.text });
    else if (writesFile) print(reportOn(fixed, "stdout"));
    else {
      // The text is printed even if it is unchanged, so that a pipe loses nothing.
      if (input.kind === "source") await writeBack({ ...input, path: "-" }, fixed.text ?? input.text);
      if (!fixed.verified) printError(reportOn(fixed, "stderr"));
    }
  }
  if (format === "json") printJson({ files });
}

async function fixOne(input: Input, runner: Runner<"fix">, writesFile: boolean): Promise<Fixed> {
  if (input.kind === "refusal") return { ...resultOfRefusal(input), changed: false };
  const ending = await runner.run(input);
  if ("failure" in ending)
    return { ...resultOfFailure(input.path, "The file is left as it was.", ending.failure), changed: false };
  const { before, begun, after = begun, stuck } = ending.result;
  const isKept = after?.text !== undefined && (!writesFile || (await writeBack(input, after.text)));
  return isKept ? { ...after, changed: after.text !== input.text, stuck } : { ...before, changed: false, stuck };
}

function reportOn(fixed: Fixed, stream: "stdout" | "stderr"): string {
  const colors = colorsFor(stream);
  const path = visible(fixed.path);
  const place = ({ range }: Partial<Note>): string =>
    range ? `${path}:${range.start.line + 1}:${range.start.character + 1}:` : `${path}:`;
  const { stuck } = fixed;
  const lines = [
    ...(stuck ? [`${colors.bold(place(stuck))} ${visible(stuck.message)}`] : []),
    ...(stuck?.exploration ? [visible(stuck.exploration.message)] : []),
    ...(stuck?.exploration?.schedule ?? []).map((step) => `  ${colors.dim(place(step))} ${visible(step.message)}`),
    fixed.verified
      ? `${path}: ${colors.green(fixed.changed ? "proof completed" : "already verified")}`
      : `${path}: ${colors.red("not verified")}, ${fixed.changed ? "with the start of a proof" : "and left as it was"}`,
  ];
  // A program that ended well in every run is not shown as a list of errors: they only say that it has no proof yet.
  const isMerelyUnproved = stuck?.isMissing && stuck.exploration?.schedule.length === 0;
  return `${isMerelyUnproved ? "" : renderDiagnostics(fixed, colors)}${lines.join("\n")}\n`;
}
