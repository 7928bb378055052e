import { type Hover, type HoverParams, HoverRequest } from "vscode-languageserver";
import type { LazyState, StateView } from "../explain/views";
import { wordHover } from "../ide/navigation/hover";
import type { Help } from "../ide/navigation/keywords";
import type { Paragraph } from "../ide/paragraph";
import { stateHover } from "../ide/state-hover";
import { KEYWORDS } from "../syntax/tokens";
import type { OpenDocument } from "./document";
import { type Feature, onDocument, type RequestContext } from "./feature";
import { markupOf } from "./markup";

/** The solver only makes a hover more exact, so it gets no longer than a person would wait without noticing. */
const REFINING_MS = 250;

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
  const state = await stateHover(document.program, offset, describer(context));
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

/** A hover never loads the solver, and never queues behind a proof. */
function describer({ verifier, solverIsFree }: RequestContext): (state: LazyState) => StateView | Promise<StateView> {
  let patience: AbortSignal | undefined;
  return (state) => {
    if (!solverIsFree()) return state.view();
    patience ??= AbortSignal.timeout(REFINING_MS);
    return verifier.refine(state, patience).catch(() => state.view());
  };
}
