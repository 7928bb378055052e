import { diagnose } from "../../explore/diagnose";
import type { Stuck } from "../../fixes/stuck";
import { type Note, rangeIn } from "../../ide/diagnostics";
import { completeProof } from "../../infer/complete";
import { loadProgram } from "../../resolve/load";
import type { Program } from "../../resolve/program";
import { Lines } from "../../syntax/lines";
import { type FileResult, resultOf } from "../output/results";
import { type Task, verifierFor } from "./task";

export interface Fixing {
  /** Of the text as it was given. */
  readonly before: FileResult;
  /** Of the text with its proof. */
  readonly after?: FileResult;
  readonly stuck?: Explanation;
}

export interface Explanation extends Partial<Note> {
  readonly message: string;
  /** What a small search through the schedules found, and the schedule if it diverges or fails. */
  readonly exploration?: { readonly verdict: string; readonly message: string; readonly schedule: readonly Note[] };
}

export const fixFile: Task<{ readonly budget?: number }, Fixing> = async ({ path, text }, { budget }, update) => {
  const verifier = verifierFor(budget);
  const program = loadProgram(text);
  const onProgress = (done: number, total: number): void => update(done, total, "candidates checked");
  const completion = await completeProof(program, verifier, undefined, { onProgress });
  const before = resultOf(path, await verifier.verify(program));
  return completion.kind === "proved"
    ? { before, after: resultOf(path, completion.report) }
    : { before, stuck: await explain(program, completion) };
};

async function explain(program: Program, { reason, at }: Stuck): Promise<Explanation> {
  const lines = new Lines(program.file.text);
  const stuck = { message: reason, range: at && rangeIn(lines, program.span(at)) };
  const { verdict, message, schedule } = await diagnose(program);
  if (message === undefined) return stuck;
  const steps = schedule.map((step) => ({ message: step.message, range: rangeIn(lines, step.span) }));
  return { ...stuck, exploration: { verdict, message, schedule: steps } };
}
