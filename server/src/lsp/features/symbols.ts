// The outline of a document, its folds, and the symbols of the workspace.

import {
  type DocumentSymbol,
  DocumentSymbolRequest,
  FoldingRangeKind,
  FoldingRangeRequest,
  type SymbolInformation,
  SymbolKind,
  WorkspaceSymbolRequest,
} from "vscode-languageserver";
import { foldsOf } from "../../ide/navigation/folding";
import { declarationsMatching, type Outline, outlineOf } from "../../ide/navigation/symbols";
import type { OpenDocument } from "../document";
import { isOldVersion } from "../old-versions";
import { type Feature, onDocument, onWorkspace } from "./feature";
import { closedDocuments } from "./workspace-files";

/** The user narrows a longer list by typing on, which asks again. */
const MAX_WORKSPACE_SYMBOLS = 1000;

export const symbols: Feature = {
  capabilities: () => ({ documentSymbolProvider: true, workspaceSymbolProvider: true, foldingRangeProvider: true }),
  handlers: [
    onDocument(DocumentSymbolRequest.type, (_, document, { client }) => {
      const { hierarchicalDocumentSymbolSupport, symbolKind } = client.textDocument?.documentSymbol ?? {};
      const outline = outlineOf(document.program.file);
      return hierarchicalDocumentSymbolSupport
        ? outline.map((symbol) => nested(symbol, document, symbolKind?.valueSet))
        : outline.flatMap((symbol) => flat(symbol, document, symbolKind?.valueSet));
    }),

    onWorkspace(WorkspaceSymbolRequest.type, async ({ query }, context) => {
      const known = context.client.workspace?.symbol?.symbolKind?.valueSet;
      const open = context.documents().filter(({ uri }) => !isOldVersion(uri));
      const found: SymbolInformation[] = [];
      const search = (document: OpenDocument): void => {
        for (const symbol of declarationsMatching(document.program.file, query)) {
          if (found.length < MAX_WORKSPACE_SYMBOLS)
            found.push(...flat({ ...symbol, span: symbol.selection }, document, known));
        }
      };
      for (const document of open) search(document);
      for await (const document of closedDocuments(context.folders, open, context.signal)) {
        if (found.length === MAX_WORKSPACE_SYMBOLS) break;
        search(document);
      }
      return found;
    }),

    onDocument(FoldingRangeRequest.type, (_, document, { client }) =>
      foldsOf(document.program.file, document.lines)
        .slice(0, client.textDocument?.foldingRange?.rangeLimit)
        .map(({ firstLine, lastLine, isComment }) => ({
          startLine: firstLine,
          endLine: lastLine,
          kind: isComment ? FoldingRangeKind.Comment : undefined,
        })),
    ),
  ],
};

/** The second of a pair is for a client that knows only the kinds of the protocol's first version. */
const KINDS: Readonly<Partial<Record<Outline["kind"], readonly [SymbolKind, SymbolKind?]>>> = {
  const: [SymbolKind.Constant],
  shared: [SymbolKind.Field],
  token: [SymbolKind.Number],
  mutex: [SymbolKind.Key, SymbolKind.Property],
  signal: [SymbolKind.Event, SymbolKind.Interface],
  duty: [SymbolKind.Event, SymbolKind.Interface],
  settles: [SymbolKind.Boolean],
  proc: [SymbolKind.Function],
  invariant: [SymbolKind.Boolean],
  thread: [SymbolKind.Namespace],
};

type KnownKinds = readonly SymbolKind[] | undefined;

function kindOf(symbol: Outline, known: KnownKinds): SymbolKind {
  const [kind, olderKind = kind] = KINDS[symbol.kind] ?? [SymbolKind.Variable];
  return known?.includes(kind) ? kind : olderKind;
}

function nested(symbol: Outline, document: OpenDocument, known: KnownKinds): DocumentSymbol {
  return {
    name: symbol.name,
    kind: kindOf(symbol, known),
    detail: symbol.detail,
    range: document.rangeOf(symbol.span),
    selectionRange: document.rangeOf(symbol.selection),
    children: symbol.children.map((child) => nested(child, document, known)),
  };
}

function flat(symbol: Outline, document: OpenDocument, known: KnownKinds, containerName?: string): SymbolInformation[] {
  const { name, span, children } = symbol;
  const location = { uri: document.uri, range: document.rangeOf(span) };
  const inside = children.flatMap((child) => flat(child, document, known, name));
  return [{ name, kind: kindOf(symbol, known), location, containerName }, ...inside];
}
