import { diagnose } from "../../explore/diagnose";
import { type Note, rangeIn } from "../../ide/diagnostics";
import { completeProof, type Unproved } from "../../infer/complete";
import { counterpart } from "../../infer/counterpart";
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
  /** Of the text with the part of a proof that was found, if that was asked for. */
  readonly begun?: FileResult;
}

export interface Explanation extends Partial<Note> {
  readonly message: string;
  /** The message names what a partial proof lacks. */
  readonly isMissing?: true;
  /** What a small search through the schedules found, and the schedule if it diverges or fails. */
  readonly exploration?: { readonly verdict: string; readonly message: string; readonly schedule: readonly Note[] };
}

export const fixFile: Task<{ readonly budget?: number; readonly partial?: boolean }, Fixing> = async (
  { path, text },
  { budget, partial },
  update,
) => {
  const verifier = verifierFor(budget);
  const program = loadProgram(text);
  const onProgress = (done: number, total: number): void => update(done, total, "candidates checked");
  const completion = await completeProof(program, verifier, undefined, { onProgress });
  const before = resultOf(path, await verifier.verify(program));
  if (completion.kind === "proved") return { before, after: resultOf(path, completion.report) };
  const begun = partial ? completion.partial : undefined;
  if (!begun || begun.program.file.text === text) return { before, stuck: await explain(program, completion) };
  const at = completion.at && counterpart(completion.at, program, begun.program);
  return { before, begun: resultOf(path, begun), stuck: await explain(begun.program, { ...completion, at }) };
};

async function explain(program: Program, { reason, at, isMissing }: Unproved): Promise<Explanation> {
  const lines = new Lines(program.file.text);
  const stuck = { message: reason, range: at && rangeIn(lines, program.span(at)), isMissing };
  const { verdict, message, schedule } = await diagnose(program);
  if (message === undefined) return stuck;
  const steps = schedule.map((step) => ({ message: step.message, range: rangeIn(lines, step.span) }));
  return { ...stuck, exploration: { verdict, message, schedule: steps } };
}
