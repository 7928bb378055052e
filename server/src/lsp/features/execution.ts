// Running and exploring a document for the user.

import { ErrorCodes, RequestType, ResponseError } from "vscode-languageserver";
import { ConstantError } from "../../explore/constants";
import { explore } from "../../explore/explore";
import type { ExploreOptions, Run } from "../../explore/results";
import { run } from "../../explore/run";
import { summaryOfExploration, summaryOfRun } from "../../explore/wording";
import { traceModelOf } from "../../ide/panel/trace";
import type { OpenDocument } from "../document";
import { EXPLORE_REQUEST, type ExecutionResult, type ExploreParams, RUN_REQUEST, type RunParams } from "../protocol";
import { type Feature, onDocument, type RequestContext } from "./feature";

export const execution: Feature = {
  capabilities: () => ({}),
  handlers: [
    onDocument(new RequestType<RunParams, ExecutionResult, void>(RUN_REQUEST), runDocument, "explore"),
    onDocument(new RequestType<ExploreParams, ExecutionResult, void>(EXPLORE_REQUEST), exploreDocument, "explore"),
  ],
};

const VERDICT_OF_OUTCOME: Readonly<Record<Run["outcome"], ExecutionResult["verdict"]>> = {
  terminated: "terminates",
  deadlocked: "diverges",
  failed: "fails",
  stuck: "fails",
  unknown: "unknown",
  invalid: "invalid",
};

async function runDocument(
  params: RunParams,
  document: OpenDocument,
  context: RequestContext,
): Promise<ExecutionResult> {
  const options = {
    constants: params.constants,
    ghost: params.ghost === true,
    seed: wholeNumber("seed", params.seed, 0),
    maxSteps: wholeNumber("steps", params.steps, 1),
  };
  context.progress("Running");
  const result = await withValidConstants(() => run(document.program, options));
  const verdict = VERDICT_OF_OUTCOME[result.outcome];
  return {
    version: document.version,
    verdict,
    summary: summaryOfRun(result),
    trace: traceModelOf(result, document.lines, document.program),
  };
}

async function exploreDocument(
  params: ExploreParams,
  document: OpenDocument,
  context: RequestContext,
): Promise<ExecutionResult> {
  const options: ExploreOptions = {
    constants: params.constants,
    ghost: params.ghost === true,
    maxStates: wholeNumber("maxStates", params.maxStates, 1),
    signal: context.signal,
    // How many states there are is not known before the end, so there is no percentage.
    onProgress: ({ states }) => context.progress(`Exploring: ${states.toLocaleString("en")} states`),
  };
  context.progress("Exploring");
  const result = await withValidConstants(() => explore(document.program, options));
  const summary = summaryOfExploration(result);
  return {
    version: document.version,
    verdict: result.verdict,
    summary,
    trace: traceModelOf(result, document.lines, document.program),
  };
}

function wholeNumber(name: string, value: number | undefined, least: number): number | undefined {
  if (value === undefined || value === null) return undefined;
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw new ResponseError(ErrorCodes.InvalidParams, `\`${name}\` must be a whole number, ${least} or more.`);
}

async function withValidConstants<Result>(work: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof ConstantError ? new ResponseError(ErrorCodes.InvalidParams, error.message) : error;
  }
}
