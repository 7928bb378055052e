import { type TextDocument, workspace } from "vscode";
import {
  type CodeAction,
  CodeActionRequest,
  CodeActionTriggerKind,
  type LanguageClient,
  Range,
  type WorkspaceEdit,
} from "vscode-languageclient/node";
import { FIX_ALL_KIND } from "../server/src/lsp/protocol";
import { withServerProgress } from "./progress";
import { tell } from "./tell";

/** Asks for the whole-file fix directly: VS Code's own command for it can be neither cancelled nor told why there is none. */
export async function completeProof(client: LanguageClient, document: TextDocument): Promise<void> {
  const { version } = document;
  const action = await withServerProgress(client, "Searching for a proof", async (workDoneToken, cancellation) => {
    const params = {
      textDocument: client.code2ProtocolConverter.asTextDocumentIdentifier(document),
      range: Range.create(0, 0, 0, 0),
      context: { diagnostics: [], only: [FIX_ALL_KIND], triggerKind: CodeActionTriggerKind.Invoked },
      workDoneToken,
    };
    const actions = await client.sendRequest(CodeActionRequest.type, params, cancellation);
    return actions?.find((action): action is CodeAction => "kind" in action && action.kind === FIX_ALL_KIND) ?? null;
  });
  if (action === undefined) return;
  if (action?.edit === undefined) {
    tell(action?.disabled?.reason ?? "Obligo found no proof, and left the program as it was.", "warning");
    return;
  }
  await writeProof(client, document, version, action.edit);
}

/** Only into the version that it was found for. */
export async function writeProof(
  client: LanguageClient,
  document: TextDocument,
  version: number,
  proof: WorkspaceEdit,
): Promise<void> {
  const edit = await client.protocol2CodeConverter.asWorkspaceEdit(proof);
  const applied = document.version === version && (await workspace.applyEdit(edit));
  if (!applied) tell("The proof was not written, as the program changed or cannot be edited.", "warning");
}
