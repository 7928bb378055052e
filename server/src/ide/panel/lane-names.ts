// Threads of a run, named for what they run.

import type { Step } from "../../explore/results";
import type { Program } from "../../resolve/program";
import type { Lines } from "../../syntax/lines";
import { pathAt } from "../../syntax/locate";
import { childStatements, isAnnotation } from "../../syntax/walk";

/** By lane. Threads that run the same are numbered in the order of their forks. */
export function laneNames(steps: readonly Step[], lines: Lines, program: Program): string[] {
  const jobs = ["main"];
  const known = new Map<number, string>();
  for (const { forked, span } of steps) {
    if (!forked) continue;
    const job = known.get(span.start) ?? jobAt(program, span.start) ?? `line ${lines.positionAt(span.start).line + 1}`;
    known.set(span.start, job);
    jobs[forked.lane] = job;
  }
  const totals = new Map<string, number>();
  const numbers = jobs.map((job) => totals.set(job, (totals.get(job) ?? 0) + 1).get(job));
  // No procedure has a space in its name.
  const places = [...totals.keys()].filter((job) => job.includes(" "));
  return jobs.map((job, lane) => {
    const number = totals.get(job) === 1 ? "" : ` ${numbers[lane]}`;
    if (!places.includes(job)) return job + number;
    return places.length === 1 && number ? `child${number}` : `child${number} at ${job}`;
  });
}

/** The procedure that a fork starts, also if its block holds nothing but the call. */
function jobAt({ file }: Program, offset: number): string | undefined {
  const fork = pathAt(file, offset).findLast(({ kind }) => kind === "fork" || kind === "forkCall");
  if (fork?.kind === "forkCall") return fork.call.callee.text;
  const [only, ...more] = fork?.kind === "fork" ? childStatements(fork).filter((child) => !isAnnotation(child)) : [];
  return only?.kind === "callStatement" && more.length === 0 ? only.call.callee.text : undefined;
}
