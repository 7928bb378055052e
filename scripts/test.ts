// `npm test [-- [--complete] VITEST-ARGUMENT…]`: installs what the tests lack, builds, and runs them. What it cannot
// install it leaves out and names at the end, or with `--complete` fails for.

import { join } from "node:path";
import { build } from "./build";
import { ROOT, runLast, runScript } from "./shell";
import { adviceFor, installLacking, LEFT_OUT, provide, TEST_TOOLS } from "./system-packages";
import { browserEdition } from "./vscode/download";

const COMPLETE = "--complete";

runScript(async () => {
  if (process.argv.includes(COMPLETE)) provide(TEST_TOOLS);
  const lacking = installLacking(TEST_TOOLS);
  const names = lacking.map(({ name }) => name);
  if (!names.includes("chromium")) browserEdition();
  await build();
  process.argv = process.argv.filter((argument) => argument !== COMPLETE);
  process.env[LEFT_OUT] = names.join(",");
  runLast([join(ROOT, "node_modules/vitest/vitest.mjs"), "run"]);
  if (lacking.length > 0)
    console.log(`The tests that need these were left out. To run them, install:\n${adviceFor(lacking)}`);
});
