// What the server says of a document without being asked.

import { CodeLensRefreshRequest, type Connection, type Diagnostic } from "vscode-languageserver";
import { isOldVersion } from "./old-versions";
import type { Notifications } from "./protocol";
import type { DocumentVersion } from "./workers/messages";
import type { Workspace } from "./workspace";

export class News {
  /** The documents whose lenses the client has asked for since it was last told to ask again. */
  readonly #lensesShown = new Set<string>();

  constructor(
    private readonly connection: Connection,
    private readonly workspace: Workspace,
  ) {}

  publish({ uri, version }: DocumentVersion, diagnostics: Diagnostic[]): void {
    void this.connection.sendDiagnostics({ uri, version, diagnostics: isOldVersion(uri) ? [] : diagnostics });
  }

  notify<Method extends keyof Notifications>(
    method: Method,
    { uri, version }: DocumentVersion,
    params: Omit<Notifications[Method], "uri" | "version">,
  ): void {
    void this.connection.sendNotification(method, { uri, version, ...params });
  }

  lensesAskedFor(uri: string): void {
    if (this.workspace.session.client.workspace?.codeLens?.refreshSupport) this.#lensesShown.add(uri);
  }

  lensesChanged({ uri }: DocumentVersion): void {
    if (this.#lensesShown.delete(uri)) this.connection.sendRequest(CodeLensRefreshRequest.type).catch(() => {});
  }
}
