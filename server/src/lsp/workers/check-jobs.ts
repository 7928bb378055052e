// A worker's side of checking a document.

import { setImmediate } from "node:timers/promises";
import { diagnose } from "../../explore/diagnose";
import { doubtsTermination, problemsSoFar, type UnitVerdict, verdictsOf, verifyByUnit } from "../../ide/analysis";
import { deadCode } from "../../ide/dead-code";
import { diagnosticOf } from "../../ide/diagnostics";
import type { Program } from "../../resolve/program";
import type { Report } from "../../solver/report";
import { isError } from "../../syntax/problem";
import { deadCodeHint, greysOutCode, toLspDiagnostic, toRelatedInformation } from "../diagnostics";
import type { OpenDocument } from "../document";
import type { RequestContext } from "../features/feature";
import type { Verdict } from "../protocol";
import type { Amendment, Findings } from "./messages";

/** A check that ends sooner publishes once, so that errors do not flicker. A slower one first says what it knows. */
const FIRST_NEWS_MS = 60;
/** After that, about as often as a person can follow. */
const LATER_NEWS_MS = 400;

/** The background search holds back the verdict, and must load the whole text first, so it is for files of a few pages. */
const MAX_SEARCHED_LENGTH = 50_000;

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
  const problems = report?.problems ?? problemsSoFar(program, verifier);
  const diagnostics = problems.map((problem) =>
    toLspDiagnostic(diagnosticOf(problem, program, document.lines), uri, client),
  );
  const hints = greysOutCode(client)
    ? deadCode(program, problems).map((span) => deadCodeHint(document.rangeOf(span)))
    : [];
  const isSearched =
    settings.backgroundSearch.enabled && document.text.length <= MAX_SEARCHED_LENGTH && !program.problems.some(isError);
  return {
    diagnostics: [...diagnostics, ...hints],
    verified: report?.verified === true,
    doubts: isSearched ? problems.flatMap((problem, index) => (doubtsTermination(problem) ? index : [])) : [],
  };
}

export async function diagnoseDocument(document: OpenDocument, context: RequestContext): Promise<Amendment | null> {
  const { settings, signal, client } = context;
  const { message, schedule } = await diagnose(document.program, {
    maxStates: settings.backgroundSearch.maxStates,
    signal,
  });
  if (!message) return null;
  const notes = schedule.map((step) => ({ message: step.message, range: document.rangeOf(step.span) }));
  return { message, related: toRelatedInformation(notes, document.uri, client) };
}
