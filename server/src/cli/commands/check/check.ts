import type { Code } from "../../../syntax/problem";
import { inputsOf, namesSeveral, type Source } from "../../files";
import { renderDiagnostics } from "../../output/render";
import { type FileResult, jsonOf, resultOfFailure, resultOfRefusal } from "../../output/results";
import { colorsFor, print, printJson, visible } from "../../output/streams";
import { noteStatus, STATUS } from "../../status";
import { Runner } from "../../tasks/runner";

export interface CheckOptions {
  readonly format: "text" | "json" | "sarif";
  readonly budget?: number;
}

export async function check(paths: readonly string[], { format, budget }: CheckOptions): Promise<void> {
  const runner = new Runner("check", { budget }, namesSeveral(paths));
  const results: FileResult[] = [];
  for (const input of inputsOf(paths)) {
    const result = input.kind === "source" ? await checkSource(input, runner) : resultOfRefusal(input);
    if (!result.verified) noteStatus(STATUS.negativeVerdict);
    if (format === "text") print(textOf(result));
    // SARIF's fingerprints are made from the text.
    results.push(format === "sarif" && result.diagnostics.length > 0 ? result : { ...result, text: undefined });
  }
  if (format === "json") printJson(jsonOf(results));
  else if (format === "sarif") printJson((await import("../../output/sarif/log")).sarifOf(results));
  else print(endingOf(results));
}

async function checkSource(source: Source, runner: Runner<"check">): Promise<FileResult> {
  const ending = await runner.run(source);
  return "result" in ending ? ending.result : resultOfFailure(source.path, "The file is not verified.", ending.failure);
}

function endingOf(results: readonly FileResult[]): string {
  const failed = results.filter(({ verified }) => !verified);
  const count = results.length > 1 ? `\n${results.length - failed.length} of ${results.length} files verified.\n` : "";
  const [first] = failed.filter(({ diagnostics }) => !diagnostics.some(({ code }) => UNDECIDABLE.includes(code)));
  if (!first) return count;
  const call = `obligo decide ${visible(shellWord(first.path))}`;
  return `${count}Does it end? To look for a proof, or for a schedule that goes wrong, run: ${call}\n`;
}

/** Such a file never became a program. */
const UNDECIDABLE: readonly string[] = ["unreadable-file", "limit-exceeded"] satisfies Code[];

function shellWord(path: string): string {
  const word = /^-./.test(path) ? `./${path}` : path;
  if (/^[\p{L}\p{N}_./:@+,-]+$/u.test(word)) return word;
  return process.platform === "win32" ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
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
