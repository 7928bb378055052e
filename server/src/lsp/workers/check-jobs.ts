// A worker's side of checking a document.

import { setImmediate } from "node:timers/promises";
import { DiagnosticSeverity } from "vscode-languageserver";
import { diagnose } from "../../explore/diagnose";
import { capped } from "../../files/capped";
import { MAX_DIAGNOSTICS } from "../../files/limits";
import { doubtsTermination, problemsSoFar, type UnitVerdict, verdictsOf, verifyByUnit } from "../../ide/analysis";
import { plainAnswerOf } from "../../ide/answer";
import { deadCode } from "../../ide/dead-code";
import { diagnosticOf } from "../../ide/diagnostics";
import { unwrittenAmong } from "../../ide/unwritten";
import type { Program } from "../../resolve/program";
import type { Report } from "../../solver/report";
import { isError, type Problem } from "../../syntax/problem";
import { noAnswer } from "../answers";
import { deadCodeHint, greysOutCode, toLspDiagnostic, toRelatedInformation } from "../diagnostics";
import type { OpenDocument } from "../document";
import type { RequestContext } from "../features/feature";
import type { Verdict } from "../protocol";
import { isAnswering, isLeading } from "../settings";
import { foundOf } from "./answer-job";
import type { Amendment, Findings } from "./messages";

/** A check that ends sooner publishes once, so that errors do not flicker. A slower one first says what it knows. */
const FIRST_NEWS_MS = 60;
/** After that, about as often as a person can follow. */
const LATER_NEWS_MS = 400;

/** The background search holds back the verdict, and must load the whole text first, so it is for files of a few pages. */
const MAX_SEARCHED_LENGTH = 50_000;
const TOO_LONG = noAnswer("the file is too long to search in the background", "`obligo decide` searches it.");

/** The finished reports. The verifier does not remember a unit on which the solver died. */
const reports = new WeakMap<Program, Report>();

export async function checkDocument(
  document: OpenDocument,
  context: RequestContext,
  tell: (findings: Findings) => void,
): Promise<Findings> {
  const { program } = document;
  const { verifier, signal } = context;
  let hasNews = true;
  const tellNews = (): void => {
    if (hasNews) tell(findingsOf(document, context, undefined));
    hasNews = false;
    timer = setTimeout(tellNews, LATER_NEWS_MS);
  };
  let timer = setTimeout(tellNews, FIRST_NEWS_MS);
  const afterUnit = async (done: number, total: number): Promise<void> => {
    if (done === total) return;
    hasNews = true;
    // Hovers and newer edits get their turn.
    await setImmediate();
    signal.throwIfAborted();
  };
  try {
    const report = await verifyByUnit(program, verifier, afterUnit, signal);
    reports.set(program, report);
    return findingsOf(document, context, report);
  } finally {
    clearTimeout(timer);
  }
}

export function knownVerdicts({ program }: OpenDocument, { verifier }: RequestContext): UnitVerdict[] {
  return verdictsOf(program, verifier, reports.get(program));
}

export function verdictsForClient(document: OpenDocument, context: RequestContext): Verdict[] {
  return knownVerdicts(document, context).map(({ name, at, verified }) => ({
    name,
    range: document.rangeOf(at),
    state: verified === undefined ? "checking" : verified ? "verified" : "failed",
  }));
}

function findingsOf(document: OpenDocument, context: RequestContext, report: Report | undefined): Findings {
  const { program, uri } = document;
  const { client, settings, verifier } = context;
  const all = report?.problems ?? problemsSoFar(program, verifier);
  const problems = capped(all);
  const isShort = document.text.length <= MAX_SEARCHED_LENGTH;
  const unwritten = isShort ? unwrittenAmong(problems, program) : new Set();
  const stepsBack = (problem: Problem): boolean => isLeading(context) && unwritten.has(problem);
  const diagnostics = problems.map((problem) => ({
    ...toLspDiagnostic(diagnosticOf(problem, program, document.lines), uri, client),
    ...(stepsBack(problem) && { severity: DiagnosticSeverity.Hint }),
  }));
  const hints = greysOutCode(client)
    ? deadCode(program, all)
        .slice(0, MAX_DIAGNOSTICS)
        .map((span) => deadCodeHint(document.rangeOf(span)))
    : [];
  // An answer that leads says all that the quick search would.
  const isSearched =
    settings.backgroundSearch.enabled && isShort && !program.problems.some(isError) && !isLeading(context);
  const indexesOf = (test: (problem: Problem) => boolean): number[] =>
    isSearched ? problems.flatMap((problem, index) => (test(problem) ? index : [])) : [];
  const firstError = diagnostics[problems.findIndex(isError)]?.range;
  const plain = report && isAnswering(context) ? plainAnswerOf(report) : undefined;
  return {
    diagnostics: [...diagnostics, ...hints],
    verified: report?.verified === true,
    doubts: indexesOf(doubtsTermination),
    gaps: indexesOf((problem) => isError(problem) && unwritten.has(problem)).slice(0, 1),
    firstError,
    unwritten: problems.filter(isError).every(stepsBack) ? firstError : undefined,
    found: plain ? foundOf(plain) : isShort ? undefined : TOO_LONG,
  };
}

export async function diagnoseDocument(document: OpenDocument, context: RequestContext): Promise<Amendment | null> {
  const { settings, signal, client } = context;
  const { verdict, message, schedule } = await diagnose(document.program, {
    maxStates: settings.backgroundSearch.maxStates,
    signal,
  });
  if (!message) return null;
  const notes = schedule.map((step) => ({ message: step.message, range: document.rangeOf(step.span) }));
  return { goesWrong: verdict !== "terminates", message, related: toRelatedInformation(notes, document.uri, client) };
}
