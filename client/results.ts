import { type Disposable, EventEmitter, type TextDocument, workspace } from "vscode";
import { State as ClientState, type LanguageClient } from "vscode-languageclient/node";
import {
  HEADLINE_NOTIFICATION,
  type HeadlineParams,
  STATUS_NOTIFICATION,
  type State,
  type StatusParams,
  VERDICTS_NOTIFICATION,
  type Verdict,
  type VerdictsParams,
} from "../server/src/lsp/protocol";

/** What the server has said of each document. It answers only for the text as it is now, so nothing shown is stale. */
export class Results implements Disposable {
  private readonly changed = new EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly statuses = new Map<string, StatusParams>();
  private readonly verdicts = new Map<string, VerdictsParams>();
  private readonly headlines = new Map<string, HeadlineParams>();
  private readonly subscriptions: readonly Disposable[];

  constructor(private readonly client: LanguageClient) {
    this.subscriptions = [
      this.changed,
      client.onNotification(STATUS_NOTIFICATION, (params: StatusParams) => {
        // A change of settings checks the same version again.
        if (params.state === "checking") this.forget(params.uri);
        this.note(this.statuses, params);
      }),
      client.onNotification(VERDICTS_NOTIFICATION, (params: VerdictsParams) => this.note(this.verdicts, params)),
      client.onNotification(HEADLINE_NOTIFICATION, (params: HeadlineParams) => this.note(this.headlines, params)),
      client.onDidChangeState(() => {
        this.statuses.clear();
        this.verdicts.clear();
        this.headlines.clear();
        this.changed.fire();
      }),
      // A document that is opened again counts its versions from the start.
      workspace.onDidCloseTextDocument((document) => {
        this.forget(this.uriOf(document));
        this.changed.fire();
      }),
      workspace.onDidChangeTextDocument(({ document }) => {
        if (this.statuses.has(this.uriOf(document))) this.changed.fire();
      }),
    ];
  }

  stateOf(document: TextDocument): State | "stopped" {
    if (this.client.state !== ClientState.Running && this.client.state !== ClientState.Starting) return "stopped";
    return this.latest(this.statuses, document)?.state ?? "checking";
  }

  verdictsOf(document: TextDocument): readonly Verdict[] {
    return this.latest(this.verdicts, document)?.verdicts ?? [];
  }

  /** The answer, or how far the search for it is. A text that is verified, or no program, needs none. */
  headlineOf(document: TextDocument): HeadlineParams | undefined {
    const headline = this.stateOf(document) === "failed" ? this.latest(this.headlines, document) : undefined;
    return headline?.answer === "invalid" ? undefined : headline;
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private forget(uri: string): void {
    for (const notes of [this.statuses, this.verdicts, this.headlines]) notes.delete(uri);
  }

  private note<Params extends { uri: string }>(notes: Map<string, Params>, params: Params): void {
    if (!workspace.textDocuments.some((document) => this.uriOf(document) === params.uri)) return;
    notes.set(params.uri, params);
    this.changed.fire();
  }

  private latest<Params extends { version: number }>(
    notes: ReadonlyMap<string, Params>,
    document: TextDocument,
  ): Params | undefined {
    const params = notes.get(this.uriOf(document));
    return params?.version === document.version ? params : undefined;
  }

  private uriOf(document: TextDocument): string {
    return this.client.code2ProtocolConverter.asUri(document.uri);
  }
}
