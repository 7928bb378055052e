// Takes each of the client's requests to the worker that answers it.

import {
  type ApplyWorkspaceEditParams,
  type CancellationToken,
  type CodeAction,
  type CodeActionParams,
  CodeActionRequest,
  type CodeLens,
  CodeLensRequest,
  type Connection,
  ErrorCodes,
  ExecuteCommandRequest,
  LSPErrorCodes,
  MessageType,
  ResponseError,
  ShowMessageNotification,
  WorkspaceEdit,
} from "vscode-languageserver";
import { actionsFor } from "./actions";
import type { Checks } from "./checks";
import { checkParameters, member } from "./json";
import { isOldVersion } from "./old-versions";
import { RequestProgress } from "./progress";
import {
  EXPLORE_REQUEST,
  type ExecutionResult,
  FOLLOW_ANSWER_REQUEST,
  RUN_REQUEST,
  SERVER_COMMANDS,
  type State,
} from "./protocol";
import type { ProgressReport, Route } from "./workers/messages";
import type { Workspace } from "./workspace";

const CANCELLED = new ResponseError(LSPErrorCodes.RequestCancelled, "The request was cancelled.");
const TOO_SLOW = new ResponseError(LSPErrorCodes.ServerCancelled, "The request took too long.");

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
    checkParameters(method, params);
    switch (method) {
      case ExecuteCommandRequest.method:
        return this.#execute(params, token);
      case CodeLensRequest.method:
        return this.#lenses(params, token);
      case CodeActionRequest.method:
        return this.#actions(params as CodeActionParams, token);
      case FOLLOW_ANSWER_REQUEST:
        return this.checks.answers.foundFor(uriIn(params))?.followUp ?? null;
      default:
        return this.#forward(method, params, token);
    }
  }

  async #forward(method: string, params: unknown, token: CancellationToken, patienceMs?: number): Promise<unknown> {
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
    const deadline = patienceMs === undefined ? undefined : setTimeout(() => controller.abort(TOO_SLOW), patienceMs);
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
      clearTimeout(deadline);
      outdated?.removeEventListener("abort", giveUp);
    }
  }

  /** While a proof runs its lenses have no verdict. A client is either told to ask again, or kept waiting. */
  async #lenses(params: unknown, token: CancellationToken): Promise<CodeLens[] | null> {
    const uri = uriIn(params);
    const { checks } = this;
    if (!this.workspace.session.client.workspace?.codeLens?.refreshSupport) {
      const cancelled = new Promise((resolve) => token.onCancellationRequested(resolve));
      while (checks.proofOf(uri) && !token.isCancellationRequested)
        await Promise.race([checks.proofOf(uri), cancelled]);
    }
    checks.news.lensesAskedFor(uri);
    const lenses = (await this.#forward(CodeLensRequest.method, params, token)) as CodeLens[] | null;
    return lenses && [...checks.answers.lensesOf(uri), ...lenses];
  }

  #actions(params: CodeActionParams, token: CancellationToken): unknown {
    if (isOldVersion(uriIn(params))) return [];
    return actionsFor(params, this.workspace.session, this.checks.answers, async (patienceMs) => {
      try {
        return (await this.#forward(CodeActionRequest.method, params, token, patienceMs)) as CodeAction[] | null;
      } catch (error) {
        if (error === TOO_SLOW) return [];
        throw error;
      }
    });
  }

  async #execute(params: unknown, token: CancellationToken): Promise<ExecutionResult | null> {
    const command = member(params, "command");
    const argument = member(member(params, "arguments"), "0");
    if (!Object.values<unknown>(SERVER_COMMANDS).includes(command)) {
      throw new ResponseError(ErrorCodes.InvalidParams, `Obligo has no command ${String(command)}.`);
    }
    if (command === SERVER_COMMANDS.applyEdit) {
      if (WorkspaceEdit.is(member(argument, "edit"))) return this.#apply(argument as ApplyWorkspaceEditParams);
      throw new ResponseError(ErrorCodes.InvalidParams, "The command takes the argument that came with it.");
    }
    const uri = typeof argument === "string" ? argument : "";
    const state = this.checks.stateOf(uri);
    if (!state) throw new ResponseError(ErrorCodes.InvalidParams, "The command takes the URI of an open document.");
    if (command === SERVER_COMMANDS.followAnswer) return this.#follow(uri);
    if (command === SERVER_COMMANDS.showVerdict) {
      const found = state === "failed" ? this.checks.answers.foundFor(uri) : undefined;
      this.#show(`${STATE_IN_WORDS[state]}${found ? ` ${found.headline.text}.` : ""}`, state !== "failed");
      return null;
    }
    const method = command === SERVER_COMMANDS.run ? RUN_REQUEST : EXPLORE_REQUEST;
    const request = { textDocument: { uri }, workDoneToken: member(params, "workDoneToken") };
    const result = (await this.#forward(method, request, token)) as ExecutionResult | null;
    if (result) this.#show(result.summary, result.verdict === "terminates");
    return result;
  }

  async #follow(uri: string): Promise<ExecutionResult | null> {
    const { followUp, headline, schedule = [] } = this.checks.answers.foundFor(uri) ?? {};
    if (followUp?.edit) return this.#apply({ label: headline?.button, edit: followUp.edit });
    const message = followUp?.execution?.summary ?? followUp?.stuck?.message ?? "This text has no answer to act on.";
    this.#show([message, ...schedule].join("\n"), false);
    return followUp?.execution ?? null;
  }

  async #apply(params: ApplyWorkspaceEditParams): Promise<null> {
    const { applied, failureReason } = (await this.connection.workspace.applyEdit(params)) ?? {};
    if (applied === false)
      throw new ResponseError(LSPErrorCodes.RequestFailed, failureReason ?? "The editor refused the edit.");
    return null;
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
