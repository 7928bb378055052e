// The panel in a real VS Code, with the packaged extension.

import { afterAll, beforeAll, expect } from "vitest";
import { PATIENCE_MS, Workbench } from "../../scripts/vscode/workbench";
import { testWith } from "../support/tools";
import { given, manyProcedures } from "./support";

const test = testWith("chromium");

// Names can hold underscores, which are Markdown, and `a <b && b> img` reads as a tag. Comments can hold anything.
const MARKUP = '<img src="x" onerror="document.title=1"> <b>bold</b> **bold** [link](x) &lt; `';
const MARKED_UP = `// ${MARKUP}
shared __flag__: bool = false;
invariant own(__flag__);
signal _raised_ when __flag__; // </script><script>document.title=2</script>

proc __setter__(a: int, b: int, img: int)
  requires obs(_raised_) * a <b && b> img
{
  __flag__ = /* ${MARKUP} */ a <b && b> img;
}

ghost intro _raised_;
fork __setter__(0, 2, 1);
await __flag__ waits /* ${MARKUP} */ _raised_;
`;
const MARKED_UP_NAME = "<i>_a_ &amp;.obl";

const FILES = {
  [MARKED_UP_NAME]: MARKED_UP,
  "waiters.obl": given("core/two-waiters"),
  "edited.obl": "ghost intro;\nexit;\n",
  "cycle.obl": given("rejected/wait-cycle"),
  "many.obl": manyProcedures(1000),
  "long.obl": "shared count: int = 0;\nloop { fetchAdd(count, 1); }\n",
};

let workbench: Workbench;
const complaints: string[] = [];
const requests: string[] = [];

beforeAll(async () => {
  // The tooltip of an editor's tab would cover the panel's tabs.
  const settings = { "obligo.backgroundSearch.enabled": false, "workbench.hover.delay": 3_600_000 };
  workbench = await Workbench.start({ files: FILES, settings });
  workbench.page.on("console", (message) => {
    if (/Content Security Policy|Trusted(HTML|Script)/.test(message.text()) && /nonce|Trusted/.test(message.text()))
      complaints.push(message.text());
  });
  workbench.page.on("request", (request) => {
    if (!request.serviceWorker() && request.frame().url().includes("fake.html")) requests.push(request.url());
  });
  await workbench.open("waiters.obl");
  await workbench.command("Obligo: Show Proof Panel");
});

afterAll(() => workbench?.close());

const inPanel = (selector: string, text?: string | RegExp) => workbench.webview.locator(selector, { hasText: text });
const shows = (selector: string, text?: string | RegExp) => inPanel(selector, text).first().waitFor();
const cursorReaches = (line: number) =>
  workbench.page.locator(".active-line-number").getByText(String(line), { exact: true }).waitFor();
const press = (key: string) => workbench.page.keyboard.press(key);
const eventually = (read) => expect.poll(read, { timeout: PATIENCE_MS });

async function choose(tab: string) {
  await workbench.webview.getByRole("tab", { name: tab }).click();
  await workbench.webview.getByRole("tab", { name: tab, selected: true }).waitFor();
}

async function backToEditor() {
  await workbench.page.locator(".editor-group-container .tab.active .label-name").first().click();
  await workbench.page.locator(".monaco-editor.focused").waitFor();
}

async function visit(file: string, tab: string, line: number) {
  await backToEditor();
  await workbench.open(file);
  await shows(`.verdict[title="${file}"]`, /verified/i);
  await workbench.goTo(line);
  await choose(tab);
}

/** The lines of the editor that have the colour of a step. */
function litLines() {
  return workbench.page.evaluate(() => {
    const probe = document.querySelector(".monaco-editor").appendChild(document.createElement("div"));
    probe.style.background = "var(--vscode-editor-stackFrameHighlightBackground)";
    const lit = getComputedStyle(probe).backgroundColor;
    probe.remove();
    const tops = [...document.querySelectorAll(".view-overlays .cdr")]
      .filter((mark) => getComputedStyle(mark).backgroundColor === lit)
      .map((mark) => mark.parentElement.style.top);
    return [...document.querySelectorAll(".margin-view-overlays > div")]
      .filter((row) => tops.includes(row.style.top))
      .map((row) => Number(row.querySelector(".line-numbers").textContent));
  });
}

