// What an editor feature is written against. Its handlers run in a worker, never on the protocol thread.

import type { ClientCapabilities, RequestType, ServerCapabilities } from "vscode-languageserver";
import type { Verifier } from "../../explain/verifier";
import type { OpenDocument } from "../document";
import type { InitializationOptions, Settings } from "../protocol";

export interface Feature {
  /** What the feature adds to the answer to `initialize`. */
  capabilities(client: ClientCapabilities): ServerCapabilities;
  readonly handlers: readonly Handler[];
}

/**
 * The worker that answers, so that no kind of work waits for a slower kind: `analysis` for diagnostics and what is
 * quick, `search` for finding proofs, `explore` for runs that the user asks for, `background` for the quick one
 * before a verdict, `answer` for the long search after it. Each has its own programs and its own verifier.
 */
export type Lane = "analysis" | "search" | "explore" | "background" | "answer";

export interface RequestContext {
  readonly client: ClientCapabilities;
  readonly options: InitializationOptions;
  readonly settings: Settings;
  /** The URIs of the workspace's folders. */
  readonly folders: readonly string[];
  readonly verifier: Verifier;
  /** Aborts when the client cancels. In the `search` lane, an edit to the document aborts it too. */
  readonly signal: AbortSignal;
  /** Every open document. Only the `analysis` lane knows them all. */
  documents(): readonly OpenDocument[];
  /** Tells the user how far the work is, if the client shows that. */
  progress(message: string, percentage?: number): void;
}

export interface Handler {
  readonly method: string;
  readonly lane: Lane;
  readonly scope: "document" | "workspace";
  answer(params: unknown, document: OpenDocument | undefined, context: RequestContext): unknown;
}

/**
 * Answers a request about the document named by `params.textDocument.uri` or, when resolving, `params.data.uri`.
 * For a document that is not open the answer is `null`. A `ResponseError` that is thrown reaches the client as it is.
 */
export function onDocument<Params, Result>(
  type: RequestType<Params, Result, unknown>,
  answer: (params: Params, document: OpenDocument, context: RequestContext) => NoInfer<Result | Promise<Result>>,
  lane: Lane = "analysis",
): Handler {
  return {
    method: type.method,
    lane,
    scope: "document",
    answer: (params, document, context) => (document ? answer(params as Params, document, context) : null),
  };
}

/** Answers a request that is about no one document. */
export function onWorkspace<Params, Result>(
  type: RequestType<Params, Result, unknown>,
  answer: (params: Params, context: RequestContext) => NoInfer<Result | Promise<Result>>,
): Handler {
  return {
    method: type.method,
    lane: "analysis",
    scope: "workspace",
    answer: (params, _, context) => answer(params as Params, context),
  };
}
