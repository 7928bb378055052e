import { Verifier } from "../../../explain/verifier";
import { verifyByUnit } from "../../../ide/analysis";
import { fileDiagnostic } from "../../../ide/diagnostics";
import { loadProgram } from "../../../resolve/load";
import { commandEngine } from "../../engine";
import { inputsOf, type Source } from "../../files";
import { startProgress } from "../../output/progress";
import { renderDiagnostics } from "../../output/render";
import { type FileResult, jsonOf, resultOf, resultOfRefusal } from "../../output/results";
import { colorsFor, print, printJson, visible } from "../../output/streams";
import { noteStatus, STATUS } from "../../status";

export interface CheckOptions {
  readonly format: "text" | "json" | "sarif";
  readonly budget?: number;
}

export async function check(paths: readonly string[], { format, budget }: CheckOptions): Promise<void> {
  const verifier = new Verifier(commandEngine(), { budget });
  const results: FileResult[] = [];
  for (const input of inputsOf(paths)) {
    const result = input.kind === "source" ? await checkSource(input, verifier) : resultOfRefusal(input);
    if (!result.verified) noteStatus(STATUS.negativeVerdict);
    if (format === "text") print(textOf(result));
    results.push({ ...result, text: undefined });
  }
  if (format === "json") printJson(jsonOf(results));
  else if (format === "sarif") printJson((await import("../../output/sarif")).sarifOf(results));
  else if (results.length > 1)
    print(`\n${results.filter((result) => result.verified).length} of ${results.length} files verified.\n`);
}

async function checkSource({ path, text }: Source, verifier: Verifier): Promise<FileResult> {
  const progress = await startProgress(path, "parts checked");
  try {
    return resultOf(path, await verifyByUnit(loadProgram(text), verifier, progress.update));
  } catch (error) {
    // The other files are still checked.
    const diagnostics = [
      fileDiagnostic("internal-error", `The file is not verified. Obligo failed (${String(error)}).`),
    ];
    return { path, text: undefined, verified: false, diagnostics };
  } finally {
    progress.stop();
  }
}

function textOf(result: FileResult): string {
  const colors = colorsFor("stdout");
  const counts = (["error", "warning"] as const).flatMap((severity) => {
    const count = result.diagnostics.filter((diagnostic) => diagnostic.severity === severity).length;
    return count === 0 ? [] : `${count} ${severity}${count === 1 ? "" : "s"}`;
  });
  const verdict = result.verified ? colors.green("verified") : colors.red("not verified");
  return `${renderDiagnostics(result, colors)}${visible(result.path)}: ${verdict}${counts.length > 0 ? ` (${counts.join(", ")})` : ""}\n`;
}
