// The packaged extension in a clean VS Code that can reach no other host. One window serves all, as it is slow to start.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { ROOT } from "../../scripts/shell";
import { Workbench } from "../../scripts/vscode/workbench";
import { testWith } from "../support/tools";
import { eventually, gutterMarks, hoverOver, insist, languageServerOf, notification, shownText } from "./screen";

const test = testWith("chromium", "ps");

const read = (path) => readFileSync(join(ROOT, path), "utf8");

const FILES = {
  "story.obl": "",
  "units.obl": "proc good() { skip; }\nproc bad() { loop skip; }\ngood();\n",
  "proved.obl": "ghost intro;\nfork { { obs(1) } exit; }\nloop skip;\n",
  "lone-loop.obl": "loop skip;\n",
  "counter.obl": "const n: int where n >= 0;\nif n == 7 { loop skip; }\n",
  "vast.obl": "shared x: int = 0;\nfor t in 0..12 { fork for i in 0..1000 { x = x + i * t; } }\n",
  "ghost.obl": "ghost var spook = 1;\nvar plain = 2;\nproc f(ghost g: int, a: int) { }\nf(\n  spook,\n  plain\n);\n",
  "server.obl": read("test/programs/release/examples/17-server.obl"),
  "typed.obl": "",
  "notes.txt": "loop skip;\n",
};

let vscode: Workbench;
const keyboard = () => vscode.page.keyboard;
const squiggles = () => vscode.editor.locator(".squiggly-error");
const panelTab = () => vscode.page.locator(".tab", { hasText: /^Proof$/ });

beforeAll(async () => {
  // The answer has its own tests. Without it, the errors of a bare program are shown as errors.
  const settings = { "workbench.editor.untitled.hint": "hidden", "obligo.answer.enabled": false };
  vscode = await Workbench.start({ files: FILES, settings });
});

afterEach(async () => {
  while ((await vscode.page.locator(".tabs-container .tab").count()) > 0) await closeEditor();
  await vscode.command("Notifications: Clear All Notifications");
});

afterAll(() => vscode?.close());

async function closeEditor() {
  const tabs = vscode.page.locator(".tabs-container .tab");
  const before = await tabs.count();
  await tabs.first().click();
  await vscode.command("View: Revert and Close Editor");
  await eventually(() => tabs.count()).toBeLessThan(before);
}

test("a missing credit shows as it is typed, a hover explains it, and one quick fix proves the file", async () => {
  await vscode.open("story.obl");
  await keyboard().type("fork exit; loop skip");
  await vscode.waitForStatus("Not verified");
  await insist(async (briefly) => {
    const hover = await hoverOver(vscode, "loop");
    await hover.filter({ hasText: /look at the proof.*missing-credit.*obs\(0\).*PR-Loop/s }).waitFor(briefly);
  });
  const leftOf = async (element) => (await element.boundingBox()).x;
  const loop = vscode.editor.locator(".view-line").getByText("loop");
  await eventually(async () => (await leftOf(squiggles())) - (await leftOf(loop))).toBeCloseTo(0, -1);

  await insist(async (briefly) => {
    await keyboard().press("Escape");
    await keyboard().press("ControlOrMeta+.");
    await vscode.page.locator(".action-widget .action.focused", { hasText: "ghost intro" }).waitFor(briefly);
  });
  await keyboard().press("Enter");

  await vscode.waitForStatus("Verified");
  await eventually(() => squiggles().count()).toBe(0);
  await eventually(() => gutterMarks(vscode)).toEqual({ 1: "verified" });
  expect(await shownText(vscode)).toContain("ghost intro");
});

test("the server example is proved, and not once the solver's budget is taken away", async () => {
  await vscode.open("server.obl");
  await vscode.waitForStatus("Verified");
  await vscode.configure({ "obligo.solver.budget": 1 });
  await vscode.waitForStatus("Not verified");
  await vscode.configure({ "obligo.solver.budget": null });
  await vscode.waitForStatus("Verified");
});

test("each procedure has its own mark, and the status bar follows the active file", async () => {
  await vscode.open("units.obl");
  await vscode.waitForStatus("Not verified");
  await eventually(() => gutterMarks(vscode)).toEqual({ 1: "verified", 2: "failed", 3: "verified" });
  await vscode.open("proved.obl");
  await vscode.waitForStatus("Verified");
  await eventually(() => gutterMarks(vscode)).toEqual({ 1: "verified" });
  await vscode.open("notes.txt");
  await vscode.status.waitFor({ state: "hidden" });
  await vscode.open("units.obl");
  await eventually(() => gutterMarks(vscode)).toEqual({ 1: "verified", 2: "failed", 3: "verified" });
});

test("an edit takes the verdict away without waiting for the server, and a dead server is replaced", async () => {
  await vscode.open("proved.obl");
  await eventually(() => gutterMarks(vscode)).toEqual({ 1: "verified" });
  const server = languageServerOf(vscode);
  process.kill(server, "SIGSTOP");
  try {
    await keyboard().type("?");
    await vscode.waitForStatus("Checking");
    await eventually(() => gutterMarks(vscode)).toEqual({});
  } finally {
    process.kill(server, "SIGKILL");
  }
  await vscode.waitForStatus("Not verified");
  await keyboard().press("Backspace");
  await vscode.waitForStatus("Verified");
});

