// Makes the pictures of the README and the manual, from the packaged extension in a real VS Code.

import { mkdir, readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import type { Locator } from "playwright-core";
import { build } from "./build";
import { ROOT, runScript } from "./shell";
import { type Theme, Workbench } from "./vscode/workbench";

const IMAGES = join(ROOT, "docs/images");

/** Nothing but the program and the panel, and so no path of the machine. */
const BARE_WINDOW = {
  "breadcrumbs.enabled": false,
  "editor.fontSize": 13,
  "editor.hover.above": false,
  "editor.lineHeight": 19,
  "editor.occurrencesHighlight": "off",
  "editor.scrollBeyondLastLine": false,
  "editor.stickyScroll.enabled": false,
  "editor.lightbulb.enabled": "off",
  "editor.wordWrap": "on",
  "editor.wrappingIndent": "deepIndent",
  "window.commandCenter": false,
  "workbench.activityBar.location": "hidden",
  "workbench.hover.delay": 3_600_000,
  "obligo.backgroundSearch.enabled": false,
};

/** How far the line between the editor and the panel is moved to the right of the middle, in pixels. */
const EDITOR_EXTRA_WIDTH = 170;

interface Picture {
  readonly name: string;
  readonly theme: Theme;
  readonly file: string;
  readonly line: number;
  readonly tab: string;
  /** Brings the panel to what is shown, and waits for it. */
  prepare(workbench: Workbench): Promise<void>;
}

const PICTURES: readonly Picture[] = [
  {
    name: "editor",
    theme: "dark",
    file: "wait-cycle.obl",
    line: 12,
    tab: "Threads",
    async prepare(workbench): Promise<void> {
      await inPanel(workbench, ".tree-row.current.broken").waitFor();
      await workbench.page.locator(".editor-group-container .tab.active .label-name").first().click();
      await workbench.goTo(12, 3);
      await showHover(workbench);
    },
  },
  {
    name: "state",
    theme: "dark",
    file: "peterson.obl",
    line: 17,
    tab: "State",
    prepare: (workbench) => inPanel(workbench, ".since").waitFor(),
  },
  {
    name: "threads",
    theme: "light",
    file: "two-waiters.obl",
    line: 5,
    tab: "Threads",
    prepare: (workbench) => inPanel(workbench, ".tree-row.current").waitFor(),
  },
  {
    name: "derivation",
    theme: "light",
    file: "wait-for-exit.obl",
    line: 4,
    tab: "Derivation",
    prepare: (workbench) => inPanel(workbench, '.figure :text("PR-Fork")').waitFor(),
  },
  {
    name: "run",
    theme: "dark",
    file: "starving-server.obl",
    line: 1,
    tab: "Run",
    async prepare(workbench): Promise<void> {
      await press(workbench, "Explore");
      await inPanel(workbench, ".cycle-caption").waitFor();
      for (let step = 0; step < 3; step++) await press(workbench, "Step forward");
    },
  },
  {
    name: "graph",
    theme: "light",
    file: "two-waiters.obl",
    line: 1,
    tab: "Run",
    async prepare(workbench): Promise<void> {
      await press(workbench, "Run with annotations");
      await press(workbench, "Graph");
      await inPanel(workbench, '.graph .step:has-text("fork { { obs(0)")').click();
    },
  },
  // Last, as it turns the answer on.
  {
    name: "answer",
    theme: "dark",
    file: "broken-lock.obl",
    line: 7,
    tab: "Run",
    async prepare(workbench): Promise<void> {
      await workbench.configure({ "obligo.backgroundSearch.enabled": true });
      await workbench.page.locator(".codelens-decoration a", { hasText: "Show the schedule" }).click();
      await press(workbench, "Lanes");
      await inPanel(workbench, ".cycle-caption").waitFor();
      await workbench.page.mouse.move(0, 0);
    },
  },
];

const PROGRAMS = [
  "test/programs/rejected/wait-cycle.obl",
  "test/programs/duties/peterson.obl",
  "test/programs/core/two-waiters.obl",
  "test/programs/core/wait-for-exit.obl",
  "test/programs/explore/starving-server.obl",
  "media/walkthrough/broken-lock.obl",
];

function inPanel(workbench: Workbench, selector: string): Locator {
  return workbench.webview.locator(selector).first();
}

function press(workbench: Workbench, name: string): Promise<void> {
  return workbench.webview.getByRole("button", { name, exact: true }).click();
}

async function boxOf(locator: Locator): Promise<{ x: number; y: number; width: number; height: number }> {
  const box = await locator.boundingBox();
  if (!box) throw new Error(`${locator} is not on the screen.`);
  return box;
}

async function drag({ page }: Workbench, x: number, y: number, right: number, down: number): Promise<void> {
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + right, y + down, { steps: 5 });
  await page.mouse.up();
}

async function showHover({ page }: Workbench): Promise<void> {
  await page.mouse.move(0, 0);
  await page.keyboard.press("ControlOrMeta+K");
  await page.keyboard.press("ControlOrMeta+I");
  await page.locator(".monaco-hover:visible", { hasText: "Before" }).waitFor();
  await page.locator(".monaco-hover:visible", { hasText: /No quick fixes|Quick Fix\.\.\./ }).waitFor();
}

async function readPrograms(): Promise<Record<string, string>> {
  const files: Record<string, string> = {};
  for (const path of PROGRAMS) {
    const text = await readFile(join(ROOT, path), "utf8");
    files[basename(path)] = text.replace(/ \/\/ error: .*/g, "");
  }
  return files;
}

async function arrange(workbench: Workbench): Promise<void> {
  const { page } = workbench;
  await workbench.open("two-waiters.obl");
  await workbench.command("View: Close Primary Side Bar");
  await workbench.command("Obligo: Show Proof Panel");
  await inPanel(workbench, ".verdict.verified").waitFor();
  const { x, y, width, height } = await boxOf(page.locator(".editor-group-container").first());
  await drag(workbench, x + width, y + height / 2, EDITOR_EXTRA_WIDTH, 0);
}

async function take(workbench: Workbench, { name, theme, file, line, tab, prepare }: Picture): Promise<void> {
  const { page } = workbench;
  await workbench.setTheme(theme);
  await page.locator(".editor-group-container .tab.active .label-name").first().click();
  await workbench.open(file);
  await workbench.command("View: Close Other Editors in Group");
  await workbench.goTo(line);
  await inPanel(workbench, `.verdict:is(.verified, .failed)[title="${file}"]`).waitFor();
  await page
    .locator(".codelens-decoration", { hasText: /verified/ })
    .first()
    .waitFor();
  await workbench.webview.getByRole("tab", { name: tab }).click();
  await prepare(workbench);
  await page.locator(".notification-toast").waitFor({ state: "hidden" });
  const area = await boxOf(page.locator(".part.editor"));
  const statusBar = await boxOf(page.locator(".part.statusbar"));
  const clip = { ...area, height: area.height + statusBar.height };
  await page.screenshot({ path: join(IMAGES, `${name}.png`), clip, animations: "disabled" });
  console.log(`docs/images/${name}.png`);
}

runScript(async () => {
  await build();
  await mkdir(IMAGES, { recursive: true });
  const viewport = { width: 1360, height: 800 };
  const workbench = await Workbench.start({ files: await readPrograms(), settings: BARE_WINDOW, viewport });
  try {
    await arrange(workbench);
    for (const picture of PICTURES) await take(workbench, picture);
  } finally {
    await workbench.close();
  }
});
