// Definitions, references, highlights and renaming.

import {
  DefinitionRequest,
  DocumentHighlightKind,
  DocumentHighlightRequest,
  LSPErrorCodes,
  type Position,
  PrepareRenameRequest,
  ReferencesRequest,
  RenameRequest,
  ResponseError,
} from "vscode-languageserver";
import { declaredName } from "../../ide/navigation/describe";
import { mentionAt, type Occurrence, occurrencesOf } from "../../ide/navigation/occurrences";
import { prepareRename, type Refusal, rename } from "../../ide/navigation/rename";
import type { OpenDocument } from "../document";
import { type Feature, onDocument } from "./feature";

export const navigation: Feature = {
  capabilities: (client) => ({
    definitionProvider: true,
    referencesProvider: true,
    documentHighlightProvider: true,
    renameProvider: client.textDocument?.rename?.prepareSupport ? { prepareProvider: true } : true,
  }),
  handlers: [
    onDocument(DefinitionRequest.type, ({ position }, document, { client }) => {
      const mention = mentionAt(document.program, document.offsetAt(position));
      if (!mention) return null;
      const { span, binding } = mention;
      const range = document.rangeOf(declaredName(binding));
      if (!client.textDocument?.definition?.linkSupport) return [{ uri: document.uri, range }];
      return [
        {
          originSelectionRange: document.rangeOf(span),
          targetUri: document.uri,
          targetRange: binding.kind === "global" ? document.rangeOf(binding.declaration) : range,
          targetSelectionRange: range,
        },
      ];
    }),

    onDocument(ReferencesRequest.type, ({ position, context }, document) =>
      occurrencesAt(document, position)
        .filter(({ access }) => context?.includeDeclaration || access !== "declaration")
        .map(({ span }) => ({ uri: document.uri, range: document.rangeOf(span) })),
    ),

    onDocument(DocumentHighlightRequest.type, ({ position }, document) =>
      occurrencesAt(document, position).map(({ span, access }) => ({
        range: document.rangeOf(span),
        kind: access === "read" ? DocumentHighlightKind.Read : DocumentHighlightKind.Write,
      })),
    ),

    onDocument(PrepareRenameRequest.type, ({ position }, document) => {
      const { span, binding } = unlessRefused(prepareRename(document.program, document.offsetAt(position)));
      return { range: document.rangeOf(span), placeholder: declaredName(binding).text };
    }),

    onDocument(RenameRequest.type, ({ position, newName }, document, { client }) => {
      const { uri, version } = document;
      const edits = document.editsOf(unlessRefused(rename(document.program, document.offsetAt(position), newName)));
      return client.workspace?.workspaceEdit?.documentChanges
        ? { documentChanges: [{ textDocument: { uri, version }, edits }] }
        : { changes: { [uri]: edits } };
    }),
  ],
};

function occurrencesAt(document: OpenDocument, position: Position): Occurrence[] {
  const mention = mentionAt(document.program, document.offsetAt(position));
  return mention ? occurrencesOf(document.program, mention.binding) : [];
}

function unlessRefused<Result extends object>(result: Result | Refusal): Result {
  if ("refusal" in result) throw new ResponseError(LSPErrorCodes.RequestFailed, result.refusal);
  return result;
}
