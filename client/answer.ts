// The answer's one button, wherever it stands.

import { type Diagnostic, Selection, type TextDocument, Uri, window } from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { CLIENT_COMMANDS, FOLLOW_ANSWER_REQUEST, type FollowUp } from "../server/src/lsp/protocol";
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

/** A diagnostic has one link, at its code. That of the answer, whose `data` names its button, becomes that button. */
export function linkToButton(uri: Uri, diagnostic: Diagnostic & { data?: { button?: string } }): void {
  const value = diagnostic.data?.button;
  if (value === undefined) return;
  // The steps of a schedule would fill the hover, and the button shows them better.
  diagnostic.relatedInformation = undefined;
  const query = JSON.stringify([uri.toString()]);
  diagnostic.code = { value, target: Uri.from({ scheme: "command", path: CLIENT_COMMANDS.followAnswer, query }) };
}
