// The answer's one button, wherever it stands, and its place among the diagnostics.

import { type Diagnostic, DiagnosticSeverity, Location, Selection, type TextDocument, type Uri, window } from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { CLIENT_COMMANDS, FOLLOW_ANSWER_REQUEST, type FollowUp } from "../server/src/lsp/protocol";
import { commandLink } from "./command-link";
import { writeProof } from "./complete-proof";
import { editorOf } from "./panel/editors";
import type { ProofPanel } from "./panel/panel";
import { tell } from "./tell";

export async function followAnswer(client: LanguageClient, panel: ProofPanel, document: TextDocument): Promise<void> {
  const textDocument = client.code2ProtocolConverter.asTextDocumentIdentifier(document);
  const followUp = await client.sendRequest<FollowUp | null>(FOLLOW_ANSWER_REQUEST, { textDocument });
  if (followUp?.edit) await writeProof(client, document, followUp.version, followUp.edit);
  else if (followUp?.execution) panel.showTrace(document.uri, followUp.execution);
  else if (followUp?.stuck) {
    const { start } = client.protocol2CodeConverter.asRange(followUp.stuck.range) ?? {};
    const viewColumn = editorOf(document, undefined)?.viewColumn;
    await window.showTextDocument(document, { viewColumn, selection: start && new Selection(start, start) });
    panel.show();
    tell(followUp.stuck.message);
  } else tell("There is no answer to act on for this text.");
}

/** The answer is the first diagnostic, and its `data` names its button. */
export function leadWithAnswer(uri: Uri, diagnostics: (Diagnostic & { data?: { button?: string } })[]): Diagnostic[] {
  const [answer] = diagnostics;
  const button = answer?.data?.button;
  if (answer === undefined || button === undefined) return diagnostics;
  // A diagnostic has one link, at its code.
  answer.code = { value: button, target: commandLink(CLIENT_COMMANDS.followAnswer, uri.toString()) };
  // A hover puts hints first, so those at the answer become its notes. Where a run goes wrong, they are beside the point.
  const isCovered = ({ severity, tags, range }: Diagnostic): boolean =>
    severity === DiagnosticSeverity.Hint && !tags?.length && answer.range.contains(range.start);
  const notes = answer.severity === DiagnosticSeverity.Error ? [] : diagnostics.filter(isCovered);
  // The steps of a schedule would fill the hover, and the button shows them better.
  answer.relatedInformation = notes.map(({ range, message }) => ({ location: new Location(uri, range), message }));
  return diagnostics.filter((diagnostic) => !isCovered(diagnostic));
}
