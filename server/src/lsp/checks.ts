// The life of one version: `checking`, diagnostics as they become known, and then one verdict.

import type { Connection, Diagnostic } from "vscode-languageserver";
import { TOO_LARGE } from "../files/limits";
import { fileDiagnostic } from "../ide/diagnostics";
import type { Code } from "../syntax/problem";
import { toLspDiagnostic } from "./diagnostics";
import { STATUS_NOTIFICATION, type State, VERDICTS_NOTIFICATION, type Verdict } from "./protocol";
import {
  type Amendment,
  CHECK_JOB,
  DIAGNOSE_JOB,
  type DocumentVersion,
  type Findings,
  VERDICTS_JOB,
} from "./workers/messages";
import type { Current, Workspace } from "./workspace";

interface Check {
  readonly controller: AbortController;
  state: State;
  /** While it runs. It ends before any background search. */
  proof: Promise<void> | undefined;
}

/** Why a version could not be checked at all. */
interface Refusal {
  readonly code: Code;
  readonly message: string;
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
    const controller = new AbortController();
    const proof = this.#prove(current, controller.signal).then((outcome) => {
      check.proof = undefined;
      if (controller.signal.aborted) return;
      if ("code" in outcome) this.#refuse(current.document, check, outcome);
      else void this.#conclude(current.document, check, outcome);
    });
    const check: Check = { controller, state: "checking", proof };
    this.#checks.set(uri, check);
    this.#announce(current.document, check, "checking");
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
  proofOf(uri: string): Promise<void> | undefined {
    return this.#checks.get(uri)?.proof;
  }

  async #prove({ document, tooLarge }: Current, signal: AbortSignal): Promise<Findings | Refusal> {
    if (tooLarge) return { code: "limit-exceeded", message: TOO_LARGE };
    try {
      await this.configured();
      const onInterim = ({ diagnostics }: Findings): void => {
        this.#publish(document, diagnostics);
        this.#mark(document, signal);
      };
      return await this.workspace.lanes.analysis.run({ method: CHECK_JOB, documents: [document], signal, onInterim });
    } catch (error) {
      const cause = error instanceof Error ? error.message : String(error);
      return { code: "internal-error", message: `The file is not verified. ${cause} The next edit checks it again.` };
    }
  }

  /** The verdict waits for the background search, since no diagnostics may follow it. The errors themselves do not. */
  async #conclude(document: DocumentVersion, check: Check, findings: Findings): Promise<void> {
    const { signal } = check.controller;
    this.#publish(document, findings.diagnostics);
    this.#mark(document, signal);
    if (findings.doubts.length > 0) {
      const job = { method: DIAGNOSE_JOB, documents: [document], signal };
      // The errors stand whether or not the search comes through.
      const amendment = await this.workspace.lanes.background.run<Amendment | null>(job).catch(() => null);
      if (signal.aborted) return;
      if (amendment) this.#publish(document, amended(findings, amendment));
    }
    this.#announce(document, check, findings.verified ? "verified" : "failed");
  }

  #refuse(document: DocumentVersion, check: Check, { code, message }: Refusal): void {
    const { client, options } = this.workspace.session;
    this.#publish(document, [toLspDiagnostic(fileDiagnostic(code, message), document.uri, client)]);
    if (options.verdicts) this.#sendVerdicts(document, []);
    this.#announce(document, check, "failed");
  }

  /** A job of its own, because in a long file listing the verdicts takes longer than checking an edit. */
  #mark(document: DocumentVersion, signal: AbortSignal): void {
    if (!this.workspace.session.options.verdicts) return;
    this.workspace.lanes.analysis.run<Verdict[]>({ method: VERDICTS_JOB, documents: [document], signal }).then(
      (verdicts) => this.#sendVerdicts(document, verdicts),
      () => {},
    );
  }

  #sendVerdicts({ uri, version }: DocumentVersion, verdicts: readonly Verdict[]): void {
    void this.connection.sendNotification(VERDICTS_NOTIFICATION, { uri, version, verdicts });
  }

  #publish({ uri, version }: DocumentVersion, diagnostics: Diagnostic[]): void {
    void this.connection.sendDiagnostics({ uri, version, diagnostics });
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
