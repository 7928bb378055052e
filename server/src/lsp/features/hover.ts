import { type Hover, type HoverParams, HoverRequest } from "vscode-languageserver";
import { problemsSoFar } from "../../ide/analysis";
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
  const { program, lines } = document;
  const word = wordHover(program, offset);
  const problems = problemsSoFar(program, context.verifier);
  const state = await stateHover({ program, lines, problems, describe: describerFor(context) }, offset);
  const span = word?.span ?? state?.span;
  if (!span) return null;
  const paragraphs = word && state ? combined(word, state) : (state?.paragraphs ?? paragraphsOf(word ?? {}));
  return {
    contents: markupOf(paragraphs, context.client.textDocument?.hover?.contentFormat),
    range: document.rangeOf(span),
  };
}

/**
 * One points at a name or a clause's keyword to learn what it is, and at a statement's first word to see the state. In a
 * statement that is half typed, the keyword's sample code is what helps. Beside an error there is no room for more.
 */
function combined(word: WordHover, { span, paragraphs, standing }: StateHover): Paragraph[] {
  const divider = { kind: "divider" } as const;
  if (word.isName) return [...paragraphsOf(standing === "failed" ? { code: word.code } : word), divider, ...paragraphs];
  if (standing === "faulty") return [...paragraphs, divider, ...paragraphsOf(word)];
  if (standing === "failed" || word.span.start === span.start) return [...paragraphs];
  return [...paragraphsOf({ text: word.text }), divider, ...paragraphs];
}

function paragraphsOf({ code, text }: Help): Paragraph[] {
  return [
    ...(code ? [{ kind: "code", text: code } as const] : []),
    ...(text ? [{ kind: "prose", text } as const] : []),
  ];
}
