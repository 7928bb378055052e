import { type ExtensionContext, Range, Uri, window, workspace } from "vscode";
import { SETTINGS_SECTION, type State } from "../server/src/lsp/protocol";
import type { Results } from "./results";

const SETTING = `${SETTINGS_SECTION}.gutter.enabled`;

/** A line has room for one mark. Of several verdicts on it, it shows the one that comes first here. */
const WORST_FIRST: readonly State[] = ["failed", "checking", "verified"];

export function registerGutter(context: ExtensionContext, results: Results): void {
  const marks = WORST_FIRST.map((state) => ({
    state,
    decoration: window.createTextEditorDecorationType({
      gutterIconPath: Uri.joinPath(context.extensionUri, "media", "gutter", `${state}.svg`),
      gutterIconSize: "contain",
    }),
  }));

  function update(): void {
    const enabled = workspace.getConfiguration().get(SETTING, true);
    for (const editor of window.visibleTextEditors) {
      // With no proof written, crosses would only nag, and ticks without them would mislead.
      const isMarked = enabled && !results.headlineOf(editor.document)?.unwritten;
      const verdicts = isMarked ? results.verdictsOf(editor.document) : [];
      const marked = new Set<number>();
      for (const { state, decoration } of marks) {
        const lines = verdicts
          .filter((verdict) => verdict.state === state)
          .map((verdict) => verdict.range.start.line)
          .filter((line) => !marked.has(line));
        for (const line of lines) marked.add(line);
        editor.setDecorations(
          decoration,
          lines.map((line) => new Range(line, 0, line, 0)),
        );
      }
    }
  }

  context.subscriptions.push(
    ...marks.map((mark) => mark.decoration),
    results.onDidChange(update),
    window.onDidChangeVisibleTextEditors(update),
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration(SETTING)) update();
    }),
  );
}
