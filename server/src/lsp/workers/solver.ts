// The thread that Z3 blocks. It says `null` once Z3 is loaded, answers one script at a time, and ends if Z3 fails.

import { parentPort } from "node:worker_threads";
import { z3Engine } from "../../solver/z3";

const engine = z3Engine();
const loaded = engine.run("").then(() => parentPort?.postMessage(null));

parentPort?.on("message", async (script: string) => {
  await loaded;
  parentPort?.postMessage(await engine.run(script));
});
