// The answer for each document. It is sought after the verdict, once typing pauses, for one document at a time.

import { type CodeLens, type Diagnostic, DiagnosticSeverity, Range } from "vscode-languageserver";
import type { News } from "./news";
import { isOldVersion } from "./old-versions";
import {
  ANSWER_NOTIFICATION,
  CLIENT_COMMANDS,
  HEADLINE_NOTIFICATION,
  type Headline,
  LANGUAGE_ID,
  SERVER_COMMANDS,
} from "./protocol";
import { isAnswering, isLeading } from "./settings";
import { ANSWER_JOB, type DocumentVersion, type Findings, type Found } from "./workers/messages";
import type { Workspace } from "./workspace";

/** Longer than the time between two keys of someone who is typing a line. */
const PAUSE_MS = 500;

const SEARCHING: Headline = { text: "Not verified; looking for the answer…", detail: "" };
const TOP = Range.create(0, 0, 0, 0);

interface Entry {
  readonly document: DocumentVersion;
  readonly findings: Findings;
  headline: Headline;
  found?: Found;
}

export class Answers {
  /** Of the current versions that have their verdict, the latest last. */
  readonly #entries = new Map<string, Entry>();
  #search: { readonly entry: Entry; readonly controller: AbortController } | undefined;
  #pause: NodeJS.Timeout | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly news: News,
  ) {}

  /** Until there is an answer, errors that stepped back have this before them, so that the file never looks right. */
  whileSearching({ diagnostics, unwritten }: Findings): Diagnostic[] {
    if (!unwritten) return diagnostics;
    const message = "No proof is written yet. Obligo is looking for one, or for a schedule that goes wrong.";
    return [
      { range: unwritten, severity: DiagnosticSeverity.Information, source: LANGUAGE_ID, message },
      ...diagnostics,
    ];
  }

  /** Call it after the version's verdict. */
  seek(document: DocumentVersion, findings: Findings): void {
    if (!isAnswering(this.workspace.session)) return;
    const entry = { document, findings, headline: SEARCHING };
    if (!findings.found && isOldVersion(document.uri)) return;
    this.#entries.set(document.uri, entry);
    if (findings.found) {
      this.#settle(entry, findings.found);
      return;
    }
    this.#show(entry, SEARCHING);
    clearTimeout(this.#pause);
    this.#pause = setTimeout(() => this.#advance(), PAUSE_MS);
  }

  forget(uri: string): void {
    this.#entries.delete(uri);
    if (this.#search?.entry.document.uri !== uri) return;
    this.#search.controller.abort();
    this.#search = undefined;
    // Other documents may be waiting.
    this.#pause?.refresh();
  }

  foundFor(uri: string): Found | undefined {
    return this.#entries.get(uri)?.found;
  }

  /** With `headlines` there is always one, so that the text does not jump as it comes and goes. */
  lensesOf(uri: string): CodeLens[] {
    const { session } = this.workspace;
    const entry = this.#entries.get(uri);
    const isShown = isLeading(session) ? !isOldVersion(uri) : entry?.found && !entry.findings.found;
    if (!isShown || !session.settings.codeLens.enabled || !this.workspace.get(uri)?.document.text) return [];
    const { text, button } = entry?.headline ?? { text: "Checking…" };
    const lens = (title: string, command: string): CodeLens => ({
      range: TOP,
      command: { title, command, arguments: [uri] },
    });
    const show = session.options.clientCommands ? CLIENT_COMMANDS.showProof : SERVER_COMMANDS.showVerdict;
    return [lens(text.replaceAll("`", ""), show), ...(button ? [lens(button, this.command)] : [])];
  }

  /** The command of the answer's button. */
  get command(): string {
    const { clientCommands, headlines } = this.workspace.session.options;
    return clientCommands && headlines ? CLIENT_COMMANDS.followAnswer : SERVER_COMMANDS.followAnswer;
  }

  /** The document that was edited last goes first, even if another's search must start again later. */
  #advance(): void {
    const entry = [...this.#entries.values()].findLast(({ found }) => !found);
    if (!entry || entry === this.#search?.entry) return;
    this.#search?.controller.abort();
    const controller = new AbortController();
    const { signal } = controller;
    this.#search = { entry, controller };
    const onInterim = (headline: Headline): void => this.#show(entry, headline);
    const job = {
      method: ANSWER_JOB,
      params: entry.findings.firstError,
      documents: [entry.document],
      signal,
      onInterim,
    };
    void this.workspace.lanes.answer
      .run<Found>(job)
      .catch((error: unknown) =>
        noAnswer(
          "the search failed",
          String(error instanceof Error ? error.message : error),
          entry.findings.firstError,
        ),
      )
      .then((found) => {
        if (signal.aborted) return;
        this.#search = undefined;
        this.#settle(entry, found);
        this.#advance();
      });
  }

  #settle(entry: Entry, found: Found): void {
    const { document, findings } = entry;
    const { headline, inferred, diagnostic } = found;
    entry.found = found;
    if (diagnostic && isLeading(this.workspace.session))
      this.news.publish(document, [diagnostic, ...findings.diagnostics]);
    this.#show(entry, headline);
    this.news.notify(ANSWER_NOTIFICATION, document, { answer: headline.answer, inferred });
  }

  #show(entry: Entry, headline: Headline): void {
    const isLed = isLeading(this.workspace.session);
    entry.headline = headline;
    if (isLed)
      this.news.notify(HEADLINE_NOTIFICATION, entry.document, {
        ...headline,
        unwritten: entry.findings.unwritten !== undefined,
      });
    if (isLed || (entry.found && !entry.findings.found)) this.news.lensesChanged(entry.document);
  }
}

/** With a `range`, it has a diagnostic there. */
export function noAnswer(why: string, detail: string, range?: Range): Found {
  const text = `No answer: ${why}`;
  const message = `${text}. ${detail}`;
  const diagnostic = range && {
    range,
    severity: DiagnosticSeverity.Warning,
    code: "unknown",
    source: LANGUAGE_ID,
    message,
  };
  return { headline: { answer: "unknown", text, detail }, inferred: false, diagnostic };
}
