// Loaded into a process that is measured, it reports memory on standard error, as lines of JSON in bytes.

const { writeSync } = require("node:fs");
const { isMainThread, parentPort } = require("node:worker_threads");

const report = (figures) => writeSync(2, `${JSON.stringify(figures)}\n`);

if (isMainThread) process.on("exit", () => report({ peak: process.resourceUsage().maxRSS * 1024 }));

parentPort?.on("message", (message) => {
  if (!message.params?.probe) return;
  globalThis.gc();
  const { heapUsed, rss } = process.memoryUsage();
  report({ live: heapUsed, resident: rss });
});
