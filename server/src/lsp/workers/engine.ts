import type { Worker } from "node:worker_threads";
import { onDeath } from "../../files/threads";
import type { Engine } from "../../solver/engine";
import { startWorker } from "../installation";

/** Z3 cannot be interrupted, only replaced. That costs about this long, so a query nobody wants gets as long to end. */
const ABANDONED_QUERY_MS = 500;

interface Asker {
  resolve(reply: string): void;
  reject(error: unknown): void;
}

interface Query {
  readonly script: string;
  readonly askers: Set<Asker>;
}

/** Z3 in a thread of its own, started at the first query. */
export class WorkerEngine implements Engine {
  #worker: Worker | undefined;
  #isLoaded = false;
  #running: Query | undefined;
  readonly #waiting: Query[] = [];
  #deadline: NodeJS.Timeout | undefined;

  get isFree(): boolean {
    return this.#isLoaded && !this.#running;
  }

  run(script: string, signal?: AbortSignal): Promise<string> {
    let leave = (): void => {};
    return new Promise<string>((resolve, reject) => {
      signal?.throwIfAborted();
      const asker = { resolve, reject };
      const query = this.#queryFor(script);
      query.askers.add(asker);
      leave = (): void => {
        query.askers.delete(asker);
        reject(signal?.reason);
        this.#advance();
      };
      signal?.addEventListener("abort", leave);
      this.#advance();
    }).finally(() => signal?.removeEventListener("abort", leave));
  }

  /** After an edit elsewhere in the file, the new check asks what the old one did, and takes over its query. */
  #queryFor(script: string): Query {
    const known = [this.#running, ...this.#waiting].find((query) => query?.script === script);
    if (known) return known;
    const query = { script, askers: new Set<Asker>() };
    this.#waiting.push(query);
    return query;
  }

  #advance(): void {
    while (!this.#running && this.#waiting.length > 0) {
      const query = this.#waiting.shift();
      if (!query?.askers.size) continue;
      this.#running = query;
      this.#worker ??= this.#start();
      this.#worker.postMessage(query.script);
    }
    // While Z3 loads, a replacement would only have to load it again.
    if (this.#running?.askers.size === 0 && this.#isLoaded) {
      this.#deadline ??= setTimeout(() => this.#discard("was stopped"), ABANDONED_QUERY_MS);
    } else {
      clearTimeout(this.#deadline);
      this.#deadline = undefined;
    }
  }

  #start(): Worker {
    const worker = startWorker("solver");
    worker.on("message", (reply: string | null) => {
      if (worker !== this.#worker) return;
      this.#isLoaded = true;
      if (reply === null) this.#advance();
      else this.#finish((asker) => asker.resolve(reply));
    });
    onDeath(worker, (cause) => worker === this.#worker && this.#discard(cause));
    return worker;
  }

  #discard(cause: string): void {
    void this.#worker?.terminate();
    this.#worker = undefined;
    this.#isLoaded = false;
    this.#finish((asker) => asker.reject(new Error(`the solver ${cause}`)));
  }

  #finish(tell: (asker: Asker) => void): void {
    this.#running?.askers.forEach(tell);
    this.#running = undefined;
    this.#advance();
  }
}
