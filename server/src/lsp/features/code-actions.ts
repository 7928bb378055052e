// Every action has been checked by the time it is offered, so its edit comes with it and there is nothing to resolve.

import {
  type ClientCapabilities,
  type CodeAction,
  type CodeActionContext,
  CodeActionKind,
  CodeActionRequest,
  CodeActionTriggerKind,
  type WorkspaceEdit,
} from "vscode-languageserver";
import { type Action, type ActionKind, codeActions as actionsAt } from "../../ide/code-actions/actions";
import type { TextEdit } from "../../syntax/source-file";
import type { OpenDocument } from "../document";
import { FIX_ALL_KIND } from "../protocol";
import { isWanted } from "./action-kinds";
import { type Feature, onDocument, type RequestContext } from "./feature";

const KINDS: ReadonlyMap<ActionKind, CodeActionKind> = new Map([
  ["quickFix", CodeActionKind.QuickFix],
  ["wholeProof", FIX_ALL_KIND],
  ["fullOutline", `${CodeActionKind.RefactorRewrite}.obligo.outline`],
]);

export const codeActions: Feature = {
  capabilities: (client) =>
    client.textDocument?.codeAction?.codeActionLiteralSupport
      ? { codeActionProvider: { codeActionKinds: [...KINDS.values()], workDoneProgress: true } }
      : { codeActionProvider: true },
  handlers: [
    onDocument(
      CodeActionRequest.type,
      async ({ range, context: asked }, document, context) => {
        const isIdle = asked.triggerKind === CodeActionTriggerKind.Automatic;
        const kinds = new Set([...KINDS].flatMap(([kind, name]) => (isWanted(name, asked) ? kind : [])));
        // The cursor has merely moved to where there is no error.
        if (kinds.size === 0 || (isIdle && !asked.only && asked.diagnostics.length === 0)) return [];
        const onProgress = (checked: number): void => context.progress(`${checked} candidates checked`);
        const request = { span: document.spanOf(range), kinds, isIdle, onProgress };
        const actions = await actionsAt(document.program, request, context.verifier, context.signal);
        return actions.flatMap((action) => codeActionOf(action, asked, document, context));
      },
      "search",
    ),
  ],
};

function codeActionOf(
  { kind, title, problems, preferred, outcome }: Action,
  asked: CodeActionContext,
  document: OpenDocument,
  { client }: RequestContext,
): CodeAction[] {
  const supported = client.textDocument?.codeAction;
  const diagnostics = asked.diagnostics.filter(({ code, range }) =>
    problems.some((it) => it.code === code && document.program.span(it.at).start === document.offsetAt(range.start)),
  );
  const action = { title, kind: KINDS.get(kind), ...(diagnostics.length > 0 && { diagnostics }) };
  if ("refusal" in outcome)
    return supported?.disabledSupport ? [{ ...action, disabled: { reason: outcome.refusal } }] : [];
  const edit = editOf(outcome.edits, document, client);
  return [{ ...action, edit, ...(preferred && { isPreferred: true }) }];
}

/** With a version, the client refuses an edit that was made for an older text. */
export function editOf(edits: readonly TextEdit[], document: OpenDocument, client: ClientCapabilities): WorkspaceEdit {
  const { uri, version } = document;
  if (!client.workspace?.workspaceEdit?.documentChanges) return { changes: { [uri]: document.editsOf(edits) } };
  return { documentChanges: [{ textDocument: { uri, version }, edits: document.editsOf(edits) }] };
}
