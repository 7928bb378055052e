import { type Hover, type HoverParams, HoverRequest } from "vscode-languageserver";
import { wordHover } from "../ide/navigation/hover";
import type { Help } from "../ide/navigation/keywords";
import type { Paragraph } from "../ide/paragraph";
import { stateHover } from "../ide/state-hover";
import { KEYWORDS } from "../syntax/tokens";
import { describerFor } from "./describe";
import type { OpenDocument } from "./document";
import { type Feature, onDocument, type RequestContext } from "./feature";
import { markupOf } from "./markup";

export const hover: Feature = {
  capabilities: () => ({ hoverProvider: true }),
  handlers: [onDocument(HoverRequest.type, hoverAt)],
};

async function hoverAt(
  { position }: HoverParams,
  document: OpenDocument,
  context: RequestContext,
): Promise<Hover | null> {
  const offset = document.offsetAt(position);
  const word = wordHover(document.program, offset);
  const state = await stateHover(document.program, offset, describerFor(context));
  const span = word?.span ?? state?.span;
  if (!span) return null;
  const isKeyword = KEYWORDS.has(document.text.slice(span.start, span.end));
  const paragraphs =
    word && state ? combined(word, isKeyword, state.paragraphs) : (state?.paragraphs ?? paragraphsOf(word ?? {}));
  return {
    contents: markupOf(paragraphs, context.client.textDocument?.hover?.contentFormat),
    range: document.rangeOf(span),
  };
}

/** One points at a name to learn what it is, and at a keyword to see the state, beside which its sample code would mislead. */
function combined(word: Help, isKeyword: boolean, state: readonly Paragraph[]): Paragraph[] {
  const divider = { kind: "divider" } as const;
  return isKeyword
    ? [...state, divider, ...paragraphsOf({ text: word.text })]
    : [...paragraphsOf(word), divider, ...state];
}

function paragraphsOf({ code, text }: Help): Paragraph[] {
  return [
    ...(code ? [{ kind: "code", text: code } as const] : []),
    ...(text ? [{ kind: "prose", text } as const] : []),
  ];
}
