// The entry that @vscode/test-electron asks for. It runs inside VS Code's extension host, desktop or browser.

import { workspace } from "vscode";
import { CASES } from "./cases";

/** Editors stay open between cases, so that no case gets the name of an untitled document that is still closing. */
export async function run() {
  // The cases look at the errors of bare programs, which would step back behind the answer.
  await workspace.getConfiguration("obligo").update("answer.enabled", false, true);
  let failures = 0;
  for (const [title, body] of Object.entries(CASES)) {
    try {
      await body();
      console.log(`ok: ${title}`);
    } catch (error) {
      failures++;
      console.log(`FAILED: ${title}\n${error.stack}`);
    }
  }
  const summary = `Extension suite: ${failures} of ${Object.keys(CASES).length} cases failed.`;
  console.log(summary);
  if (failures > 0) throw new Error(summary);
}
