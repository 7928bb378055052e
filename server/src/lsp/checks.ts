// The life of one version: `checking`, diagnostics as they become known, and then one verdict.

import type { Connection, Diagnostic } from "vscode-languageserver";
import { fileDiagnostic } from "../ide/diagnostics";
import { TOO_LARGE } from "../ide/limits";
import type { Code } from "../syntax/problem";
import { toLspDiagnostic } from "./diagnostics";
import { type Amendment, CHECK_JOB, DIAGNOSE_JOB, type DocumentVersion, type Findings } from "./messages";
import { STATUS_NOTIFICATION, type State, VERDICTS_NOTIFICATION } from "./protocol";
import type { Current, Workspace } from "./workspace";

interface Check {
  readonly controller: AbortController;
  state: State;
  /** Settles when the proof is done or given up, which is before any background search. */
  proved: Promise<unknown>;
  isProving: boolean;
}

export class Checks {
  readonly #checks = new Map<string, Check>();

  constructor(
    private readonly connection: Connection,
    private readonly workspace: Workspace,
    /** Checking waits for the client's settings, so that a version gets one verdict, under the right budget. */
    private readonly configured: () => Promise<void>,
  ) {}

  /** Nothing more is said of any earlier check of this document. */
  start(current: Current): void {
    const { uri } = current.document;
    this.#checks.get(uri)?.controller.abort();
    const check: Check = {
      controller: new AbortController(),
      state: "checking",
      proved: Promise.resolve(),
      isProving: true,
    };
    this.#checks.set(uri, check);
    const proving = this.#prove(current, check.controller.signal);
    check.proved = proving;
    this.#announce(current.document, check, "checking");
    void proving.then((findings) => this.#conclude(current.document, check, findings));
  }

  close({ uri, version }: DocumentVersion): void {
    this.#checks.get(uri)?.controller.abort();
    this.#checks.delete(uri);
    void this.connection.sendDiagnostics({ uri, version, diagnostics: [] });
  }

  stop(): void {
    for (const check of this.#checks.values()) check.controller.abort();
    this.#checks.clear();
  }

  stateOf(uri: string): State | undefined {
    return this.#checks.get(uri)?.state;
  }

  /** If the document's proof is still running, a promise of its end. */
  proofOf(uri: string): Promise<unknown> | undefined {
    const check = this.#checks.get(uri);
    return check?.isProving ? check.proved : undefined;
  }

  async #prove({ document, tooLarge }: Current, signal: AbortSignal): Promise<Findings> {
    if (tooLarge) return this.#refusal(document, "limit-exceeded", TOO_LARGE);
    try {
      await this.configured();
      const onInterim = (findings: Findings): void => this.#publish(document, findings);
      return await this.workspace.lanes.analysis.run({ method: CHECK_JOB, documents: [document], signal, onInterim });
    } catch (error) {
      const cause = error instanceof Error ? error.message : String(error);
      return this.#refusal(
        document,
        "internal-error",
        `The file is not verified. ${cause} The next edit checks it again.`,
      );
    }
  }

  /** The verdict waits for the background search, since no diagnostics may follow it. The errors themselves do not. */
  async #conclude(document: DocumentVersion, check: Check, findings: Findings): Promise<void> {
    const { signal } = check.controller;
    check.isProving = false;
    if (signal.aborted) return;
    this.#publish(document, findings);
    if (findings.doubts.length > 0) {
      const job = { method: DIAGNOSE_JOB, documents: [document], signal };
      // The errors stand whether or not the search comes through.
      const amendment = await this.workspace.lanes.background.run<Amendment | null>(job).catch(() => null);
      if (signal.aborted) return;
      if (amendment) this.#publish(document, { diagnostics: amended(findings, amendment), verdicts: undefined });
    }
    this.#announce(document, check, findings.verified ? "verified" : "failed");
  }

  #refusal({ uri }: DocumentVersion, code: Code, message: string): Findings {
    const { client, options } = this.workspace.session;
    const diagnostics = [toLspDiagnostic(fileDiagnostic(code, message), uri, client)];
    return { diagnostics, verified: false, verdicts: options.verdicts ? [] : undefined, doubts: [] };
  }

  #publish(
    { uri, version }: DocumentVersion,
    { diagnostics, verdicts }: Pick<Findings, "diagnostics" | "verdicts">,
  ): void {
    void this.connection.sendDiagnostics({ uri, version, diagnostics });
    if (verdicts) void this.connection.sendNotification(VERDICTS_NOTIFICATION, { uri, version, verdicts });
  }

  #announce({ uri, version }: DocumentVersion, check: Check, state: State): void {
    check.state = state;
    void this.connection.sendNotification(STATUS_NOTIFICATION, { uri, version, state });
  }
}

function amended({ diagnostics, doubts }: Findings, { message, related }: Amendment): Diagnostic[] {
  return diagnostics.map((diagnostic, index) => {
    if (!doubts.includes(index)) return diagnostic;
    const relatedInformation = [...(diagnostic.relatedInformation ?? []), ...related];
    return {
      ...diagnostic,
      message: `${diagnostic.message}\n${message}`,
      ...(related.length > 0 && { relatedInformation }),
    };
  });
}
