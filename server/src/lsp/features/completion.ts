// Completion and signature help.

import {
  type ClientCapabilities,
  type CompletionItem,
  CompletionItemKind,
  CompletionRequest,
  CompletionTriggerKind,
  InsertTextFormat,
  type MarkupContent,
  type MarkupKind,
  type Range,
  type SignatureHelp,
  SignatureHelpRequest,
} from "vscode-languageserver";
import { completionsAt, type Proposal } from "../../ide/navigation/completion";
import type { Help } from "../../ide/navigation/keywords";
import { type Signature, signatureAt } from "../../ide/navigation/signature-help";
import type { Paragraph } from "../../ide/paragraph";
import { type Feature, onDocument } from "./feature";
import { markupOf } from "./markup";

export const completion: Feature = {
  capabilities: () => ({
    completionProvider: { triggerCharacters: ["(", " "] },
    signatureHelpProvider: { triggerCharacters: ["(", ","], retriggerCharacters: [")"] },
  }),
  handlers: [
    onDocument(CompletionRequest.type, ({ position, context }, document, { client }) => {
      const offset = document.offsetAt(position);
      const found = completionsAt(document.program, offset);
      if (!found || (context?.triggerKind === CompletionTriggerKind.TriggerCharacter && !found.narrow)) return null;
      const replace = document.rangeOf(found.span);
      const insert = { start: replace.start, end: document.positionAt(offset) };
      const digits = String(found.proposals.length).length;
      return found.proposals.flatMap((proposal, rank) => {
        const item = itemOf(proposal, insert, replace, client);
        return item ? { ...item, sortText: String(rank).padStart(digits, "0") } : [];
      });
    }),

    onDocument(SignatureHelpRequest.type, ({ position }, document, { client }) => {
      const signature = signatureAt(document.program, document.offsetAt(position));
      return signature ? signatureHelpOf(signature, client) : null;
    }),
  ],
};

/** The second of a pair is for a client that knows only the kinds of the protocol's first version. */
const KINDS: Readonly<Record<Proposal["kind"], readonly [CompletionItemKind, CompletionItemKind?]>> = {
  const: [CompletionItemKind.Constant, CompletionItemKind.Value],
  shared: [CompletionItemKind.Field],
  token: [CompletionItemKind.Unit],
  mutex: [CompletionItemKind.Property],
  signal: [CompletionItemKind.Event, CompletionItemKind.Interface],
  duty: [CompletionItemKind.Event, CompletionItemKind.Interface],
  proc: [CompletionItemKind.Function],
  variable: [CompletionItemKind.Variable],
  parameter: [CompletionItemKind.Variable],
  result: [CompletionItemKind.Variable],
  counter: [CompletionItemKind.Variable],
  quantified: [CompletionItemKind.Variable],
  index: [CompletionItemKind.Variable],
  keyword: [CompletionItemKind.Keyword],
};

function itemOf(
  proposal: Proposal,
  insert: Range,
  replace: Range,
  client: ClientCapabilities,
): CompletionItem | undefined {
  const { completionItem: supported, completionItemKind } = client.textDocument?.completion ?? {};
  const { label, detail, help } = proposal;
  const snippet = supported?.snippetSupport ? proposal.snippet : undefined;
  if (proposal.snippetOnly && snippet === undefined) return undefined;
  const [kind, olderKind = kind] = KINDS[proposal.kind];
  const newText = snippet ?? label;
  return {
    label,
    kind: completionItemKind?.valueSet?.includes(kind) ? kind : olderKind,
    detail,
    // The detail is shown above the documentation, and need not be said twice.
    documentation:
      help && documentationOf(help.code === detail ? { text: help.text } : help, supported?.documentationFormat),
    filterText: label.replace(/^\{ /, ""),
    insertTextFormat: snippet === undefined ? InsertTextFormat.PlainText : InsertTextFormat.Snippet,
    textEdit: supported?.insertReplaceSupport ? { insert, replace, newText } : { range: replace, newText },
  };
}

function signatureHelpOf({ label, parameters, active, help }: Signature, client: ClientCapabilities): SignatureHelp {
  const { documentationFormat, parameterInformation } = client.textDocument?.signatureHelp?.signatureInformation ?? {};
  const signature = {
    label,
    documentation: documentationOf(help, documentationFormat),
    parameters: parameters.map(({ span: { start, end }, text }) => ({
      label: parameterInformation?.labelOffsetSupport ? ([start, end] as [number, number]) : label.slice(start, end),
      documentation: documentationOf({ text }, documentationFormat),
    })),
  };
  return { signatures: [signature], activeSignature: 0, activeParameter: active };
}

/** A client that names no format takes a bare string. */
function documentationOf({ code, text }: Help, formats: MarkupKind[] | undefined): MarkupContent | string | undefined {
  const paragraphs: Paragraph[] = [];
  if (code) paragraphs.push({ kind: "code", text: code });
  if (text) paragraphs.push({ kind: "prose", text });
  if (paragraphs.length === 0) return undefined;
  const markup = markupOf(paragraphs, formats);
  return formats ? markup : markup.value;
}
