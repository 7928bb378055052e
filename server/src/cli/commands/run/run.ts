// `obligo run`. Steps are printed as they are taken, so a long run takes no more memory than a short one's table.

import { ConstantError } from "../../../explore/constants";
import { dotOf, orderGraphOf } from "../../../explore/graph";
import type { Run, Snapshot, Step } from "../../../explore/results";
import { Runner } from "../../../explore/run";
import { summaryOfEnd } from "../../../explore/wording";
import { loadProgram } from "../../../resolve/load";
import { Lines } from "../../../syntax/lines";
import { onlyInputOf, type Refusal, type Source } from "../../files";
import { startProgress } from "../../output/progress";
import { renderDiagnostics } from "../../output/render";
import { resultOfRefusal } from "../../output/results";
import { diagnosticsOf, jsonFields, printJsonList, renderProblems, withRange } from "../../output/run-report";
import { StepTable } from "../../output/run-table";
import { colorsFor, isTerminal, print, printError, printJson, visible } from "../../output/streams";
import { noteStatus, STATUS, type Status, WrongCall } from "../../status";
import type { SemanticsOptions } from "./options";

export interface RunCommandOptions extends SemanticsOptions {
  readonly seed: number;
  readonly steps: number;
  readonly format: "text" | "json" | "dot";
}

const STATUS_OF: Record<Run["outcome"], Status> = {
  terminated: STATUS.success,
  deadlocked: STATUS.negativeVerdict,
  failed: STATUS.negativeVerdict,
  stuck: STATUS.negativeVerdict,
  invalid: STATUS.negativeVerdict,
  unknown: STATUS.noVerdict,
};

/** The table's columns are sized for this many steps at a time. */
const STEPS_PER_PAGE = 1000;

export async function runFile(path: string, options: RunCommandOptions): Promise<void> {
  const { format } = options;
  const input = onlyInputOf([path], "`obligo explore` takes several.");
  if (input.kind === "refusal") return refuse(input, format);
  const runner = start(input, options);
  const lines = new Lines(input.text);
  // On a terminal, the steps themselves show the progress.
  const progress = format === "dot" || !isTerminal("stdout") ? await startProgress(input.path, "steps") : undefined;
  let [count, last] = [0, runner.start.initial];
  function* steps(): Generator<Step> {
    for (const step of runner.steps()) {
      count++;
      progress?.update(count, options.steps);
      last = step.after ?? last;
      yield step;
    }
    progress?.stop();
  }

  if (format === "json") printAsJson(input, runner, steps(), lines);
  else if (runner.start.initial.poolSize > 0) {
    if (format === "dot") print(dotOf(orderGraphOf(runner.start.initial, steps())));
    else printTable(runner.start.initial, steps(), lines);
  }
  const { end } = runner;
  noteStatus(STATUS_OF[end.outcome]);
  if (format === "json") return;
  const [stream, write] = format === "dot" ? (["stderr", printError] as const) : (["stdout", print] as const);
  write(renderProblems(input, end.fault ? [end.fault] : (end.diagnostics ?? []), lines, stream));
  write(
    `${visible(`${input.path}: ${summaryOfEnd({ ...runner.start, outcome: end.outcome, reason: end.reason }, count, last)}`)}\n`,
  );
}

function start(source: Source, { const: given = [], ghost, seed, steps }: RunCommandOptions): Runner {
  try {
    return new Runner(loadProgram(source.text), { constants: Object.fromEntries(given), ghost, seed, maxSteps: steps });
  } catch (error) {
    throw error instanceof ConstantError ? new WrongCall(`${source.path}: ${error.message}`) : error;
  }
}

function refuse(refusal: Refusal, format: RunCommandOptions["format"]): void {
  const result = resultOfRefusal(refusal);
  if (format === "json")
    printJson({ files: [{ path: result.path, outcome: "invalid", diagnostics: result.diagnostics }] });
  else printError(renderDiagnostics(result, colorsFor("stderr")));
}

function printTable(initial: Snapshot, steps: Iterable<Step>, lines: Lines): void {
  const table = new StepTable(lines, colorsFor("stdout"), initial);
  let count = 0;
  for (const step of steps) {
    table.add(step);
    if (++count % STEPS_PER_PAGE === 0) print(table.flush());
  }
  print(`${table.finish()}\n`);
}

/** One object, with a line for each step. */
function printAsJson({ path }: Source, runner: Runner, steps: Iterable<Step>, lines: Lines): void {
  const jsonOf = (state: Snapshot): object => ({
    ...state,
    threads: state.threads.map((thread) => withRange(thread, lines)),
  });
  print(`{"files":[{${jsonFields({ path, ...runner.start, initial: jsonOf(runner.start.initial) })},"steps":`);
  printJsonList(steps, ({ after, ...step }) => ({ ...withRange(step, lines), after: after && jsonOf(after) }));
  const { fault, diagnostics, ...end } = runner.end;
  const problems = {
    fault: fault && withRange(fault, lines),
    diagnostics: diagnostics && diagnosticsOf(diagnostics, lines),
  };
  print(`,\n${jsonFields({ ...end, ...problems })}}]}\n`);
}