test("Restart Server replaces a server that hangs", async () => {
  await vscode.open("proved.obl");
  await vscode.waitForStatus("Verified");
  const hung = languageServerOf(vscode);
  process.kill(hung, "SIGSTOP");
  await keyboard().type("?");
  await vscode.command("Obligo: Restart Server");
  await vscode.waitForStatus("Not verified");
  await eventually(() => languageServerOf(vscode)).not.toBe(hung);
});

test("settings take effect without a restart", async () => {
  await vscode.open("units.obl");
  const lenses = vscode.editor.locator(".codelens-decoration a", { hasText: "Explore" });
  await lenses.first().waitFor();
  await eventually(() => gutterMarks(vscode)).not.toEqual({});
  await vscode.configure({ "obligo.codeLens.enabled": false, "obligo.gutter.enabled": false });
  await eventually(() => lenses.count()).toBe(0);
  await eventually(() => gutterMarks(vscode)).toEqual({});

  await vscode.open("proved.obl");
  await eventually(() => shownText(vscode)).toContain("credit");
  await vscode.configure({ "obligo.inlayHints.enabled": false });
  await eventually(() => shownText(vscode)).toBe(FILES["proved.obl"]);

  await vscode.open("lone-loop.obl");
  await vscode.waitForStatus("Not verified");
  await vscode.status.click();
  const problem = vscode.page.locator(".markers-panel").getByText("can really run for ever");
  await problem.first().waitFor();
  await vscode.configure({ "obligo.backgroundSearch.enabled": false });
  await eventually(() => problem.count()).toBe(0);

  await vscode.command("View: Toggle Panel Visibility");
  const groups = ["codeLens", "gutter", "inlayHints", "backgroundSearch"];
  await vscode.configure(Object.fromEntries(groups.map((group) => [`obligo.${group}.enabled`, true])));
  await lenses.first().waitFor();
});

test("an error's code opens its section of the manual", async () => {
  await vscode.open("lone-loop.obl");
  await vscode.waitForStatus("Not verified");
  await insist(async (briefly) => {
    const hover = await hoverOver(vscode, "loop");
    await hover.locator("a", { hasText: "missing-credit" }).click(briefly);
  });
  const heading = vscode.webview.locator("#missing-credit");
  await eventually(() => heading.evaluate((element) => Math.abs(element.getBoundingClientRect().top))).toBeLessThan(
    100,
  );
});

test("Enter starts a new line while completions are shown, all through the tutorial", async () => {
  await vscode.configure({ "editor.quickSuggestions": { other: "on" }, "editor.suggestOnTriggerCharacters": true });
  await vscode.open("typed.obl");
  const suggestions = vscode.page.locator(".suggest-widget.visible");
  /** Keys that come this fast outrun the list, so it is asked for where a person would have it open. */
  const openList = () =>
    insist(async (briefly) => {
      await keyboard().press("Control+Space");
      await suggestions.waitFor(briefly);
    });
  await keyboard().type("proc f() requires obs(0) * credit");
  await openList();
  await suggestions.getByText("credits").first().waitFor();
  await keyboard().type("\nensures Fal");
  await openList();
  await suggestions.getByText("False").first().waitFor();
  await keyboard().press("Tab");
  await eventually(() => shownText(vscode)).toBe("proc f() requires obs(0) * credit\nensures False");

  for (const [, fence] of read("docs/tutorial.md").matchAll(/```obligo\n(.*?)```/gs)) {
    const program = fence.replace(/^ +| *\/\/.*/gm, "");
    // Only after a word is there a list for Enter to take from. The text between such places goes in at once.
    const pieces = program.split(/(?<=[a-z])\n/i);
    if (pieces.length === 1) continue;
    await keyboard().press("ControlOrMeta+A");
    await keyboard().press("Delete");
    for (const piece of pieces.slice(0, -1)) {
      await keyboard().insertText(piece);
      await openList();
      await keyboard().press("Enter");
    }
    await keyboard().insertText(pieces.at(-1));
    await keyboard().press("ControlOrMeta+A");
    await keyboard().press("ControlOrMeta+C");
    await eventually(() => vscode.page.evaluate(() => navigator.clipboard.readText())).toBe(program);
  }
  await vscode.configure({ "editor.quickSuggestions": { other: "off" }, "editor.suggestOnTriggerCharacters": false });
});

test("the panel leaves no locked group behind when it is closed last", async () => {
  await vscode.open("proved.obl");
  await vscode.command("Obligo: Show Proof Panel");
  const locked = vscode.page.locator(".editor-group-container.locked");
  await locked.waitFor();
  await closeEditor();
  await closeEditor();
  await locked.waitFor({ state: "detached" });
  await vscode.open("proved.obl");
  expect(await vscode.page.locator(".editor-group-container").count()).toBe(1);
});

