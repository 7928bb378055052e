import { expect, onTestFinished } from "vitest";
import { launchBrowser } from "../../scripts/vscode/browser";
import { serveVsCode } from "../../scripts/vscode/serve";
import { prepareSuite } from "../../scripts/vscode/suite";
import { PATIENCE_MS } from "../../scripts/vscode/workbench";
import { scratch } from "../support/cli";
import { testWith } from "../support/tools";

const test = testWith("chromium");

test("the suite for @vscode/test-electron passes in the browser edition", async () => {
  const server = await serveVsCode();
  onTestFinished(server.stop);
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());

  const page = await browser.newPage();
  const log = [];
  let finish: (status: number) => void;
  const exited = new Promise((resolve) => {
    finish = resolve;
  });
  await page.exposeFunction("codeAutomationLog", (_level, words) => {
    const line = words.join(" ");
    // The browser edition keeps complaining of two native modules that it does without.
    if (!/spdlog|watchdog/.test(line)) log.push(line);
  });
  await page.exposeFunction("codeAutomationExit", finish);
  await page.goto(server.addressOf(scratch(), await prepareSuite()), { timeout: PATIENCE_MS });

  expect(await exited, log.join("\n")).toBe(0);
  expect(log.join("\n")).toMatch(/Extension suite: 0 of [1-9]\d* cases failed/);
});
