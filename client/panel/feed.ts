import type { TextDocument } from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { PANEL_REQUEST, type PanelParams, type PanelResult, type ViewModel } from "../../server/src/ide/panel/model";

export interface Question extends Omit<PanelParams, "textDocument"> {
  readonly document: TextDocument;
}

export interface Answer {
  readonly document: TextDocument;
  readonly version: number;
  readonly model?: ViewModel;
  readonly failure?: string;
}

/**
 * Asks the server for views, one at a time. However fast the cursor moves, only the newest question waits, and an
 * answer about text that has changed since is dropped.
 */
export class Feed {
  private waiting: Question | undefined;
  private busy = false;

  constructor(
    private readonly client: LanguageClient,
    private readonly deliver: (answer: Answer) => void,
  ) {}

  ask(question: Question): void {
    this.waiting = question;
    if (!this.busy) void this.work();
  }

  private async work(): Promise<void> {
    this.busy = true;
    for (let question = this.waiting; question; question = this.waiting) {
      this.waiting = undefined;
      const answer = await this.answerTo(question);
      if (answer && answer.version === answer.document.version) this.deliver(answer);
    }
    this.busy = false;
  }

  private async answerTo({ document, ...question }: Question): Promise<Answer | undefined> {
    const { version } = document;
    const params: PanelParams = {
      ...question,
      textDocument: this.client.code2ProtocolConverter.asTextDocumentIdentifier(document),
    };
    try {
      const result = await this.client.sendRequest<PanelResult | null>(PANEL_REQUEST, params);
      return result ? { document, ...result } : undefined;
    } catch (error) {
      return { document, version, failure: error instanceof Error ? error.message : String(error) };
    }
  }
}
