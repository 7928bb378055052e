// `npm test [-- VITEST-ARGUMENT…]`: installs what the tests lack, builds, and runs them.

import { join } from "node:path";
import { build } from "./build";
import { ROOT, runLast, runScript } from "./shell";
import { provide, TEST_TOOLS } from "./system-packages";
import { browserEdition } from "./vscode/download";

runScript(async () => {
  provide(TEST_TOOLS);
  browserEdition();
  await build();
  runLast([join(ROOT, "node_modules/vitest/vitest.mjs"), "run"]);
});
