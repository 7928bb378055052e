// Reading what a VS Code window shows, and acting on it as a user would.

import { execFileSync } from "node:child_process";
import { expect } from "vitest";
import { PATIENCE_MS, type Workbench } from "../../scripts/vscode/workbench";

/** An expectation that is tried until it holds. */
export function eventually(read) {
  return expect.poll(read, { timeout: PATIENCE_MS });
}

/** The text on the screen, with its inlay hints. */
export function shownText(vscode: Workbench) {
  return vscode.editor.locator(".view-lines > .view-line").evaluateAll((lines) =>
    lines
      .sort((a, b) => a.offsetTop - b.offsetTop)
      .map((line) => line.textContent.replaceAll("\u00a0", " "))
      .join("\n"),
  );
}

/** The gutter's marks by line number, such as `{ 2: "failed" }`. */
export function gutterMarks(vscode: Workbench) {
  return vscode.editor.evaluate((editor) => {
    const middleOf = (element) => element.getBoundingClientRect().y + element.getBoundingClientRect().height / 2;
    const numbers = [...editor.querySelectorAll(".line-numbers")];
    const marks = [...editor.querySelectorAll(".glyph-margin-widgets > *")].map((mark) => [
      numbers.find((number) => Math.abs(middleOf(number) - middleOf(mark)) < 2)?.textContent,
      /gutter(?:\/|%2F)(\w+)\.svg/.exec(getComputedStyle(mark).backgroundImage)?.[1],
    ]);
    return Object.fromEntries(marks.filter(([, state]) => state));
  });
}

/** Pop-ups close by themselves when a late lens moves the line or an error is updated, so `attempt` may be repeated. */
export function insist(attempt: (briefly: { timeout: number }) => Promise<unknown>) {
  return eventually(() => attempt({ timeout: 15_000 }).then(() => true)).toBe(true);
}

/** Rests the mouse on a word, and gives the hover. */
export async function hoverOver(vscode: Workbench, word: string) {
  await vscode.page.mouse.move(0, 0);
  await vscode.page.keyboard.press("Escape");
  await vscode.editor.locator(".view-line").getByText(word).first().hover({ force: true });
  return vscode.page.locator(".monaco-hover:visible");
}

export function notification(vscode: Workbench, text: string | RegExp) {
  return vscode.page.locator(".notification-list-item", { hasText: text });
}

/** The id of this window's own language server, found by the temporary folder that it is installed in. */
export function languageServerOf(vscode: Workbench) {
  const processes = execFileSync("ps", ["-A", "-ww", "-o", "pid=,args="], { encoding: "utf8" }).split("\n");
  const ours = processes.filter((line) => line.includes(vscode.server.home) && line.includes("obligo.js lsp"));
  expect(ours).toHaveLength(1);
  return Number.parseInt(ours[0], 10);
}
