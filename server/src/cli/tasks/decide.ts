import { ConstantError, ConstantTable } from "../../explore/constants";
import type { Constants, Trace } from "../../explore/results";
import { invaliditiesOf } from "../../explore/validity";
import { verifyByUnit } from "../../ide/analysis";
import { type Answer, answerOf, diagnosticOfAnswer, plainAnswerOf } from "../../ide/answer";
import type { AnswerKind } from "../../ide/outcome";
import { unwrittenAmong } from "../../ide/unwritten";
import { loadProgram } from "../../resolve/load";
import type { Report } from "../../solver/report";
import { Lines } from "../../syntax/lines";
import { isError } from "../../syntax/problem";
import type { SemanticsOptions } from "../commands/run/options";
import { type FileResult, resultOf } from "../output/results";
import { constantsFor, type Misfit, type Task, verifierFor } from "./task";

export interface DecideFileOptions extends Pick<SemanticsOptions, "const"> {
  readonly write?: true;
  readonly budget?: number;
}

/** The text and its diagnostics are those of the file as it will be: with `write`, they may hold a new proof. */
export interface Decision extends FileResult {
  readonly answer: AnswerKind;
  readonly inferred: boolean;
  readonly headline: string;
  readonly detail?: string;
  readonly constants: Constants;
  readonly trace?: Trace | undefined;
}

const UNITS = { exploring: "states", proving: "candidates checked", "exploring further": "states" } as const;

export const decideFile: Task<DecideFileOptions, Decision | Misfit> = async (
  { path, text },
  { write, const: given, budget },
  update,
) => {
  const program = loadProgram(text);
  const constants = constantsFor(program, given);
  try {
    // Also for a file that turns out to need no exploring.
    if (invaliditiesOf(program).length === 0) new ConstantTable(program).read(constants);
  } catch (error) {
    if (error instanceof ConstantError) return { misfit: error.message };
    throw error;
  }
  const verifier = verifierFor(budget);
  const report = await verifyByUnit(program, verifier, update);
  const answer =
    plainAnswerOf(report) ??
    (await answerOf(program, verifier, {
      constants,
      onProgress: ({ stage, done, total }) => update(done, total, UNITS[stage]),
    }));
  const exploration = "exploration" in answer ? answer.exploration : undefined;
  return {
    ...(write && answer.answer === "proved" ? resultOf(path, answer.report) : ledBy(answer, path, report)),
    answer: answer.answer,
    inferred: answer.answer === "proved" && answer.inferred,
    headline: answer.headline,
    detail: answer.detail,
    constants: exploration?.constants ?? {},
    trace: exploration?.trace,
  };
};

/** The errors of a proof that the search can mend, or that is not written yet, are left to `check`. */
function ledBy(answer: Answer, path: string, report: Report): FileResult {
  const { program, problems } = report;
  if (answer.answer === "proved") return resultOf(path, { ...report, problems: problems.filter((it) => !isError(it)) });
  const unwritten = unwrittenAmong(problems, program);
  const result = resultOf(path, { ...report, problems: problems.filter((problem) => !unwritten.has(problem)) });
  const error = problems.find(isError);
  const lead = diagnosticOfAnswer(answer, program, new Lines(program.file.text), error && program.span(error.at));
  return lead ? { ...result, diagnostics: [lead, ...result.diagnostics] } : result;
}
