// Results in a sentence or two, as plain text with the user's code in backticks.

import { listed } from "../syntax/prose";
import type { Constants, ConstantValue, Exploration, Fault, Run, Snapshot, Trace } from "./results";
import { counted, grouped } from "./text";

/** More choices of constants than this are summed up, and not listed. */
const MAX_LISTED = 4;

export function summaryOfRun(
  run: Pick<Run, "outcome" | "fault" | "reason" | "constants" | "initial" | "steps">,
): string {
  return summaryOfEnd(run, run.steps.length, run.steps.at(-1)?.after ?? run.initial);
}

/** For a run whose steps were not kept. */
export function summaryOfEnd(
  { outcome, fault, reason, constants }: Pick<Run, "outcome" | "fault" | "reason" | "constants">,
  steps: number,
  last: Snapshot,
): string {
  const when = steps === 0 ? "at its start" : `in step ${grouped(steps)}`;
  switch (outcome) {
    case "terminated":
      return sentence(constants, `the run terminated after ${counted(steps, "step")}.`);
    case "deadlocked":
      return sentence(constants, `the run deadlocked after ${counted(steps, "step")}: ${blockedIn(last)}.`);
    case "failed":
      return sentence(constants, `the run failed ${when}.${detailOf(fault)}`);
    case "stuck":
      return sentence(constants, `the run is stuck ${when}.${detailOf(fault)}`);
    case "unknown":
      return sentence(constants, `the run was stopped: ${reason}.`);
    case "invalid":
      return CANNOT_RUN;
  }
}

export function summaryOfExploration(exploration: Exploration): string {
  const { verdict, constants, terminatesFor, trace, fault, reason } = exploration;
  const choices = textOfChoices(terminatesFor);
  switch (verdict) {
    case "terminates":
      return `Every fair run terminates${choices && ` for ${choices}`}.${isBox(terminatesFor) ? "" : ` The largest search had ${textOfConstants(constants)}.`}`;
    case "diverges":
      return sentence(constants, `this program can really ${trace ? divergenceOf(trace) : "run for ever"}.`);
    case "fails": {
      const what = fault?.kind === "stuck" ? "the annotated run can get stuck" : "this program can really fail";
      return sentence(constants, `${what}.${detailOf(fault)}`);
    }
    case "unknown":
      return sentence(constants, `there is no verdict: ${reason}.${choices && ` It terminates for ${choices}.`}`);
    case "invalid":
      return CANNOT_RUN;
  }
}

/** Such as `n = 2 and fast = true`; empty if there are no constants. */
export function textOfConstants(constants: Constants): string {
  return listed(Object.entries(constants).map(([name, value]) => `${name} = ${value}`));
}

/** Such as `n = 0 to 2 and capacity = 1 to 3`. It never claims a combination that is not among the choices. */
export function textOfChoices(choices: readonly Constants[]): string {
  if (isBox(choices)) return listed(columnsOf(choices).map(([name, values]) => `${name} = ${textOfValues(values)}`));
  const box = choices.length > MAX_LISTED ? largestBoxIn(choices) : [];
  if (box.length > MAX_LISTED)
    return `${textOfChoices(box)}, and ${counted(choices.length - box.length, "more choice")}`;
  const names = Object.keys(choices[0] ?? {});
  const tuples = choices.map((choice) => `(${Object.values(choice).join(", ")})`);
  const heading = `(${names.join(", ")})`;
  if (tuples.length <= MAX_LISTED) return `${heading} = ${listed(tuples)}`;
  return `${tuples.length} choices of ${heading}, from ${tuples[0]} to ${tuples.at(-1)}`;
}

const CANNOT_RUN = "The program has errors, and cannot run.";

function detailOf(fault: Fault | undefined): string {
  return fault?.message ? ` ${fault.message}` : "";
}

function columnsOf(choices: readonly Constants[]): [string, ConstantValue[]][] {
  return Object.keys(choices[0] ?? {}).map((name) => [
    name,
    [...new Set(choices.flatMap((choice) => choice[name] ?? []))],
  ]);
}

/** Whether every combination of their values is among them. */
function isBox(choices: readonly Constants[]): boolean {
  return columnsOf(choices).reduce((count, [, values]) => count * values.length, 1) <= Math.max(1, choices.length);
}

/** The one with the most choices in which no constant is at its least, since those are often trivial. */
function largestBoxIn(choices: readonly Constants[]): readonly Constants[] {
  const varying = new Set(columnsOf(choices).flatMap(([name, values]) => (values.length > 1 ? name : [])));
  const worthOf = (box: readonly Constants[]): number =>
    box.length / choices.length +
    columnsOf(box).reduce(
      (count, [name, values]) => (varying.has(name) ? count * (values.length - 1) : count),
      Math.sign(box.length),
    );
  const upTo = (corner: Constants): Constants[] =>
    choices.filter((choice) => Object.entries(choice).every(([name, value]) => Number(value) <= Number(corner[name])));
  return choices
    .map(upTo)
    .filter(isBox)
    .reduce((best, box) => (worthOf(box) > worthOf(best) ? box : best), []);
}

/** Three or more integers in a row are written as a range. */
function textOfValues(values: readonly ConstantValue[]): string {
  const numbers = values.filter((value) => typeof value === "number").sort((a, b) => a - b);
  if (numbers.length < values.length) return values.join(" or ");
  const rows: number[][] = [];
  for (const number of numbers) {
    const row = rows.at(-1);
    if (row?.at(-1) === number - 1) row.push(number);
    else rows.push([number]);
  }
  return rows.flatMap((row) => (row.length > 2 ? `${row[0]} to ${row.at(-1)}` : row.map(String))).join(" or ");
}

function divergenceOf({ kind, stem, initial }: Trace): string {
  return kind === "deadlock" ? `deadlock: ${blockedIn(stem.at(-1)?.after ?? initial)}` : "run for ever";
}

function blockedIn({ threads, mutexes, poolSize }: Snapshot): string {
  const waits = threads.slice(0, MAX_LISTED).map(({ id, blockedAt }) => {
    const holder = mutexes.find(({ name }) => name === blockedAt)?.holder;
    const by =
      holder === id ? "it holds itself" : holder === "ended" ? "a thread ended with" : `thread ${holder} holds`;
    return `thread ${id} waits for \`${blockedAt}\`${holder === undefined ? "" : `, which ${by}`}`;
  });
  const others = poolSize - waits.length;
  return [...waits, ...(others > 0 ? [`and so on for ${counted(others, "more thread")}`] : [])].join("; ");
}

function sentence(constants: Constants, clause: string): string {
  const values = textOfConstants(constants);
  return values ? `With ${values}, ${clause}` : clause.charAt(0).toUpperCase() + clause.slice(1);
}