test("the state follows the cursor, and its buttons move the cursor", async () => {
  await visit("waiters.obl", "State", 5);
  await shows(".after", "obs(2) * credit");
  await shows(".entry.changed", "2 exit obligations");
  await shows(".entry.gained", "credit");
  await workbench.webview.getByRole("button", { name: "Next statement" }).click();
  await cursorReaches(6);
  await shows(".entry.lost", "credit");
  await inPanel(".entry.lost").click();
  await cursorReaches(5);
});

test("the state follows the text as it is typed, with its errors", async () => {
  await visit("edited.obl", "State", 2);
  await shows(".before", "obs(1) * credit");
  await backToEditor();
  await workbench.page.keyboard.type("ghost intro;\n");
  await shows(".before", "obs(2) * credits(2)");
  await workbench.page.keyboard.type("loop skip; ");
  await press("Home");
  await shows(".problem", "waits-with-obligation");
  await shows(".verdict", "Not verified");
});

test("the wait that breaks the order stands out, and leads to its source", async () => {
  await visit("cycle.obl", "Threads", 1);
  await shows(".rung.broken", "Breaks the order");
  expect(await inPanel(".rung").count()).toBe(2);
  expect(await inPanel(".row-edge").innerText()).toContain("obs(first)");
  await inPanel(".rung.broken .awaited").click();
  await cursorReaches(12);
  await shows(".tree-row.current.broken", "await b");
});

test("a counterexample is stepped through by keyboard, round its cycle, with the line lit", async () => {
  await visit("cycle.obl", "Run", 1);
  await workbench.webview.getByRole("button", { name: "Explore", exact: true }).click();
  await shows(".cycle-caption", "Repeats for ever");
  expect(await inPanel(".lane-name .thread").allInnerTexts()).toEqual(["main", "child at line 10"]);
  await workbench.webview.getByRole("tab", { name: "Run" }).focus();
  for (let tabs = 0; tabs < 3; tabs++) await press("Tab");
  await shows(".picture:focus");
  await inPanel('[data-step="1"]').click();
  await cursorReaches(10);
  await eventually(litLines).toEqual([10]);

  const lineOf = async (step) => ((await inPanel(`[data-step="${step}"]`).innerText()).includes("await b") ? 12 : 15);
  for (const [key, step] of [
    ["ArrowDown", 2],
    ["ArrowDown", 3],
    ["ArrowDown", 2],
    ["End", 3],
    ["ArrowUp", 2],
  ]) {
    await press(key);
    await shows(`[data-step="${step}"][aria-current]:focus`);
    await eventually(litLines).toEqual([await lineOf(step)]);
  }
  await shows(".inspector", "a = false");

  await workbench.webview.getByRole("button", { name: "Graph" }).click();
  await shows(".graph .step.repeats");
  expect(await inPanel(".graph .edge").count()).toBe(2);

  await backToEditor();
  await press("Enter");
  await shows(".outdated", "The program has changed");
  await eventually(litLines).toEqual([]);
});

test("the keyboard reaches the tabs and the rows, copies the LaTeX, and leaves", async () => {
  await visit("waiters.obl", "State", 2);
  await press("ArrowLeft");
  await shows('[role="tab"][aria-selected="true"]:focus', "Derivation");
  await shows(".figure", "VS-ObCredIntro");
  await press("Tab");
  await shows("button:focus-visible", "Copy as LaTeX");
  await press("Enter");
  await shows(".notice", "Copied");
  expect(await workbench.page.evaluate(() => navigator.clipboard.readText())).toContain("\\infer{PR-Fork}");

  await press("Tab");
  await shows(".proof-row:focus", "VS-ObCredIntro");
  await press("End");
  await press("ArrowUp");
  await shows(".figure", "PR-Loop");
  await press("Enter");
  await cursorReaches(13);
  await press("ArrowUp");
  await shows(".proof-row:focus", "VS-SemImp");
  await press("Escape");
  await workbench.page.locator(".monaco-editor.focused").waitFor();
});

