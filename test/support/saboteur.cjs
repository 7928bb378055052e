// Loaded into every thread of a server under test, it makes workers fail in ways that no program should be able to.

const { parentPort } = require("node:worker_threads");

let isDoomed = false;

parentPort?.on("message", (message) => {
  if (typeof message === "string") {
    // A script for the solver.
    if (message.includes("666001")) process.exit(1);
    if (message.includes("666002")) {
      require("node:fs").writeSync(2, "the solver is stuck\n");
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    }
    return;
  }
  const text = message.document?.text ?? "";
  if (text.includes("// the worker crashes")) throw new Error("sabotage");
  if (text) isDoomed = text.includes("// the search crashes");
  if (isDoomed && message.method === "answer") throw new Error("sabotage");
  if (text.includes("// the worker runs out of memory")) {
    for (const hoard = []; ; ) hoard.push(new Array(1000).fill(hoard.length));
  }
  // Any request whose parameters say so is never answered, and never notices that it is cancelled.
  if (message.params?.hang) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
});
