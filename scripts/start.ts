// `npm start [-- --browser]`: builds, and opens VS Code on the walkthrough, with copies of the examples.

import { once } from "node:events";
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { build } from "./build";
import { findProgram, ROOT, run, runScript } from "./shell";
import { addSearch } from "./vscode/download";
import { serveVsCode } from "./vscode/serve";

/** Git ignores it. */
const PLAYGROUND = join(ROOT, "playground");

/** A copy that is there already may have been edited, and stays. The mark makes the extension open its walkthrough. */
function fillPlayground(): void {
  cpSync(join(ROOT, "examples"), PLAYGROUND, { recursive: true, force: false });
  writeFileSync(join(PLAYGROUND, ".obligo-playground"), "");
}

async function startInBrowser(): Promise<void> {
  const interrupted = Promise.race(["SIGINT", "SIGTERM", "SIGHUP"].map((signal) => once(process, signal)));
  addSearch();
  const server = await serveVsCode({ "files.exclude": { ".obligo-playground": true } });
  const address = server.addressOf(PLAYGROUND);
  console.log(`\nVS Code is running with Obligo at\n\n  ${address}\n\nPress Ctrl+C to stop it.`);
  if (process.stdout.isTTY) await openInBrowser(address);

  const lastWords = await Promise.race([server.ended, interrupted.then(() => undefined)]);
  await server.stop();
  if (lastWords !== undefined) throw new Error(`VS Code's server ended:\n${lastWords}`);
}

async function openInBrowser(address: string): Promise<void> {
  const { default: open } = await import("open");
  const browser = await open(address);
  browser.once("error", () => console.log("Open that address in your browser."));
}

runScript(async () => {
  const { values } = parseArgs({ options: { browser: { type: "boolean" } } });
  await build();
  fillPlayground();
  const desktop = values.browser ? undefined : findProgram("code");
  if (desktop === undefined) await startInBrowser();
  else run(desktop, ["--new-window", `--extensionDevelopmentPath=${ROOT}`, PLAYGROUND]);
});
