// The entry that @vscode/test-electron asks for. It runs inside VS Code's extension host, desktop or browser.

import { commands } from "vscode";
import { CASES } from "./cases";

export async function run() {
  let failures = 0;
  for (const [title, body] of Object.entries(CASES)) {
    try {
      await body();
      console.log(`ok: ${title}`);
    } catch (error) {
      failures++;
      console.log(`FAILED: ${title}\n${error.stack}`);
    }
    await commands.executeCommand("workbench.action.revertAndCloseActiveEditor");
  }
  const summary = `Extension suite: ${failures} of ${Object.keys(CASES).length} cases failed.`;
  console.log(summary);
  if (failures > 0) throw new Error(summary);
}
