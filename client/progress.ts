import { randomUUID } from "node:crypto";
import { type CancellationToken, ProgressLocation, window } from "vscode";
import { type LanguageClient, LSPErrorCodes, ResponseError, WorkDoneProgress } from "vscode-languageclient/node";
import { tell } from "./tell";

/**
 * Shows the server's progress on a request, with a button to cancel it.
 * Gives `undefined` if the user cancels, and also, having told the user why, if the request fails.
 */
export async function withServerProgress<Result>(
  client: LanguageClient,
  activity: string,
  request: (workDoneToken: string, cancellation: CancellationToken) => Promise<Result>,
): Promise<Result | undefined> {
  const options = { location: ProgressLocation.Notification, cancellable: true };
  return window.withProgress(options, async (progress, cancellation) => {
    const show = ({ message }: { message?: string }): void => progress.report({ message: message ?? activity });
    const workDoneToken = randomUUID();
    const listener = client.onProgress(WorkDoneProgress.type, workDoneToken, show);
    show({});
    try {
      const result = await request(workDoneToken, cancellation);
      return cancellation.isCancellationRequested ? undefined : result;
    } catch (error) {
      if (!(error instanceof ResponseError)) throw error;
      if (cancellation.isCancellationRequested) return undefined;
      if (error.code === LSPErrorCodes.ContentModified) tell(`${activity} stopped, as the program changed.`);
      else tell(error.message, "warning");
      return undefined;
    } finally {
      listener.dispose();
    }
  });
}