test("HTML and Markdown in names and comments stay text in every view", async () => {
  const expectOnlyText = async () => {
    expect(await inPanel("body :is(img, b, i, em, strong, a, iframe, script:not([src]))").count()).toBe(0);
    expect(await inPanel("html").evaluate(() => document.title)).toBe("Obligo Proof");
  };
  await visit(MARKED_UP_NAME, "State", 9);
  await shows(".verdict.verified", MARKED_UP_NAME);
  await shows(".statement", "__flag__ = a < b && b > img");
  await expectOnlyText();
  await choose("Threads");
  await shows(".rung", /_raised_.*__setter__/);
  await expectOnlyText();
  await choose("Derivation");
  await shows(".proof-row", "proc __setter__(");
  await expectOnlyText();
  await backToEditor();
  await workbench.command("Obligo: Run with Annotations");
  await shows(".lanes .step", "a <b && b> img");
  await expectOnlyText();
  await workbench.webview.getByRole("button", { name: "Graph" }).click();
  await shows(".graph .step", "a <b && b> img");
  await expectOnlyText();
});

test("a large program and a long run are drawn a page at a time", async () => {
  await visit("many.obl", "Threads", 7402);
  await shows(".tree-row.current", "worker700");
  await workbench.webview.getByRole("button", { name: "First page" }).click();
  await shows(".tree .thread", "worker0");
  expect(await inPanel("main *").count()).toBeLessThan(5000);

  await visit("long.obl", "Run", 2);
  await workbench.webview.getByRole("button", { name: "Run", exact: true }).click();
  await workbench.webview.getByRole("button", { name: "To the end" }).click();
  await shows(".ending", "The run was stopped here");
  const steps = Number(await inPanel('input[type="range"]').inputValue());
  expect(steps).toBeGreaterThanOrEqual(1000);
  await shows(".inspector", `count = ${Math.floor(steps / 2)}`);
  expect(await inPanel("main *").count()).toBeLessThan(5000);
});

test("it takes its colours from the theme", async () => {
  await visit("waiters.obl", "State", 5);
  const colours = { light: "rgb(255, 255, 255)", "high-contrast": "rgb(0, 0, 0)", dark: "rgb(31, 31, 31)" };
  for (const [theme, colour] of Object.entries(colours)) {
    await workbench.setTheme(theme);
    await eventually(() => inPanel("body").evaluate((body) => getComputedStyle(body).backgroundColor)).toBe(colour);
  }
});

test("it comes back after being hidden behind another editor", async () => {
  await visit("waiters.obl", "Threads", 5);
  await backToEditor();
  await workbench.command("View: Move Editor into Next Group");
  await workbench.page.locator("iframe.webview:visible").waitFor({ state: "detached" });
  await workbench.goTo(13);
  await workbench.command("View: Move Editor into Previous Group");
  await shows(".tree-row.current", "loop skip");
});

test("it has loaded only its own two files, and its policy refuses markup", async () => {
  expect(new Set(requests.map((url) => url.split("/").slice(-2).join("/")))).toEqual(
    new Set(["dist/panel.css", "dist/panel.js"]),
  );
  expect(complaints).toEqual([]);
  const policy = await inPanel('meta[http-equiv="Content-Security-Policy"]').getAttribute("content");
  expect(policy).toContain("default-src 'none'");
  expect(policy).not.toMatch(/unsafe|https?:|\*/);
  await expect(inPanel("body").evaluate((body) => body.insertAdjacentHTML("beforeend", "<b></b>"))).rejects.toThrow(
    "TrustedHTML",
  );
});
