// Takes each of the client's requests to the worker that answers it.

import {
  type CancellationToken,
  CodeLensRefreshRequest,
  CodeLensRequest,
  type Connection,
  ErrorCodes,
  ExecuteCommandRequest,
  LSPErrorCodes,
  MessageType,
  ResponseError,
  ShowMessageNotification,
} from "vscode-languageserver";
import type { Checks } from "./checks";
import { RequestProgress } from "./progress";
import { EXPLORE_REQUEST, type ExecutionResult, RUN_REQUEST, SERVER_COMMANDS, type State } from "./protocol";
import { member } from "./settings";
import type { ProgressReport, Route } from "./workers/messages";
import type { Workspace } from "./workspace";

const CANCELLED = new ResponseError(LSPErrorCodes.RequestCancelled, "The request was cancelled.");

const STATE_IN_WORDS: Readonly<Record<State, string>> = {
  checking: "The file is still being checked.",
  verified: "The file is verified: the program terminates under every fair schedule, and its annotations hold.",
  failed: "The file is not verified. Its errors say why.",
};

export class Requests {
  constructor(
    private readonly connection: Connection,
    private readonly workspace: Workspace,
    private readonly checks: Checks,
    private readonly routes: ReadonlyMap<string, Route>,
  ) {}

  async answer(method: string, params: unknown, token: CancellationToken): Promise<unknown> {
    if (method === ExecuteCommandRequest.method) return this.#execute(params, token);
    if (method === CodeLensRequest.method) await this.#keepLensesTrue(uriIn(params));
    return this.#forward(method, params, token);
  }

  async #forward(method: string, params: unknown, token: CancellationToken): Promise<unknown> {
    const route = this.routes.get(method);
    if (!route) throw new ResponseError(ErrorCodes.MethodNotFound, `Obligo does not answer ${method}.`);
    if (token.isCancellationRequested) throw CANCELLED;
    const named = route.scope === "document" ? [this.workspace.get(uriIn(params))] : this.workspace.all();
    const readable = named.flatMap((current) => (current && !current.tooLarge ? current : []));
    const controller = new AbortController();
    const cancel = (): void => controller.abort(CANCELLED);
    // A proof for an older text is of no use, and finding it is costly.
    const outdated = route.lane === "search" ? readable[0]?.outdated : undefined;
    const giveUp = (): void => controller.abort(outdated?.reason);
    if (route.scope === "document" && readable.length === 0) return null;

    const progress = new RequestProgress(this.connection, member(params, "workDoneToken"), cancel);
    const cancellation = token.onCancellationRequested(cancel);
    outdated?.addEventListener("abort", giveUp);
    try {
      const documents = readable.map((current) => current.document);
      const onInterim = (report: ProgressReport): void => progress.report(report);
      return await this.workspace.lanes[route.lane].run({
        method,
        params,
        documents,
        signal: controller.signal,
        onInterim,
      });
    } finally {
      progress.end();
      cancellation.dispose();
      outdated?.removeEventListener("abort", giveUp);
    }
  }

  /** While a proof runs its lenses have no verdict. A client is either told to ask again, or kept waiting. */
  async #keepLensesTrue(uri: string): Promise<void> {
    if (this.workspace.session.client.workspace?.codeLens?.refreshSupport) {
      const refresh = (): Promise<void> => this.connection.sendRequest(CodeLensRefreshRequest.type);
      this.checks
        .proofOf(uri)
        ?.then(refresh)
        .catch(() => {});
    } else {
      while (this.checks.proofOf(uri)) await this.checks.proofOf(uri);
    }
  }

  async #execute(params: unknown, token: CancellationToken): Promise<ExecutionResult | null> {
    const command = member(params, "command");
    const uri = member(member(params, "arguments"), "0");
    const state = typeof uri === "string" ? this.checks.stateOf(uri) : undefined;
    if (!Object.values<unknown>(SERVER_COMMANDS).includes(command)) {
      throw new ResponseError(ErrorCodes.InvalidParams, `Obligo has no command ${String(command)}.`);
    }
    if (!state) throw new ResponseError(ErrorCodes.InvalidParams, "The command takes the URI of an open document.");
    if (command === SERVER_COMMANDS.showVerdict) {
      this.#show(STATE_IN_WORDS[state], state !== "failed");
      return null;
    }
    const method = command === SERVER_COMMANDS.run ? RUN_REQUEST : EXPLORE_REQUEST;
    const request = { textDocument: { uri }, workDoneToken: member(params, "workDoneToken") };
    const result = (await this.#forward(method, request, token)) as ExecutionResult | null;
    if (result) this.#show(result.summary, result.verdict === "terminates");
    return result;
  }

  #show(message: string, isGood: boolean): void {
    const type = isGood ? MessageType.Info : MessageType.Warning;
    void this.connection.sendNotification(ShowMessageNotification.type, { type, message });
  }
}

function uriIn(params: unknown): string {
  const uri = member(member(params, "textDocument") ?? member(params, "data"), "uri");
  if (typeof uri !== "string") throw new ResponseError(ErrorCodes.InvalidParams, "The request names no document.");
  return uri;
}
