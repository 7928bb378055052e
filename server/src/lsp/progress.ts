import type { Connection, WorkDoneProgressReporter } from "vscode-languageserver";
import type { ProgressReport } from "./workers/messages";

/** Shows a request's progress: under the client's token if it gave one, else under a new one if the client takes those. */
export class RequestProgress {
  #reporter: WorkDoneProgressReporter | undefined;
  #hasBegun = false;
  #hasEnded = false;

  constructor(
    private readonly connection: Connection,
    private readonly token: unknown,
    /** The user pressed the progress bar's button. */
    private readonly onCancel: () => void,
  ) {}

  report({ message, percentage }: ProgressReport): void {
    if (this.#hasBegun) {
      if (percentage === undefined) this.#reporter?.report(message);
      else this.#reporter?.report(Math.floor(percentage), message);
      return;
    }
    this.#hasBegun = true;
    const begin = (reporter: WorkDoneProgressReporter, cancellable: boolean): void => {
      this.#reporter = reporter;
      reporter.begin("Obligo", percentage && Math.floor(percentage), message, cancellable);
      if (this.#hasEnded) reporter.done();
    };
    if (typeof this.token === "string" || typeof this.token === "number") {
      // The client cancels such work by cancelling its request.
      begin(this.connection.window.attachWorkDoneProgress(this.token), false);
      return;
    }
    this.connection.window.createWorkDoneProgress().then(
      (reporter) => {
        reporter.token.onCancellationRequested(this.onCancel);
        begin(reporter, true);
      },
      () => {},
    );
  }

  end(): void {
    this.#hasEnded = true;
    this.#reporter?.done();
  }
}
