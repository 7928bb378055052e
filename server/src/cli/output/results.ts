import { capped } from "../../files/capped";
import type { AnswerDiagnostic } from "../../ide/answer";
import { diagnosticOf, fileDiagnostic } from "../../ide/diagnostics";
import type { Program } from "../../resolve/program";
import { Lines } from "../../syntax/lines";
import type { Problem } from "../../syntax/problem";
import type { Refusal } from "../files";

/** What the command says of one file. */
export interface FileResult {
  readonly path: string;
  /** Missing if the file was not read. */
  readonly text: string | undefined;
  readonly verified: boolean;
  readonly diagnostics: readonly AnswerDiagnostic[];
}

/** A verifier's report will do for `outcome`. */
export function resultOf(
  path: string,
  outcome: { readonly program: Program; readonly problems: readonly Problem[]; readonly verified: boolean },
): FileResult {
  const { program, problems, verified } = outcome;
  const lines = new Lines(program.file.text);
  const diagnostics = capped(problems).map((problem) => diagnosticOf(problem, program, lines));
  return { path, text: program.file.text, verified, diagnostics };
}

export function resultOfRefusal({ path, code, message }: Refusal): FileResult {
  return { path, text: undefined, verified: false, diagnostics: [fileDiagnostic(code, message)] };
}

/** The object that `--format json` prints. */
export function jsonOf(results: readonly FileResult[]): { files: Omit<FileResult, "text">[] } {
  return { files: results.map(({ path, verified, diagnostics }) => ({ path, verified, diagnostics })) };
}

/** `consequence` is a sentence, and `failure` a clause about Obligo itself. */
export function resultOfFailure(path: string, consequence: string, failure: string): FileResult {
  const diagnostics = [fileDiagnostic("internal-error", `${consequence} Obligo ${failure}.`)];
  return { path, text: undefined, verified: false, diagnostics };
}