/** The walkthrough's page is a webview too. */
function inAnyWebview(text) {
  const counts = () =>
    Promise.all(
      vscode.page.frames().map((frame) =>
        frame
          .getByText(text)
          .count()
          .catch(() => 0),
      ),
    );
  return { waitFor: () => eventually(async () => (await counts()).some(Boolean)).toBe(true) };
}

async function takeStep(title, button) {
  const walkthrough = vscode.page.locator(".gettingStartedContainer");
  await walkthrough.locator(".step-title", { hasText: title }).click();
  await walkthrough.getByRole("button", { name: button, exact: true }).click();
}

test("the walkthrough keeps its page, the code and the panel side by side", async () => {
  await vscode.command("Obligo: Get Started");
  await takeStep("Prove a first program", "Try a First Proof");
  await vscode.status.waitFor();
  await takeStep("Watch the proof", "Show Proof Panel");
  const inFront = vscode.page.locator(".editor-group-container .tab.active");
  await eventually(() => inFront.allInnerTexts()).toEqual([
    expect.stringMatching(/Walkthrough|Welcome/),
    expect.stringContaining("One thread exits"),
    expect.stringContaining("Proof"),
  ]);
  const ticked = vscode.page.locator(".getting-started-step:has(.codicon.complete) .step-title");
  await eventually(() => ticked.allInnerTexts()).toEqual(["Prove a first program", "Watch the proof"]);
});

test.each([
  ["Watch the proof", "Show Proof Panel", () => vscode.page.locator(".view-line", { hasText: "loop" })],
  ["Let Obligo write the proof", "Write Its Proof", () => vscode.status.getByText("Verified", { exact: true })],
  ["See a broken lock hang", "Show the Schedule", () => inAnyWebview("Repeats for ever")],
])("the walkthrough's step %j works alone", async (title, button, result) => {
  await vscode.command("Obligo: Get Started");
  await takeStep(title, button);
  await result().waitFor();
  if (button !== "Write Its Proof") await panelTab().waitFor();
  // The progress of a search takes a moment to close.
  await eventually(() => notification(vscode, /Obligo/).count()).toBe(0);
});

test("Open Example lists the examples, and opens an untitled copy that is checked", async () => {
  await vscode.command("Obligo: Open Example...");
  const first = vscode.page.locator(".quick-input-list .monaco-list-row", { hasText: "One thread exits the program" });
  expect(await first.getAttribute("aria-setsize")).toBe(String(readdirSync(join(ROOT, "examples")).length));
  await keyboard().type("ticket");
  await vscode.pick(readdirSync(join(ROOT, "examples")).find((name) => name.endsWith("-ticket-lock.obl")));
  await vscode.waitForStatus("Verified");
  expect(await vscode.editor.getAttribute("data-uri")).toMatch(/^untitled:/);
  expect(await shownText(vscode)).toContain("A ticket lock");
});

test("Complete the Proof says why a program that cannot terminate has none", async () => {
  await vscode.open("lone-loop.obl");
  await vscode.waitForStatus("Not verified");
  await vscode.command("Obligo: Complete the Proof");
  await notification(vscode, /exit/).waitFor();
  expect(await vscode.page.locator(".tab.dirty").count()).toBe(0);
});

test("a lens runs the program, and exploring uses the constants that were set", async () => {
  await vscode.open("counter.obl");
  await vscode.editor.locator(".codelens-decoration a", { hasText: "Run" }).click();
  await vscode.webview
    .getByText(/terminate/)
    .first()
    .waitFor();
  await vscode.command("Obligo: Set Constants for Runs...");
  const input = vscode.page.getByPlaceholder("n = 3, capacity = 2");
  await input.fill("n = 7");
  await input.press("Enter");
  await input.waitFor({ state: "hidden" });
  await vscode.command("Obligo: Explore All Schedules");
  await vscode.webview.getByText(/n = 7.*for ever/).waitFor();
});

test("a long exploration shows progress and can be cancelled", async () => {
  await vscode.open("vast.obl");
  await vscode.command("Obligo: Explore All Schedules");
  const progress = notification(vscode, /Exploring.*states/);
  await progress.getByRole("button", { name: "Cancel" }).click();
  await progress.waitFor({ state: "detached" });
  expect(await panelTab().count()).toBe(0);
  await vscode.open("proved.obl");
  await vscode.command("Obligo: Run with Annotations");
  await vscode.webview.getByText("obs(1)").first().waitFor();
});

test.each(["light", "dark"])("ghost code stands apart in the stock %s theme", async (theme) => {
  await vscode.setTheme(theme);
  await vscode.open("ghost.obl");
  const slantOf = (word) =>
    vscode.editor
      .locator(".view-line")
      .getByText(word)
      .last()
      .evaluate((token) => getComputedStyle(token).fontStyle);
  // As arguments, only the server's semantic tokens tell these two apart.
  await eventually(() => slantOf("spook")).toBe("italic");
  expect(await slantOf("plain")).toBe("normal");
  expect(await slantOf("ghost")).toBe("italic");
});
