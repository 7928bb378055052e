// `obligo fix`.

import { Verifier } from "../../../explain/verifier";
import { diagnose } from "../../../explore/diagnose";
import type { Stuck } from "../../../fixes/stuck";
import { fileDiagnostic, type Note, rangeIn } from "../../../ide/diagnostics";
import { completeProof } from "../../../infer/complete";
import { loadProgram } from "../../../resolve/load";
import type { Program } from "../../../resolve/program";
import { Lines } from "../../../syntax/lines";
import { commandEngine } from "../../engine";
import { type Input, inputsOf, onlyInputOf, writeBack } from "../../files";
import { startProgress } from "../../output/progress";
import { renderDiagnostics } from "../../output/render";
import { type FileResult, resultOf, resultOfRefusal } from "../../output/results";
import { colorsFor, print, printError, printJson, visible } from "../../output/streams";
import { noteStatus, STATUS } from "../../status";

export interface FixOptions {
  readonly write?: true;
  readonly format: "text" | "json";
  readonly budget?: number;
}

/** The result is that of the file as it is afterwards. */
interface Fixed extends FileResult {
  readonly changed: boolean;
  readonly stuck?: Explanation;
}

interface Explanation extends Partial<Note> {
  readonly message: string;
  /** What a small search through the schedules found, and the schedule if it diverges or fails. */
  readonly exploration?: { readonly verdict: string; readonly message: string; readonly schedule: readonly Note[] };
}

export async function fix(paths: readonly string[], options: FixOptions): Promise<void> {
  const { write, format, budget } = options;
  const verifier = new Verifier(commandEngine(), { budget });
  const files: object[] = [];
  for (const input of write ? inputsOf(paths) : [onlyInputOf(paths, "Give --write for more.")]) {
    const writesFile = write && input.path !== "-";
    const fixed = await fixOne(input, verifier, writesFile === true);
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

async function fixOne(input: Input, verifier: Verifier, writesFile: boolean): Promise<Fixed> {
  if (input.kind === "refusal") return { ...resultOfRefusal(input), changed: false };
  const { path, text } = input;
  const progress = await startProgress(path, "candidates checked");
  try {
    const program = loadProgram(text);
    const completion = await completeProof(program, verifier, undefined, { onProgress: progress.update });
    progress.stop();
    if (completion.kind === "proved") {
      const proved = completion.report.program.file.text;
      const isKept = !writesFile || (await writeBack(input, proved));
      if (isKept) return { ...resultOf(path, completion.report), changed: proved !== text };
    }
    const stuck = completion.kind === "stuck" ? await explain(program, completion) : undefined;
    return { ...resultOf(path, await verifier.verify(program)), changed: false, stuck };
  } catch (error) {
    // The other files are still handled.
    const diagnostics = [fileDiagnostic("internal-error", `The file is left as it was. Obligo failed (${error}).`)];
    return { path, text: undefined, verified: false, diagnostics, changed: false };
  } finally {
    progress.stop();
  }
}

async function explain(program: Program, { reason, at }: Stuck): Promise<Explanation> {
  const lines = new Lines(program.file.text);
  const stuck = { message: reason, range: at && rangeIn(lines, program.span(at)) };
  const { verdict, message, schedule } = await diagnose(program);
  if (message === undefined) return stuck;
  const steps = schedule.map((step) => ({ message: step.message, range: rangeIn(lines, step.span) }));
  return { ...stuck, exploration: { verdict, message, schedule: steps } };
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
      : `${path}: ${colors.red("not verified")}, and left as it was`,
  ];
  return `${renderDiagnostics(fixed, colors)}${lines.join("\n")}\n`;
}
