import { type Hover, type HoverParams, HoverRequest } from "vscode-languageserver";
import { type WordHover, wordHover } from "../../ide/navigation/hover";
import type { Help } from "../../ide/navigation/keywords";
import type { Paragraph } from "../../ide/paragraph";
import { type StateHover, stateHover } from "../../ide/state-hover";
import type { OpenDocument } from "../document";
import { describerFor } from "./describe";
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
  const paragraphs = word && state ? combined(word, state) : (state?.paragraphs ?? paragraphsOf(word ?? {}));
  return {
    contents: markupOf(paragraphs, context.client.textDocument?.hover?.contentFormat),
    range: document.rangeOf(span),
  };
}

/**
 * One points at a name to learn what it is, and at a keyword to see the state, beside which its sample code would
 * mislead. In a statement that is half typed, the sample is what helps.
 */
function combined(word: WordHover, { paragraphs, isFaulty }: StateHover): Paragraph[] {
  const divider = { kind: "divider" } as const;
  if (word.isName) return [...paragraphsOf(word), divider, ...paragraphs];
  return [...paragraphs, divider, ...paragraphsOf(isFaulty ? word : { text: word.text })];
}

function paragraphsOf({ code, text }: Help): Paragraph[] {
  return [
    ...(code ? [{ kind: "code", text: code } as const] : []),
    ...(text ? [{ kind: "prose", text } as const] : []),
  ];
}
