// `npm start [-- --browser]`: builds, and opens VS Code on the examples with the extension running.

import { once } from "node:events";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { build } from "./build";
import { findProgram, ROOT, run, runScript } from "./shell";
import { serveVsCode } from "./vscode/serve";

const EXAMPLES = join(ROOT, "examples");
const FIRST_EXAMPLE = join(EXAMPLES, "01-wait-for-exit.obl");

async function startInBrowser(): Promise<void> {
  const interrupted = Promise.race(["SIGINT", "SIGTERM", "SIGHUP"].map((signal) => once(process, signal)));
  const server = await serveVsCode();
  const address = server.addressOf(EXAMPLES, { openFile: FIRST_EXAMPLE });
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
  const desktop = values.browser ? undefined : findProgram("code");
  if (desktop === undefined) await startInBrowser();
  else run(desktop, ["--new-window", `--extensionDevelopmentPath=${ROOT}`, EXAMPLES, FIRST_EXAMPLE]);
});
