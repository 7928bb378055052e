// The answer in a real VS Code, for programs that are typed key by key, with completion on.

import { afterAll, beforeAll, expect } from "vitest";
import { Workbench } from "../../scripts/vscode/workbench";
import { givenProgram, UNDECIDED } from "../support/editors";
import { testWith } from "../support/tools";
import { eventually, hoverOver, insist, shownText } from "./screen";

const test = testWith("chromium");

let vscode: Workbench;
const lens = (title: string | RegExp) => vscode.editor.locator(".codelens-decoration a", { hasText: title });
const statusButton = () => vscode.page.locator('.statusbar-item[id="obligo.obligo.answer"]');
const banner = () => vscode.webview.locator(".answer");

beforeAll(async () => {
  const settings = {
    "editor.quickSuggestions": { other: "on" },
    "editor.suggestOnTriggerCharacters": true,
    // The tooltip of an editor's tab would cover the panel's tabs.
    "workbench.hover.delay": 3_600_000,
  };
  const files = {
    "lock.obl": "",
    "wake-up.obl": "",
    "open.obl": UNDECIDED,
    "the paper.obl": "fork exit;\nloop skip;\n",
  };
  vscode = await Workbench.start({ files, settings });
});

afterAll(() => vscode?.close());

/** Less its first line, which gives the answer away. */
async function type(name: string, given: string) {
  await vscode.open(name);
  await vscode.page.keyboard.type(givenProgram(given).replace(/^.*\n/, ""));
}

test("a bare spin lock ends verified after one click", async () => {
  await type("lock.obl", "bare/tas.obl");
  await vscode.waitForStatus("Terminates: proof found");
  await lens("Terminates for every n and rounds: a proof was found").waitFor();
  expect(await vscode.editor.locator(".squiggly-error").count()).toBe(0);
  await lens("Write the proof").click();
  await vscode.waitForStatus(/^\s*Verified/);
  await statusButton().waitFor({ state: "hidden" });
  await lens(/: verified/).waitFor();
});

test("the answer comes first in a hover, and its link is the button too", async () => {
  await vscode.open("the paper.obl");
  await vscode.waitForStatus("Terminates: proof found");
  await insist(async (briefly) => {
    const hover = await hoverOver(vscode, "loop");
    await hover.filter({ hasText: /^Terminates: a proof was found.*needs a credit/s }).waitFor(briefly);
    const link = hover.locator("a", { hasText: "Write the proof" }).first();
    await link.waitFor(briefly);
    await link.click(briefly);
  });
  await vscode.waitForStatus(/^\s*Verified/);
  expect(await shownText(vscode)).toContain("ghost intro");
});

test("the lost wake-up shows its schedule after one click", async () => {
  await type("wake-up.obl", "bare/bug-lost-wakeup.obl");
  await vscode.waitForStatus("Can run for ever");
  await eventually(() => vscode.editor.locator(".squiggly-error").count()).toBe(1);
  await statusButton().getByText("Show the schedule").click();
  await vscode.webview.locator('main[data-view="run"]').getByText("asleep = true").first().waitFor();
  await vscode.webview.getByRole("tab", { name: "State" }).click();
  await banner().getByText("the loop on line 10 never ends").waitFor();
});

test("an answer for small constants does not look like a proof", async () => {
  await vscode.open("open.obl");
  await vscode.waitForStatus("No proof yet");
  await vscode.command("Obligo: Show Proof Panel");
  await vscode.webview.getByRole("tab", { name: "State" }).click();
  await banner().getByRole("button", { name: "Start the proof" }).waitFor();
  expect(await banner().innerText()).toMatch(/up to \d+; no proof for all n yet/);
  expect(await vscode.webview.locator(".verdict").innerText()).toContain("Not verified");
});
