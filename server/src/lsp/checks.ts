// The life of one version: `checking`, diagnostics as they become known, one verdict, and then the answer.

import type { Diagnostic } from "vscode-languageserver";
import { TOO_LARGE } from "../files/limits";
import { fileDiagnostic } from "../ide/diagnostics";
import type { Code } from "../syntax/problem";
import type { Answers } from "./answers";
import { toLspDiagnostic } from "./diagnostics";
import type { News } from "./news";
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
    private readonly workspace: Workspace,
    readonly news: News,
    readonly answers: Answers,
    /** Checking waits for the client's settings, so that a version gets one verdict, under the right budget. */
    private readonly configured: () => Promise<void>,
  ) {}

  /** Nothing more is said of any earlier check of this document. */
  start(current: Current): void {
    const { uri } = current.document;
    this.#end(uri);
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

  close(document: DocumentVersion): void {
    this.#end(document.uri);
    this.news.publish(document, []);
  }

  stop(): void {
    for (const uri of this.#checks.keys()) this.#end(uri);
  }

  #end(uri: string): void {
    this.#checks.get(uri)?.controller.abort();
    this.#checks.delete(uri);
    this.answers.forget(uri);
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
      const onInterim = (findings: Findings): void => this.#tell(document, findings, signal);
      return await this.workspace.lanes.analysis.run({ method: CHECK_JOB, documents: [document], signal, onInterim });
    } catch (error) {
      const cause = error instanceof Error ? error.message : String(error);
      return { code: "internal-error", message: `The file is not verified. ${cause} The next edit checks it again.` };
    }
  }

  /** The verdict waits for the background search, since no diagnostics may follow it. The errors themselves do not. */
  async #conclude(document: DocumentVersion, check: Check, findings: Findings): Promise<void> {
    const { signal } = check.controller;
    this.#tell(document, findings, signal);
    if (findings.doubts.length > 0 || findings.gaps.length > 0) {
      const job = { method: DIAGNOSE_JOB, documents: [document], signal };
      // The errors stand whether or not the search comes through.
      const amendment = await this.workspace.lanes.background.run<Amendment | null>(job).catch(() => null);
      if (signal.aborted) return;
      if (amendment) this.news.publish(document, amended(findings, amendment));
    }
    this.#announce(document, check, findings.verified ? "verified" : "failed");
    this.answers.seek(document, findings);
  }

  #refuse(document: DocumentVersion, check: Check, { code, message }: Refusal): void {
    const { client, options } = this.workspace.session;
    const diagnostics = [toLspDiagnostic(fileDiagnostic(code, message), document.uri, client)];
    this.news.publish(document, diagnostics);
    this.news.lensesChanged(document);
    if (options.verdicts) this.news.notify(VERDICTS_NOTIFICATION, document, { verdicts: [] });
    this.#announce(document, check, "failed");
    const answer = code === "limit-exceeded" ? "invalid" : "unknown";
    const found = {
      headline: { answer, text: "No answer: the file was not checked", detail: message },
      inferred: false,
    } as const;
    this.answers.seek(document, { diagnostics, verified: false, doubts: [], gaps: [], found });
  }

  /** The lenses and the marks in the gutter follow the diagnostics, so that the three agree. */
  #tell(document: DocumentVersion, findings: Findings, signal: AbortSignal): void {
    this.news.publish(document, this.answers.whileSearching(findings));
    this.news.lensesChanged(document);
    this.#mark(document, signal);
  }

  /** A job of its own, because in a long file listing the verdicts takes longer than checking an edit. */
  #mark(document: DocumentVersion, signal: AbortSignal): void {
    if (!this.workspace.session.options.verdicts) return;
    this.workspace.lanes.analysis.run<Verdict[]>({ method: VERDICTS_JOB, documents: [document], signal }).then(
      (verdicts) => this.news.notify(VERDICTS_NOTIFICATION, document, { verdicts }),
      () => {},
    );
  }

  #announce(document: DocumentVersion, check: Check, state: State): void {
    check.state = state;
    this.news.notify(STATUS_NOTIFICATION, document, { state });
  }
}

function amended({ diagnostics, doubts, gaps }: Findings, { goesWrong, message, related }: Amendment): Diagnostic[] {
  const chosen = doubts.length === 0 && goesWrong ? gaps : doubts;
  return diagnostics.map((diagnostic, index) => {
    if (!chosen.includes(index)) return diagnostic;
    const relatedInformation = [...(diagnostic.relatedInformation ?? []), ...related];
    return {
      ...diagnostic,
      message: `${diagnostic.message}\n${message}`,
      ...(related.length > 0 && { relatedInformation }),
    };
  });
}
