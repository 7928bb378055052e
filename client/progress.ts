import { randomUUID } from "node:crypto";
import { type CancellationToken, ProgressLocation, window } from "vscode";
import { type LanguageClient, LSPErrorCodes, ResponseError, WorkDoneProgress } from "vscode-languageclient/node";

const ABANDONED: readonly number[] = [
  LSPErrorCodes.RequestCancelled,
  LSPErrorCodes.ServerCancelled,
  LSPErrorCodes.ContentModified,
];

/**
 * Shows the server's progress on a request, with a button to cancel it.
 * Gives `undefined` if the user cancels, or if an edit overtakes the work.
 */
export async function withServerProgress<Result>(
  client: LanguageClient,
  title: string,
  request: (workDoneToken: string, cancellation: CancellationToken) => Promise<Result>,
): Promise<Result | undefined> {
  const options = { location: ProgressLocation.Notification, title, cancellable: true };
  return window.withProgress(options, async (progress, cancellation) => {
    const workDoneToken = randomUUID();
    const listener = client.onProgress(WorkDoneProgress.type, workDoneToken, ({ message }) =>
      progress.report({ message }),
    );
    try {
      const result = await request(workDoneToken, cancellation);
      return cancellation.isCancellationRequested ? undefined : result;
    } catch (error) {
      if (!(error instanceof ResponseError && ABANDONED.includes(error.code))) throw error;
      if (!cancellation.isCancellationRequested) tell(`${title} stopped, as the program changed.`);
      return undefined;
    } finally {
      listener.dispose();
    }
  });
}

/** Shows a notification. Its text stays text: VS Code would make a link, even to a command, of `[label](target)`. */
export function tell(text: string, kind: "information" | "warning" = "information"): void {
  const show = kind === "warning" ? window.showWarningMessage : window.showInformationMessage;
  void show(text.replaceAll("](", "] ("));
}
