// The requests behind the proof panel.

import { ErrorCodes, RequestType, ResponseError } from "vscode-languageserver";
import { derivationModelOf } from "../../ide/panel/derivation";
import {
  LATEX_REQUEST,
  type LatexResult,
  PANEL_REQUEST,
  type PanelParams,
  type PanelResult,
  type ViewModel,
} from "../../ide/panel/model";
import type { Scene } from "../../ide/panel/scene";
import { stateModelOf } from "../../ide/panel/state";
import { threadsModelOf } from "../../ide/panel/threads";
import type { Describe } from "../../ide/state-hover";
import { proofOf } from "../../proof/build";
import { latexOf } from "../../proof/latex";
import type { OpenDocument } from "../document";
import { describerFor } from "./describe";
import { type Feature, onDocument, type RequestContext } from "./feature";

type LatexParams = Pick<PanelParams, "textDocument">;

export const panel: Feature = {
  capabilities: () => ({}),
  handlers: [
    onDocument(new RequestType<PanelParams, PanelResult, void>(PANEL_REQUEST), viewOf),
    // It puts every state of the file in words, which must not hold up diagnostics.
    onDocument(new RequestType<LatexParams, LatexResult, void>(LATEX_REQUEST), latexOfDocument, "explore"),
  ],
};

const VIEWS = new Map<unknown, (scene: Scene, describe: Describe) => ViewModel | Promise<ViewModel>>([
  ["state", stateModelOf],
  ["threads", threadsModelOf],
  ["derivation", derivationModelOf],
]);

async function viewOf(params: PanelParams, document: OpenDocument, context: RequestContext): Promise<PanelResult> {
  const { position, view } = params;
  const page = params.page ?? undefined;
  const modelOf = VIEWS.get(view);
  if (!modelOf) throw invalid("`view` must be `state`, `threads` or `derivation`.");

  if (page !== undefined && !Number.isInteger(page)) throw invalid("`page` must be a whole number.");
  const { verifier } = context;
  const { program, lines, version } = document;
  // The panel never waits for a proof to end. The client asks again when it has.
  const describe = describerFor(context);
  return {
    version,
    model: await modelOf({ program, lines, verifier, offset: document.offsetAt(position), page }, describe),
  };
}

async function latexOfDocument(
  _: LatexParams,
  document: OpenDocument,
  { verifier, signal }: RequestContext,
): Promise<LatexResult> {
  const proof = await proofOf(await verifier.verify(document.program, signal), verifier, signal);
  return { version: document.version, latex: proof && latexOf(proof) };
}

function invalid(message: string): ResponseError {
  return new ResponseError(ErrorCodes.InvalidParams, message);
}
