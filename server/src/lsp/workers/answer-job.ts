// A worker's side of answering for a document.

import { getPriority, setPriority } from "node:os";
import { DiagnosticSeverity, type Range } from "vscode-languageserver";
import { summaryOfExploration } from "../../explore/wording";
import { type Answer, type AnswerProgress, answerOf, diagnosticOfAnswer } from "../../ide/answer";
import { editsBetween } from "../../ide/code-actions/edits";
import { traceModelOf } from "../../ide/panel/trace";
import { hasNoProof } from "../../ide/unwritten";
import type { Report } from "../../solver/report";
import { toLspDiagnostic } from "../diagnostics";
import type { OpenDocument } from "../document";
import { editOf } from "../features/code-actions";
import type { RequestContext } from "../features/feature";
import type { FollowUp, Headline } from "../protocol";
import type { Found } from "./messages";

/** With this, a thread gets about a quarter of a processor that another wants. */
const NICENESS = 5;

const STAGES: Readonly<Record<AnswerProgress["stage"], string>> = {
  exploring: "Not verified; trying its schedules…",
  proving: "Not verified; searching for a proof…",
  "exploring further": "No proof was found; trying more schedules…",
};

export async function answerDocument(
  document: OpenDocument,
  firstError: Range | undefined,
  context: RequestContext,
  tell: (headline: Headline) => void,
): Promise<Found> {
  // Only on Linux is a priority the thread's own, which its solver's thread inherits.
  if (process.platform === "linux" && getPriority() < NICENESS) setPriority(NICENESS);
  const { verifier, signal, settings, client } = context;
  let told: AnswerProgress["stage"] = "exploring";
  const answer = await answerOf(document.program, verifier, {
    quickStates: settings.backgroundSearch.maxStates,
    signal,
    onProgress({ stage }): void {
      if (stage !== told) tell({ text: STAGES[stage], detail: "" });
      told = stage;
    },
  });
  const lead = diagnosticOfAnswer(answer, document.program, document.lines, firstError && document.spanOf(firstError));
  const diagnostic = lead && toLspDiagnostic(lead, document.uri, client);
  if (diagnostic && answer.answer === "proved") diagnostic.severity = DiagnosticSeverity.Information;
  const [button, followUp] = buttonOf(answer, document, firstError, context) ?? [];
  if (diagnostic && button) diagnostic.data = { button };
  const { headline, inferred } = foundOf(answer);
  const schedule = lead?.related?.map(({ range, message }) => `Line ${range.start.line + 1}: ${message}`);
  return { headline: { ...headline, button }, inferred, diagnostic, followUp, schedule };
}

export function foundOf(answer: Answer): Found {
  const headline = { answer: answer.answer, text: answer.headline, detail: answer.detail };
  return { headline, inferred: answer.answer === "proved" && answer.inferred };
}

function buttonOf(
  answer: Answer,
  document: OpenDocument,
  firstError: Range | undefined,
  { client }: RequestContext,
): [title: string, FollowUp] | undefined {
  const { version, program } = document;
  const writing = (report: Report): FollowUp => ({
    version,
    edit: editOf(editsBetween(document.text, report.program.file.text), document, client),
  });
  switch (answer.answer) {
    case "proved":
      return answer.inferred ? ["Write the proof", writing(answer.report)] : undefined;
    case "diverges":
    case "fails": {
      const { exploration } = answer;
      const trace = traceModelOf(exploration, document.lines, program);
      const execution = { version, verdict: answer.answer, summary: summaryOfExploration(exploration), trace };
      return ["Show the schedule", { version, execution }];
    }
    case "bounded": {
      const { partial, reason, at } = answer.stuck;
      // A part of another proof must not replace what the user has written.
      const isBegun = !hasNoProof(program);
      if (partial && !isBegun && partial.program.file.text !== document.text)
        return ["Start the proof", writing(partial)];
      const stuck = { message: reason, range: at ? document.rangeOf(at) : firstError };
      return [isBegun ? "Go on with the proof" : "Start the proof", { version, stuck }];
    }
    default:
      return undefined;
  }
}
