import { defineConfig } from "vitest/config";

/** Only a hang takes this long, even on a machine that is busy with other work. */
const PATIENCE_MS = 300_000;

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/setup.ts",
    setupFiles: "test/support/breathe.ts",
    // Each worker may load the solver and start servers of its own.
    maxWorkers: 2,
    testTimeout: PATIENCE_MS,
    hookTimeout: PATIENCE_MS,
  },
});
