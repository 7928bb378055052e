// Semantic tokens. The modifier `ghost` marks all that is erased before the program runs.

import {
  type ClientCapabilities,
  type SemanticTokens,
  SemanticTokensRangeRequest,
  SemanticTokensRequest,
} from "vscode-languageserver";
import { type Classified, classifiedTokens } from "../../ide/navigation/semantic-tokens";
import type { Span } from "../../syntax/source-file";
import { RESOURCE_WORDS } from "../../syntax/vocabulary";
import type { OpenDocument } from "../document";
import { type Feature, onDocument } from "./feature";

const TYPES = [
  "variable",
  "parameter",
  "property",
  "function",
  "event",
  "keyword",
  "type",
  "number",
  "operator",
  "comment",
] as const;
const MODIFIERS = ["declaration", "readonly", "static", "ghost", "defaultLibrary"] as const;

type Modifier = (typeof MODIFIERS)[number];

const STYLES: Readonly<Record<Classified["kind"], readonly [(typeof TYPES)[number], ...Modifier[]]>> = {
  const: ["variable", "readonly", "static"],
  shared: ["variable", "static"],
  token: ["property", "readonly", "static"],
  mutex: ["property", "static"],
  signal: ["event"],
  duty: ["event"],
  update: ["function", "defaultLibrary"],
  proc: ["function"],
  variable: ["variable"],
  result: ["variable"],
  counter: ["variable", "readonly"],
  quantified: ["variable", "readonly"],
  parameter: ["parameter", "readonly"],
  index: ["parameter", "readonly"],
  keyword: ["keyword"],
  type: ["type"],
  number: ["number"],
  operator: ["operator"],
  comment: ["comment"],
};

/** What an editor's own grammar colours just as well, unless it is ghost. Resources have a colour of their own there. */
const LEXICAL: readonly Classified["kind"][] = ["keyword", "type", "number", "operator", "comment"];

export const semanticTokens: Feature = {
  capabilities: () => ({
    semanticTokensProvider: {
      legend: { tokenTypes: [...TYPES], tokenModifiers: [...MODIFIERS] },
      full: true,
      range: true,
    },
  }),
  handlers: [
    onDocument(SemanticTokensRequest.type, (_, document, { client }) =>
      encoded(document, { start: 0, end: document.text.length }, client),
    ),
    onDocument(SemanticTokensRangeRequest.type, ({ range }, document, { client }) =>
      encoded(document, document.spanOf(range), client),
    ),
  ],
};

function encoded(document: OpenDocument, span: Span, client: ClientCapabilities): SemanticTokens {
  const hasGrammar = client.textDocument?.semanticTokens?.augmentsSyntaxTokens === true;
  const { lines } = document;
  const data: number[] = [];
  let [lastLine, lastCharacter] = [0, 0];
  for (const { start, end, kind, ghost, declares } of classifiedTokens(document.program, span)) {
    if (hasGrammar && LEXICAL.includes(kind) && (!ghost || RESOURCE_WORDS.has(document.text.slice(start, end))))
      continue;
    const [type, ...modifiers] = STYLES[kind];
    if (ghost) modifiers.push("ghost");
    if (declares) modifiers.push("declaration");
    const bits = modifiers.reduce((sum, modifier) => sum | (1 << MODIFIERS.indexOf(modifier)), 0);
    // A comment is given line by line, which every client takes.
    for (let { line, character } = lines.positionAt(start); lines.startOf(line) < end; line++, character = 0) {
      const length = Math.min(end, lines.endOf(line)) - lines.startOf(line) - character;
      if (length === 0) continue;
      data.push(
        line - lastLine,
        line === lastLine ? character - lastCharacter : character,
        length,
        TYPES.indexOf(type),
        bits,
      );
      [lastLine, lastCharacter] = [line, character];
    }
  }
  return { data };
}
