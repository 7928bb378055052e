// `npm run test:desktop [-- VERSION]`: downloads the desktop VS Code, and runs the extension suite in it.

import { runTests } from "@vscode/test-electron";
import { build } from "./build";
import { runScript } from "./shell";
import { prepareSuite } from "./vscode/suite";

runScript(async () => {
  await build();
  await runTests({ ...(await prepareSuite()), version: process.argv[2], launchArgs: ["--disable-extensions"] });
});
