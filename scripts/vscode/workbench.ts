// Drives a real VS Code with the packaged extension by keyboard and mouse, for tests and for the manual's pictures.

import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import type { FrameLocator, Locator, Page } from "playwright-core";
import { launchBrowser } from "./browser";
import { type Settings, serveVsCode, type VsCodeServer } from "./serve";

/** How long any one wait may take. It only bounds a failure, so it suits the slowest machine. */
export const PATIENCE_MS = 180_000;

/** How long to wait for the palette before opening it afresh. */
const ATTEMPT_MS = 10_000;

/** The stock themes, each with the class that it gives the workbench. */
const THEMES = {
  light: { name: "Default Light Modern", marker: "vs" },
  dark: { name: "Default Dark Modern", marker: "vs-dark" },
  "high-contrast": { name: "Default High Contrast", marker: "hc-black" },
} as const;

export type Theme = keyof typeof THEMES;

/** What is typed is then exactly what is in the file, and nothing pops up or moves unasked. */
const STEADY_SETTINGS: Settings = {
  "editor.autoClosingBrackets": "never",
  "editor.autoIndent": "none",
  "editor.quickSuggestions": { other: "off" },
  "editor.suggestOnTriggerCharacters": false,
  "editor.cursorBlinking": "solid",
  "editor.minimap.enabled": false,
  "files.autoSave": "off",
  "files.hotExit": "off",
  "workbench.editor.enablePreview": false,
  "workbench.reduceMotion": "on",
  "workbench.tips.enabled": false,
  "workbench.welcomePage.walkthroughs.openOnInstall": false,
};

export interface WorkbenchOptions {
  /** The folder's files, by name. */
  readonly files?: Readonly<Record<string, string>>;
  readonly theme?: Theme;
  readonly settings?: Settings;
  readonly viewport?: { readonly width: number; readonly height: number };
  readonly deviceScaleFactor?: number;
}

export class Workbench {
  private overrides: Settings = {};

  private constructor(
    readonly page: Page,
    /** A temporary folder, which the window has open. */
    readonly folder: string,
    readonly server: VsCodeServer,
    /** Ends the browser and the server, and removes their files. */
    readonly close: () => Promise<void>,
  ) {}

  /** Packages the last build, installs it in a clean VS Code, and opens a window on a new folder. */
  static async start(options: WorkbenchOptions = {}): Promise<Workbench> {
    const { files = {}, theme = "dark", viewport = { width: 1280, height: 800 }, deviceScaleFactor = 1 } = options;
    const settings = { ...STEADY_SETTINGS, "workbench.colorTheme": THEMES[theme].name, ...options.settings };
    const cleanUps: (() => Promise<void>)[] = [];
    const close = async (): Promise<void> => {
      for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
    };
    try {
      const parent = await mkdtemp(join(tmpdir(), "obligo-folder-"));
      cleanUps.push(() => rm(parent, { recursive: true, force: true }));
      const folder = join(parent, "programs");
      await mkdir(folder);
      for (const [name, text] of Object.entries(files)) await writeFile(join(folder, name), text);

      const server = await serveVsCode(settings);
      cleanUps.push(server.stop);
      const browser = await launchBrowser();
      cleanUps.push(() => browser.close());

      const permissions = ["clipboard-read", "clipboard-write"];
      const page = await browser.newPage({ viewport, deviceScaleFactor, permissions });
      page.setDefaultTimeout(PATIENCE_MS);
      await page.goto(server.addressOf(folder));
      await page.locator(".explorer-folders-view").waitFor({ state: "attached" });
      return new Workbench(page, folder, server, close);
    } catch (error) {
      await close();
      throw error;
    }
  }

  /** The text editor of the active group. */
  get editor(): Locator {
    return this.page.locator(".editor-group-container.active .editor-instance > .monaco-editor");
  }

  /** The extension's item in the status bar. */
  get status(): Locator {
    return this.page.locator('.statusbar-item[id="obligo.obligo.status"]');
  }

  /** The page inside the visible webview, such as the proof panel. */
  get webview(): FrameLocator {
    return this.page.locator("iframe.webview:visible").contentFrame().locator("#active-frame").contentFrame();
  }

  /** Opens one of the folder's files in the first group, and puts the keyboard in it. */
  async open(name: string): Promise<void> {
    await this.page.keyboard.press("ControlOrMeta+1");
    await this.search(join(this.folder, name), this.entry(basename(name)));
    await this.pick(basename(name));
    await this.page.locator(`.monaco-editor.focused[data-uri$="/${encodeURIComponent(name)}"]`).waitFor();
  }

  /** Runs a command from the palette, by its whole title, such as "Obligo: Show Proof Panel". */
  async command(title: string): Promise<void> {
    await this.search(`>${title}`, this.entry(title));
    await this.pick(title);
  }

  /** Clicks the entry with exactly this label in the list that is open, such as the palette. */
  async pick(label: string): Promise<void> {
    await this.entry(label).click();
  }

  /** Moves the cursor of the active editor. Both numbers count from 1. */
  async goTo(line: number, column = 1): Promise<void> {
    await this.search(`:${line}:${column}`, this.page.locator(".quick-input-list").getByText(`Go to line ${line}`));
    await this.page.keyboard.press("Enter");
    await this.page.locator(".statusbar-item", { hasText: `Ln ${line}, Col ${column}` }).waitFor();
  }

  /** Waits until the status bar says this of the active file, such as "Verified". */
  async waitForStatus(text: string | RegExp): Promise<void> {
    await this.status.filter({ hasText: typeof text === "string" ? new RegExp(text) : text }).waitFor();
  }

  /** Changes settings in the running window. */
  async configure(changes: Settings): Promise<void> {
    this.overrides = { ...this.overrides, ...changes };
    await this.server.override(this.overrides);
  }

  async setTheme(theme: Theme): Promise<void> {
    await this.configure({ "workbench.colorTheme": THEMES[theme].name });
    await this.page.locator(`.monaco-workbench.${THEMES[theme].marker}`).waitFor();
  }

  private entry(label: string): Locator {
    const name = this.page.locator(".label-name").getByText(label, { exact: true });
    return this.page.locator(".quick-input-list .monaco-list-row:visible", { has: name }).first();
  }

  /** Types into the palette until it lists what is wanted: an open palette misses what an extension adds later. */
  private async search(text: string, wanted: Locator): Promise<void> {
    const deadline = Date.now() + PATIENCE_MS;
    for (;;) {
      try {
        await this.page.keyboard.press("F1");
        await this.page.locator(".quick-input-widget input:focus").fill(text, { timeout: ATTEMPT_MS });
        return await wanted.waitFor({ timeout: ATTEMPT_MS });
      } catch (error) {
        if (Date.now() > deadline) throw error;
        await this.page.keyboard.press("Escape");
      }
    }
  }
}
