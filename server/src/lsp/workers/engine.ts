import type { Worker } from "node:worker_threads";

import { onDeath } from "../../files/threads";
import { type Engine, OUT_OF_TIME } from "../../solver/engine";
import { startWorker } from "../installation";

/**
 * Z3 cannot be interrupted, only replaced or joined by another. That costs about this long. So a query that nobody wants
 * gets as long to end, and one that waits behind another waits no longer.
 */
const LOADING_MS = 500;
/** Each holds a Z3 of its own, of some 100 MB. */
const MOST_THREADS = 4;

interface Asker {
  resolve(reply: string): void;
  reject(error: unknown): void;
}

interface Query {
  readonly script: string;
  readonly seconds: number | undefined;
  readonly askers: Set<Asker>;
}

/** Z3 in threads of its own. The first starts at the first query, and others only while a long query is in the way. */
export class WorkerEngine implements Engine {
  #threads: SolverThread[] = [];
  #waiting: Query[] = [];

  run(script: string, signal?: AbortSignal, seconds?: number): Promise<string> {
    let leave = (): void => {};
    return new Promise<string>((resolve, reject) => {
      signal?.throwIfAborted();
      const asker = { resolve, reject };
      const query = this.#queryFor(script, seconds);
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
  #queryFor(script: string, seconds: number | undefined): Query {
    const known = [...this.#threads.map(({ query }) => query), ...this.#waiting].find(
      (each) => each?.script === script,
    );
    if (known) return known;
    const query = { script, seconds, askers: new Set<Asker>() };
    this.#waiting.push(query);
    return query;
  }

  #advance(): void {
    this.#threads = this.#threads.filter(({ hasEnded }) => !hasEnded);
    this.#waiting = this.#waiting.filter(({ askers }) => askers.size > 0);
    for (const thread of this.#threads) if (!thread.query) thread.take(this.#waiting.shift());
    const isHeldUp = this.#waiting.length > 0 && this.#threads.every(({ isSlow }) => isSlow);
    if (isHeldUp && this.#threads.length < MOST_THREADS) {
      const thread = new SolverThread(() => this.#advance());
      this.#threads.push(thread);
      thread.take(this.#waiting.shift());
    }
    for (const spare of this.#threads.filter(({ query }) => !query).slice(1)) spare.end();
    for (const thread of this.#threads) thread.endIfAbandoned();
  }
}

class SolverThread {
  query: Query | undefined;
  /** Its query has run for longer than it takes to load another Z3. */
  isSlow = false;
  hasEnded = false;
  readonly #worker: Worker = startWorker("solver");
  #isLoaded = false;
  #timers: NodeJS.Timeout[] = [];
  #abandonment: NodeJS.Timeout | undefined;

  constructor(private readonly onChange: () => void) {
    this.#worker.on("message", (reply: string | null) => {
      if (this.hasEnded) return;
      this.#isLoaded = true;
      if (reply === null) this.#startClock();
      else this.#finish((asker) => asker.resolve(reply));
      onChange();
    });
    onDeath(this.#worker, (cause) => this.#abort((asker) => asker.reject(new Error(`the solver ${cause}`))));
  }

  take(query: Query | undefined): void {
    if (!query) return;
    this.query = query;
    this.#worker.postMessage(query.script);
    if (this.#isLoaded) this.#startClock();
  }

  /** While Z3 loads, a replacement would only have to load it again. */
  endIfAbandoned(): void {
    if (this.query?.askers.size === 0 && this.#isLoaded) {
      this.#abandonment ??= setTimeout(() => this.#abort(() => {}), LOADING_MS);
    } else {
      clearTimeout(this.#abandonment);
      this.#abandonment = undefined;
    }
  }

  end(): void {
    this.hasEnded = true;
    void this.#worker.terminate();
  }

  #startClock(): void {
    const seconds = this.query?.seconds;
    const turnSlow = (): void => {
      this.isSlow = true;
      this.onChange();
    };
    this.#timers.push(setTimeout(turnSlow, LOADING_MS));
    if (seconds)
      this.#timers.push(setTimeout(() => this.#abort((asker) => asker.resolve(OUT_OF_TIME)), seconds * 1000));
  }

  #abort(tell: (asker: Asker) => void): void {
    if (this.hasEnded) return;
    this.end();
    this.#finish(tell);
    this.onChange();
  }

  #finish(tell: (asker: Asker) => void): void {
    this.query?.askers.forEach(tell);
    this.query = undefined;
    this.isSlow = false;
    for (const timer of [...this.#timers, this.#abandonment]) clearTimeout(timer);
    this.#timers = [];
    this.#abandonment = undefined;
  }
}
