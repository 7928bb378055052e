import type { Worker } from "node:worker_threads";

/** Calls back once if the worker ends, for whatever reason, with a clause such as "ran out of memory". */
export function onDeath(worker: Worker, mourn: (cause: string) => void): void {
  let cause = "stopped unexpectedly";
  worker.on("error", (error: NodeJS.ErrnoException) => {
    cause = error.code === "ERR_WORKER_OUT_OF_MEMORY" ? "ran out of memory" : `crashed (${error.message})`;
  });
  worker.once("exit", () => mourn(cause));
}
