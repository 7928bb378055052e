// VS Code drops its plan to ask for lenses again if the editor loses the keyboard first, and the old verdict then stays.

import { type Disposable, type TextDocument, window } from "vscode";
import { CodeLensRequest, type LanguageClient } from "vscode-languageclient/node";
import { isProgram } from "./current-program";
import type { Results } from "./results";

/** Longer than VS Code waits before it asks. */
const REMINDER_MS = 800;

/** With `editor.codeLens` off it never asks. */
const MAX_REMINDERS = 5;

export class LensReminder implements Disposable {
  /** The documents whose lenses were asked for since the server last spoke. */
  private fresh = new WeakSet<TextDocument>();
  private timer: NodeJS.Timeout | undefined;
  private subscription: Disposable | undefined;

  watch(client: LanguageClient, results: Results): void {
    this.subscription = results.onDidChange(() => {
      this.fresh = new WeakSet();
      this.remindSoon(client, MAX_REMINDERS);
    });
  }

  noteRequest(document: TextDocument): void {
    this.fresh.add(document);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.subscription?.dispose();
  }

  private remindSoon(client: LanguageClient, times: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      const stale = window.visibleTextEditors.find(({ document }) => isProgram(document) && !this.fresh.has(document));
      if (!stale) return;
      client.getFeature(CodeLensRequest.method).getProvider(stale.document)?.onDidChangeCodeLensEmitter.fire();
      if (times > 1) this.remindSoon(client, times - 1);
    }, REMINDER_MS);
  }
}
