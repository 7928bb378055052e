// `obligo explore`.

import type { Exploration, Step, Trace, Verdict } from "../../../explore/results";
import { counted } from "../../../explore/text";
import { invaliditiesOf } from "../../../explore/validity";
import { summaryOfExploration } from "../../../explore/wording";
import { loadProgram } from "../../../resolve/load";
import { Lines } from "../../../syntax/lines";
import { type Input, inputsOf, namesSeveral, type Source } from "../../files";
import { renderDiagnostics } from "../../output/render";
import { resultOfRefusal } from "../../output/results";
import { diagnosticsOf, jsonFields, printJsonList, renderProblems, withRange } from "../../output/run-report";
import { StepTable } from "../../output/run-table";
import { colorsFor, complain, print, visible } from "../../output/streams";
import { noteStatus, STATUS, type Status, WrongCall } from "../../status";
import { Runner } from "../../tasks/runner";
import type { SemanticsOptions } from "../run/options";

export interface ExploreCommandOptions extends SemanticsOptions {
  readonly maxStates: number;
  readonly format: "text" | "json";
}

const STATUS_OF: Record<Verdict, Status> = {
  terminates: STATUS.success,
  diverges: STATUS.negativeVerdict,
  fails: STATUS.negativeVerdict,
  invalid: STATUS.negativeVerdict,
  unknown: STATUS.noVerdict,
};

export async function exploreFiles(paths: readonly string[], options: ExploreCommandOptions): Promise<void> {
  const { const: given = [], format } = options;
  const inputs = given.length > 0 ? [...inputsOf(paths)] : inputsOf(paths);
  if (Array.isArray(inputs))
    checkDeclared(
      given.map(([name]) => name),
      inputs,
    );
  const runner = new Runner("explore", options, namesSeveral(paths));
  const files: JsonEntry[] = [];
  for (const input of inputs) {
    const { path } = input;
    if (input.kind === "refusal") {
      const result = resultOfRefusal(input);
      files.push({ fields: { path, verdict: "invalid", constants: {}, states: 0, diagnostics: result.diagnostics } });
      if (format === "text") print(renderDiagnostics(result, colorsFor("stdout")));
      continue;
    }
    const exploration = await exploreOne(input, runner, options.ghost === true);
    const lines = new Lines(input.text);
    noteStatus(STATUS_OF[exploration.verdict]);
    if (format === "json") files.push(jsonOf(path, exploration, lines));
    else print(textOf(input, exploration, lines));
  }
  if (format === "json") printAsJson(files);
}

/** A misspelt name is refused before any long search. A file that cannot run may have any constant. */
export function checkDeclared(names: readonly string[], inputs: readonly Input[]): void {
  const undeclared = new Set(names);
  for (const input of inputs) {
    const program = input.kind === "source" ? loadProgram(input.text) : undefined;
    if (!program || invaliditiesOf(program).length > 0) return;
    for (const name of undeclared) if (program.globals.get(name)?.kind === "const") undeclared.delete(name);
  }
  const [name] = undeclared;
  if (name === undefined) return;
  throw new WrongCall(
    `${inputs.length === 1 ? "The program has no" : "None of the programs has a"} constant \`${name}\`.`,
  );
}

async function exploreOne(source: Source, runner: Runner<"explore">, ghost: boolean): Promise<Exploration> {
  // Clears the bar, and then dies of the interrupt as a shell expects.
  const cancel = (): void => {
    runner.clearProgress();
    complain("cancelled");
    process.kill(process.pid, "SIGINT");
  };
  process.once("SIGINT", cancel);
  const ending = await runner.run(source);
  process.off("SIGINT", cancel);
  const unknown = { verdict: "unknown", ghost, constants: {}, states: 0, terminatesFor: [] } as const;
  if ("failure" in ending) return { ...unknown, reason: `Obligo ${ending.failure}` };
  if (!("misfit" in ending.result)) return ending.result;
  complain(`${source.path}: ${ending.result.misfit}`);
  noteStatus(STATUS.wrongCall);
  return { ...unknown, reason: "a `--const` does not fit it" };
}

/** A trace may have a million steps, so it is put into JSON only as it is printed. */
export interface JsonEntry {
  readonly fields: object;
  readonly trace?: (Trace & { readonly lines: Lines }) | undefined;
}

function jsonOf(path: string, exploration: Exploration, lines: Lines): JsonEntry {
  const { verdict, constants, states, trace, fault, reason, terminatesFor, diagnostics } = exploration;
  const problems = {
    fault: fault && withRange(fault, lines),
    diagnostics: diagnostics && diagnosticsOf(diagnostics, lines),
  };
  const fields = { path, verdict, constants, states, terminatesFor, reason, ...problems };
  return { fields, trace: trace && { ...trace, lines } };
}

export function printAsJson(files: readonly JsonEntry[]): void {
  print('{"files":[');
  for (const [position, { fields, trace }] of files.entries()) {
    print(`${position > 0 ? "," : ""}\n{${jsonFields(fields)}`);
    if (trace) {
      const stepOf = ({ thread, span, rule, note }: Step): object =>
        withRange({ thread, span, rule, note }, trace.lines);
      print(',"trace":{"stem":');
      printJsonList(trace.stem, stepOf);
      print(',"cycle":');
      printJsonList(trace.cycle, stepOf);
      print("}");
    }
    print("}");
  }
  print("\n]}\n");
}

function textOf(source: Source, exploration: Exploration, lines: Lines): string {
  const { verdict, states, trace, fault, diagnostics = [] } = exploration;
  const colors = colorsFor("stdout");
  const paint = verdict === "terminates" ? colors.green : verdict === "unknown" ? colors.yellow : colors.red;
  // The fault follows with its source line, so the summary leaves its message out.
  const summary = summaryOfExploration({ ...exploration, fault: fault && { ...fault, message: "" } });
  const size =
    states > 0 && verdict !== "unknown"
      ? colors.dim(` (${counted(states, "state")}${exploration.ghost ? "" : " after reduction"})`)
      : "";
  const heading = `${colors.bold(`${visible(source.path)}: ${paint(verdict)}.`)} ${visible(summary)}${size}\n`;
  const table = trace && trace.initial.poolSize > 0 ? `\n${tableOf(trace, lines)}\n` : "";
  return heading + table + renderProblems(source, fault ? [fault] : diagnostics, lines, "stdout");
}

export function tableOf({ initial, stem, cycle, drifts }: Trace, lines: Lines): string {
  const table = new StepTable(lines, colorsFor("stdout"), initial);
  for (const step of stem) table.add(step);
  if (cycle.length > 0) table.remark(`and then, for ever${drifts ? ", with other values each time" : ""}:`);
  for (const step of cycle) table.add(step);
  return table.finish();
}
