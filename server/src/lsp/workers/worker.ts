// A worker: it holds programs and a verifier, and answers the jobs that the protocol thread sends.

import { setImmediate } from "node:timers/promises";
import { parentPort } from "node:worker_threads";
import { ErrorCodes, type Range, ResponseError } from "vscode-languageserver";
import { Verifier } from "../../explain/verifier";
import { DEFAULT_BUDGET } from "../../solver/verdict";
import { OpenDocument } from "../document";
import { FEATURES } from "../features/all";
import type { RequestContext } from "../features/feature";
import { answerDocument } from "./answer-job";
import { checkDocument, diagnoseDocument, verdictsForClient } from "./check-jobs";
import { WorkerEngine } from "./engine";
import {
  ANSWER_JOB,
  CHECK_JOB,
  DIAGNOSE_JOB,
  type FromWorker,
  OFFER_JOB,
  type Offer,
  type ProgressReport,
  type Session,
  type ToWorker,
  VERDICTS_JOB,
} from "./messages";

type Request = Extract<ToWorker, { kind: "request" }>;

const handlers = new Map(FEATURES.flatMap((feature) => feature.handlers).map((handler) => [handler.method, handler]));
const documents = new Map<string, OpenDocument>();
const running = new Map<number, AbortController>();
const engine = new WorkerEngine();
let current: { readonly session: Session; readonly verifier: Verifier } | undefined;

parentPort?.on("message", (message: ToWorker) => {
  switch (message.kind) {
    case "session":
      adopt(message.session);
      break;
    case "document": {
      const { uri, version, text } = message.document;
      documents.set(uri, new OpenDocument(uri, version, text, documents.get(uri)));
      break;
    }
    case "close":
      documents.delete(message.uri);
      break;
    case "request":
      void serve(message);
      break;
    case "cancel":
      running.get(message.id)?.abort();
      break;
  }
});

function post(message: FromWorker): void {
  parentPort?.postMessage(message);
}

/** What a verifier knows holds for its own budget only. */
function adopt(session: Session): void {
  const { budget } = session.settings.solver;
  const kept = current?.session.settings.solver.budget === budget ? current.verifier : undefined;
  current = { session, verifier: kept ?? new Verifier(engine, { budget: budget ?? DEFAULT_BUDGET }) };
}

async function serve(request: Request): Promise<void> {
  const { id, uri } = request;
  const document = uri === undefined ? undefined : documents.get(uri);
  const controller = new AbortController();
  running.set(id, controller);
  try {
    const context = contextFor(id, controller.signal);
    // Reads the messages that are waiting first: in a burst of edits, all checks but the last are cancelled already.
    await setImmediate();
    controller.signal.throwIfAborted();
    post({ kind: "result", id, value: (await answer(request, document, context)) ?? null });
  } catch (error) {
    if (error instanceof ResponseError) post({ kind: "error", id, code: error.code, message: error.message });
    else {
      if (!controller.signal.aborted) console.error(error);
      post({ kind: "error", id, code: ErrorCodes.InternalError, message: `Obligo failed (${String(error)}).` });
    }
  } finally {
    running.delete(id);
  }
}

function answer({ id, method, params }: Request, document: OpenDocument | undefined, context: RequestContext): unknown {
  const tell = (value: unknown): void => post({ kind: "interim", id, value });
  switch (method) {
    case OFFER_JOB:
      return offerTo(context);
    case CHECK_JOB:
      return document && checkDocument(document, context, tell);
    case VERDICTS_JOB:
      return document && verdictsForClient(document, context);
    case DIAGNOSE_JOB:
      return document && diagnoseDocument(document, context);
    case ANSWER_JOB:
      return document && answerDocument(document, params as Range | undefined, context, tell);
    default:
      return handlers.get(method)?.answer(params, document, context);
  }
}

function offerTo({ client }: RequestContext): Offer {
  return {
    capabilities: Object.assign({}, ...FEATURES.map((feature) => feature.capabilities(client))),
    routes: new Map([...handlers].map(([method, { lane, scope }]) => [method, { lane, scope }])),
  };
}

function contextFor(id: number, signal: AbortSignal): RequestContext {
  if (!current) throw new Error("A job came before the session.");
  return {
    ...current.session,
    verifier: current.verifier,
    signal,
    documents: () => [...documents.values()],
    progress: (message, percentage) =>
      post({ kind: "interim", id, value: { message, percentage } satisfies ProgressReport }),
  };
}
