// Where the package's other files are. Every bundle stands directly in dist/.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Worker } from "node:worker_threads";
import { sectionOf } from "../ide/outcome";

const MANUAL = pathToFileURL(join(__dirname, "../docs")).href;

export function manualLinkFor(code: string): string {
  return `${MANUAL}/${sectionOf(code)}`;
}

/**
 * A thread and not a process, so that it cannot outlive the server. Its young generation is left at the default size:
 * with a larger one, running out of memory takes the whole process down.
 */
export function startWorker(bundle: "worker" | "solver"): Worker {
  const worker = new Worker(join(__dirname, `${bundle}.js`), { stdout: true, name: bundle });
  // Standard output may be the protocol's stream.
  worker.stdout.on("data", (text) => process.stderr.write(text));
  return worker;
}
