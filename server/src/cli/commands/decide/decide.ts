// `obligo decide`.

import type { AnswerKind } from "../../../ide/outcome";
import { Lines } from "../../../syntax/lines";
import { type Input, inputsOf, namesSeveral, writeBack } from "../../files";
import { renderDiagnostics } from "../../output/render";
import { type FileResult, resultOfFailure, resultOfRefusal } from "../../output/results";
import { colorsFor, complain, print, printError, printJson, visible } from "../../output/streams";
import { noteStatus, STATUS, type Status, WrongCall } from "../../status";
import type { DecideFileOptions, Decision } from "../../tasks/decide";
import { Runner } from "../../tasks/runner";
import { checkDeclared, type JsonEntry, printAsJson, tableOf } from "../explore/explore";

export interface DecideOptions extends DecideFileOptions {
  readonly format: "text" | "json" | "sarif";
}

const LOOKS: Readonly<Record<AnswerKind, { readonly status: Status; readonly color: "green" | "red" | "yellow" }>> = {
  proved: { status: STATUS.success, color: "green" },
  diverges: { status: STATUS.negativeVerdict, color: "red" },
  fails: { status: STATUS.negativeVerdict, color: "red" },
  invalid: { status: STATUS.negativeVerdict, color: "red" },
  bounded: { status: STATUS.noVerdict, color: "yellow" },
  unknown: { status: STATUS.noVerdict, color: "yellow" },
};

export async function decide(paths: readonly string[], options: DecideOptions): Promise<void> {
  const { write, const: given = [], format } = options;
  const printsProgram = write && paths.includes("-");
  if (printsProgram && (format !== "text" || paths.length > 1)) {
    throw new WrongCall("`--write -` prints the program, so it goes with no other path and no `--format`.");
  }
  const inputs = given.length > 0 ? [...inputsOf(paths)] : inputsOf(paths);
  const names = given.map(([name]) => name);
  if (Array.isArray(inputs)) checkDeclared(names, inputs);

  const runner = new Runner("decide", options, namesSeveral(paths));
  const decisions: Decision[] = [];
  for (const input of inputs) {
    const decision = await decideOne(input, runner, write === true);
    noteStatus(LOOKS[decision.answer].status);
    if (printsProgram) printError(textOf(decision, "stderr"));
    else if (format === "text") print(textOf(decision, "stdout"));
    decisions.push(format === "json" ? decision : { ...decision, trace: undefined });
  }
  if (format === "json") printAsJson(decisions.map(jsonOf));
  else if (format === "sarif") printJson((await import("../../output/sarif/log")).sarifOf(decisions));
  else if (decisions.length > 1) print(`\n${tallyOf(decisions)}\n`);
}

async function decideOne(input: Input, runner: Runner<"decide">, write: boolean): Promise<Decision> {
  if (input.kind === "refusal") return without("invalid", "the file was not read", resultOfRefusal(input));
  const { path, text } = input;
  const ending = await runner.run(input);
  const result = "result" in ending ? ending.result : undefined;
  const decision = result && "answer" in result ? result : undefined;
  // A pipe gets the text even if it is unchanged, so that it loses nothing.
  const isKept = !write || (await writeBack(input, decision?.text ?? text));
  if (decision) return isKept ? decision : { ...decision, text, verified: false, diagnostics: [] };

  if ("failure" in ending)
    return without("unknown", "Obligo itself failed", resultOfFailure(path, "There is no answer.", ending.failure));
  if (result && "misfit" in result) complain(`${path}: ${result.misfit}`);
  noteStatus(STATUS.wrongCall);
  return without("unknown", "a `--const` does not fit it", { path, text: undefined, verified: false, diagnostics: [] });
}

function without(answer: "invalid" | "unknown", why: string, result: FileResult): Decision {
  return { ...result, answer, inferred: false, headline: `No answer: ${why}`, constants: {} };
}

function jsonOf({ path, text, answer, inferred, constants, trace, diagnostics }: Decision): JsonEntry {
  const fields = { path, answer, inferred, constants, diagnostics };
  return { fields, trace: trace && { ...trace, lines: new Lines(text ?? "") } };
}

function textOf(decision: Decision, stream: "stdout" | "stderr"): string {
  const { path, text = "", answer, inferred, verified, headline, detail, trace, diagnostics } = decision;
  const colors = colorsFor(stream);
  const proof = !inferred ? "" : verified ? ", and written" : ". `--write` writes it";
  const heading = `${colors.bold(`${visible(path)}: ${colors[LOOKS[answer].color](answer)}.`)} ${visible(headline)}${proof}.\n`;
  const table = trace && trace.initial.poolSize > 0 ? `\n${tableOf(trace, new Lines(text))}\n` : "";
  // The first diagnostic is the answer, of which the heading and the table have said all but the detail.
  const isLed = detail && answer !== "proved" && answer !== "invalid";
  const shown = diagnostics.map((it, index) => (isLed && index === 0 ? { ...it, message: detail, related: [] } : it));
  return heading + table + renderDiagnostics({ ...decision, diagnostics: shown }, colors);
}

function tallyOf(decisions: readonly Decision[]): string {
  const counts = Object.keys(LOOKS).flatMap((kind) => {
    const count = decisions.filter(({ answer }) => answer === kind).length;
    return count === 0 ? [] : `${kind} ${count}`;
  });
  return `${decisions.length} files: ${counts.join(", ")}.`;
}
