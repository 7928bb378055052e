import {
  type ClientCapabilities,
  type DiagnosticRelatedInformation,
  DiagnosticSeverity,
  DiagnosticTag,
  type Diagnostic as LspDiagnostic,
} from "vscode-languageserver";
import type { AnswerDiagnostic } from "../ide/answer";
import type { Note, Range } from "../ide/diagnostics";
import { manualLinkFor } from "./installation";
import { LANGUAGE_ID } from "./protocol";

export function toLspDiagnostic(diagnostic: AnswerDiagnostic, uri: string, client: ClientCapabilities): LspDiagnostic {
  const { code, message, range, related = [] } = diagnostic;
  const severity = diagnostic.severity === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning;
  const relatedInformation = toRelatedInformation(related, uri, client);
  const takesLinks = client.textDocument?.publishDiagnostics?.codeDescriptionSupport;
  return {
    range,
    severity,
    code,
    source: LANGUAGE_ID,
    message,
    ...(takesLinks && { codeDescription: { href: manualLinkFor(code) } }),
    ...(relatedInformation.length > 0 && { relatedInformation }),
  };
}

export function toRelatedInformation(
  notes: readonly Note[],
  uri: string,
  client: ClientCapabilities,
): DiagnosticRelatedInformation[] {
  if (!client.textDocument?.publishDiagnostics?.relatedInformation) return [];
  return notes.map(({ range, message }) => ({ location: { uri, range }, message }));
}

export function greysOutCode(client: ClientCapabilities): boolean {
  return client.textDocument?.publishDiagnostics?.tagSupport?.valueSet?.includes(DiagnosticTag.Unnecessary) === true;
}

export function deadCodeHint(range: Range): LspDiagnostic {
  const message = "No run reaches this code.";
  return { range, severity: DiagnosticSeverity.Hint, source: LANGUAGE_ID, message, tags: [DiagnosticTag.Unnecessary] };
}
