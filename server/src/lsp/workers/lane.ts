import type { Worker } from "node:worker_threads";
import { ErrorCodes, ResponseError } from "vscode-languageserver";
import { onDeath } from "../../files/threads";
import { startWorker } from "../installation";
import type { DocumentVersion, FromWorker, Session, ToWorker } from "./messages";

export interface Job {
  readonly method: string;
  readonly params?: unknown;
  /** The document that it is about or, for a job about the workspace, all of them. */
  readonly documents: readonly DocumentVersion[];
  readonly signal?: AbortSignal;
  onInterim?(value: unknown): void;
}

export interface Patience {
  /** How long the worker may go on with a cancelled job before it is replaced. */
  readonly cancelledMs: number;
  /** How long it is kept with nothing to do, if not for ever. */
  readonly idleMs?: number;
}

interface Pending {
  readonly job: Job;
  resolve(value: unknown): void;
  reject(error: unknown): void;
  /** Set once the job is cancelled. */
  deadline?: NodeJS.Timeout;
}

/** A worker that is started when there is a job for it, is told what it needs to know, and is replaced if it dies. */
export class WorkerLane {
  #worker: Worker | undefined;
  #toldSession: Session | undefined;
  readonly #toldDocuments = new Map<string, DocumentVersion>();
  readonly #pending = new Map<number, Pending>();
  #lastId = 0;
  #idleTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly session: () => Session,
    private readonly patience: Patience,
  ) {}

  /** Rejects with the signal's reason as soon as it aborts, and with a `ResponseError` if the job or the worker fails. */
  run<Result>(job: Job): Promise<Result> {
    const id = ++this.#lastId;
    const cancel = (): void => this.#cancel(id);
    return new Promise<Result>((resolve, reject) => {
      job.signal?.throwIfAborted();
      job.signal?.addEventListener("abort", cancel);
      this.#pending.set(id, { job, resolve, reject });
      this.#send(id, job);
    }).finally(() => job.signal?.removeEventListener("abort", cancel));
  }

  forget(uri: string): void {
    if (this.#toldDocuments.delete(uri)) this.#post({ kind: "close", uri });
  }

  /** The next job starts a new worker. */
  stop(cause = "was stopped"): void {
    this.#discardWorker();
    for (const { reject } of this.#pending.values()) {
      reject(new ResponseError(ErrorCodes.InternalError, `Obligo's worker ${cause}.`));
    }
    this.#pending.clear();
  }

  #send(id: number, { method, params, documents }: Job): void {
    clearTimeout(this.#idleTimer);
    this.#worker ??= this.#start();
    const session = this.session();
    if (session !== this.#toldSession) this.#post({ kind: "session", session });
    this.#toldSession = session;
    for (const document of documents) {
      if (this.#toldDocuments.get(document.uri) !== document) this.#post({ kind: "document", document });
      this.#toldDocuments.set(document.uri, document);
    }
    this.#post({ kind: "request", id, method, params, uri: documents[0]?.uri });
  }

  #post(message: ToWorker): void {
    this.#worker?.postMessage(message);
  }

  #start(): Worker {
    const worker = startWorker("worker");
    worker.on("message", (message: FromWorker) => worker === this.#worker && this.#receive(message));
    onDeath(worker, (cause) => worker === this.#worker && this.stop(cause));
    return worker;
  }

  #receive(message: FromWorker): void {
    const pending = this.#pending.get(message.id);
    if (!pending) return;
    if (message.kind === "interim") {
      if (!pending.deadline) pending.job.onInterim?.(message.value);
      return;
    }
    clearTimeout(pending.deadline);
    this.#pending.delete(message.id);
    if (message.kind === "result") pending.resolve(message.value);
    else pending.reject(new ResponseError(message.code, message.message));
    const { idleMs } = this.patience;
    if (idleMs && this.#pending.size === 0) this.#idleTimer = setTimeout(() => this.stop(), idleMs);
  }

  #cancel(id: number): void {
    const pending = this.#pending.get(id);
    if (!pending) return;
    pending.reject(pending.job.signal?.reason);
    pending.deadline = setTimeout(() => this.#replaceWorker(), this.patience.cancelledMs);
    this.#post({ kind: "cancel", id });
  }

  /** The jobs that are still wanted start again in the new worker. */
  #replaceWorker(): void {
    this.#discardWorker();
    for (const [id, { job, deadline }] of this.#pending) {
      if (deadline) this.#pending.delete(id);
      else this.#send(id, job);
    }
  }

  #discardWorker(): void {
    void this.#worker?.terminate();
    this.#worker = undefined;
    this.#toldSession = undefined;
    this.#toldDocuments.clear();
    clearTimeout(this.#idleTimer);
    for (const { deadline } of this.#pending.values()) clearTimeout(deadline);
  }
}
