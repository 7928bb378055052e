// A thread that runs out of heap takes the process with it, unless it is a worker. So larger files get one.

import type { Worker } from "node:worker_threads";
import { onDeath } from "../../files/threads";
import type { Source } from "../files";
import { type Progress, startProgress } from "../output/progress";
import { TASKS, type TaskName, type TaskOf } from "./all";
import { TASK_COMMAND } from "./name";
import type { Task } from "./task";

/** A worker takes about as long to start as the whole command. Up to these lengths, a text is not worth that. */
const MAX_LENGTH_HERE = { alone: 16_000, amongOthers: 1_000 } as const;

interface Order {
  readonly name: TaskName;
  readonly source: Source;
  readonly options: unknown;
}

/** `failure` is a clause, such as "ran out of memory". */
type Ending<Result> = { readonly result: Result } | { readonly failure: string };
type News = Ending<unknown> | { readonly progress: Parameters<Progress["update"]> };

/** Runs a task on one file after another. What goes wrong with one leaves the others to be handled. */
export class Runner<Name extends TaskName> {
  #worker: Worker | undefined;
  #progress: Progress | undefined;
  #listener: ((news: News) => void) | undefined;

  constructor(
    private readonly name: Name,
    private readonly options: Parameters<TaskOf<Name>>[1],
    private readonly hasSeveralFiles: boolean,
  ) {}

  async run(source: Source): Promise<Ending<Awaited<ReturnType<TaskOf<Name>>>>> {
    const order = { name: this.name, source, options: this.options };
    const isLong = source.text.length > MAX_LENGTH_HERE[this.hasSeveralFiles ? "amongOthers" : "alone"];
    const progress = await startProgress(source.path, "parts checked");
    this.#progress = progress;
    // Once there is a worker it takes all files, as it has the solver loaded.
    const ending = await (isLong || this.#worker ? this.#send(order, progress) : perform(order, progress.update));
    progress.stop();
    return ending as Ending<Awaited<ReturnType<TaskOf<Name>>>>;
  }

  /** For a command that is about to die of an interrupt. */
  clearProgress(): void {
    this.#progress?.stop();
  }

  async #send(order: Order, progress: Progress): Promise<Ending<unknown>> {
    this.#worker ??= await this.#start();
    const worker = this.#worker;
    worker.ref();
    return new Promise<Ending<unknown>>((resolve) => {
      this.#listener = (news): void => ("progress" in news ? progress.update(...news.progress) : resolve(news));
      worker.postMessage(order);
    }).finally(() => worker.unref());
  }

  async #start(): Promise<Worker> {
    const { Worker } = await import("node:worker_threads");
    const worker = new Worker(`${__dirname}/obligo.js`, { argv: [TASK_COMMAND] });
    worker.on("message", (news: News) => this.#listener?.(news));
    onDeath(worker, (failure) => {
      this.#worker = undefined;
      this.#listener?.({ failure });
    });
    return worker;
  }
}

/** The worker's side. */
export async function serveTasks(): Promise<void> {
  const { parentPort } = await import("node:worker_threads");
  const tell = (news: News): void => parentPort?.postMessage(news);
  parentPort?.on("message", async (order: Order) => tell(await perform(order, (...progress) => tell({ progress }))));
}

async function perform({ name, source, options }: Order, update: Progress["update"]): Promise<Ending<unknown>> {
  try {
    const task = (await TASKS[name]()) as Task<unknown, unknown>;
    return { result: await task(source, options, update) };
  } catch (error) {
    return { failure: `failed (${String(error)})` };
  }
}
