// One answer for a program: does it end? The explorer looks for a run that does not, and then the search for a proof.

import type { Verifier } from "../explain/verifier";
import { scheduleOf } from "../explore/diagnose";
import { explore } from "../explore/explore";
import { DEFAULT_DIAGNOSIS_STATES, DEFAULT_MAX_STATES } from "../explore/limits";
import type { Constants, Exploration, Trace } from "../explore/results";
import { invaliditiesOf } from "../explore/validity";
import { nodesIn } from "../fixes/footprint";
import type { Stuck } from "../fixes/stuck";
import { completeProof } from "../infer/complete";
import type { Program } from "../resolve/program";
import type { Report } from "../solver/report";
import type { Lines } from "../syntax/lines";
import type { Code } from "../syntax/problem";
import type { Span } from "../syntax/source-file";
import { type Diagnostic, rangeIn } from "./diagnostics";
import { type Words, wordsFor } from "./headline";
import type { AnswerKind, Outcome } from "./outcome";

export type Answer = Outcome & Words;

export interface AnswerOptions {
  /** Values of open constants, for the explorer. A proof is always for all values. */
  readonly constants?: Constants;
  /** The bound of the quick exploration that goes before the search for a proof. */
  readonly quickStates?: number;
  readonly signal?: AbortSignal;
  onProgress?(progress: AnswerProgress): void;
}

export interface AnswerProgress {
  readonly stage: "exploring" | "proving" | "exploring further";
  readonly done: number;
  readonly total: number;
}

/** The answer if it takes no search: the text is a proof as it stands, or is no program. */
export function plainAnswerOf(report: Report): Answer | undefined {
  const { program, verified } = report;
  if (verified) return worded({ answer: "proved", inferred: false, report }, program);
  const [error] = invaliditiesOf(program);
  return error && worded({ answer: "invalid", error }, program);
}

/** Rejects if it is aborted, and with a `ConstantError` for a constant that the program cannot take. */
export async function answerOf(program: Program, verifier: Verifier, options: AnswerOptions = {}): Promise<Answer> {
  return worded(await outcomeOf(program, verifier, options), program);
}

async function outcomeOf(program: Program, verifier: Verifier, options: AnswerOptions): Promise<Outcome> {
  const { constants, quickStates = DEFAULT_DIAGNOSIS_STATES, signal, onProgress } = options;
  const [error] = invaliditiesOf(program);
  if (error) return { answer: "invalid", error };
  const exploreUpTo = (maxStates: number, stage: AnswerProgress["stage"]): Promise<Exploration> => {
    onProgress?.({ stage, done: 0, total: maxStates });
    const report = ({ states }: { states: number }): void => onProgress?.({ stage, done: states, total: maxStates });
    return explore(program, { constants, maxStates, signal, onProgress: report });
  };

  // Most wrong programs are wrong within a few states, and a proof spares the long exploration.
  const quick = await exploreUpTo(quickStates, "exploring");
  const refuted = refutationIn(quick, program);
  if (refuted) return refuted;

  onProgress?.({ stage: "proving", done: 0, total: 1 });
  const completion = await completeProof(program, verifier, signal, {
    onProgress: (done, total) => onProgress?.({ stage: "proving", done, total }),
  }).catch((failure: unknown): Stuck => {
    signal?.throwIfAborted();
    return { kind: "stuck", reason: `The search for a proof failed (${String(failure)}).`, at: undefined };
  });
  if (completion.kind === "proved") {
    const { report } = completion;
    return { answer: "proved", inferred: report.program.file.text !== program.file.text, report };
  }

  const exploration =
    quickStates < DEFAULT_MAX_STATES ? await exploreUpTo(DEFAULT_MAX_STATES, "exploring further") : quick;
  const answer = exploration.terminatesFor.length > 0 ? "bounded" : "unknown";
  return refutationIn(exploration, program) ?? { answer, exploration, stuck: completion };
}

function worded(outcome: Outcome, program: Program): Answer {
  return { ...outcome, ...wordsFor(outcome, program) };
}

function refutationIn(exploration: Exploration, program: Program): Outcome | undefined {
  const { verdict, trace, fault } = exploration;
  if (verdict !== "diverges" && verdict !== "fails") return undefined;
  return { answer: verdict, exploration, span: fault?.span ?? (trace && endlessIn(trace, program)) ?? START };
}

const START: Span = { start: 0, end: 0 };

/** Where a run is caught: the `acquire` that waits for ever, or the heading of the outermost loop that goes round. */
function endlessIn({ initial, stem, cycle }: Trace, program: Program): Span | undefined {
  if (cycle.length === 0) return (stem.at(-1)?.after ?? initial).threads.find(({ blockedAt }) => blockedAt)?.span;
  const steps = cycle.map(({ span }) => span);
  // In the order of the text, so a loop comes before those inside it.
  const loops = nodesIn(program.file.nodes, "loop", "await", "spin").map((node) => program.span(node));
  const tests = new Map(steps.map((span) => [span.start, span]));
  const [tested] = loops.flatMap(({ start }) => tests.get(start) ?? []);
  const around = loops.findLast(({ start, end }) => steps.some((step) => start <= step.start && step.end <= end));
  return tested ?? around ?? steps[0];
}

/** An answer has a code of its own, but for `fails`, which has that of the check that fails. */
export type AnswerCode = Exclude<AnswerKind, "fails" | "invalid">;

export interface AnswerDiagnostic extends Omit<Diagnostic, "code"> {
  readonly code: Code | AnswerCode;
}

/**
 * The answer as the first diagnostic: where a run goes wrong, or where the search got stuck, or else at `firstError`.
 * There is none for `invalid`, whose errors say why.
 */
export function diagnosticOfAnswer(
  answer: Answer,
  program: Program,
  lines: Lines,
  firstError: Span = START,
): AnswerDiagnostic | undefined {
  if (answer.answer === "invalid") return undefined;
  const message = `${answer.inPlace ?? answer.headline}. ${answer.detail}`.trim();
  if (!("span" in answer)) {
    const at = "stuck" in answer ? answer.stuck.at : undefined;
    return {
      code: answer.answer,
      severity: "warning",
      message,
      range: rangeIn(lines, at ? program.span(at) : firstError),
    };
  }
  const { exploration, span } = answer;
  const related = scheduleOf(exploration).map((step) => ({ message: step.message, range: rangeIn(lines, step.span) }));
  const code = exploration.fault?.code ?? "diverges";
  return { code, severity: "error", message, range: rangeIn(lines, span), ...(related.length > 0 && { related }) };
}
