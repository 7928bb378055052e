// What the panel shows in the editor itself.

import { type Disposable, OverviewRulerLane, Range, type TextDocument, ThemeColor, window } from "vscode";
import type { Range as PlainRange } from "../../server/src/ide/panel/model";
import { rangeOf } from "./editors";
import type { Spotlight } from "./messages";

/** More names than this would push the note off the screen. */
const MAX_THREADS_IN_NOTE = 2;

export class EditorMarks implements Disposable {
  private readonly ran = window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new ThemeColor("editor.stackFrameHighlightBackground"),
    border: "1px solid",
    borderColor: new ThemeColor("editor.rangeHighlightBorder"),
    overviewRulerColor: new ThemeColor("debugIcon.breakpointCurrentStackframeForeground"),
    overviewRulerLane: OverviewRulerLane.Full,
  });
  private readonly next = window.createTextEditorDecorationType({
    after: { color: new ThemeColor("editorCodeLens.foreground"), fontStyle: "italic", margin: "0 0 0 2em" },
  });
  private readonly pointed = window.createTextEditorDecorationType({
    backgroundColor: new ThemeColor("editor.hoverHighlightBackground"),
    outline: "1px solid",
    outlineColor: new ThemeColor("focusBorder"),
    borderRadius: "2px",
  });

  /** Lights a step of a run, or with no spotlight puts all out. */
  light(document: TextDocument | undefined, spotlight: Spotlight | undefined): void {
    for (const editor of window.visibleTextEditors) {
      const shown = editor.document === document ? spotlight : undefined;
      const ran = shown?.ran && rangeOf(shown.ran);
      editor.setDecorations(this.ran, ran ? [new Range(ran.start, ran.start)] : []);
      editor.setDecorations(
        this.next,
        [...threadsByLine(shown?.next ?? [])].map(([line, threads]) => ({
          range: editor.document.validateRange(new Range(line, Number.MAX_SAFE_INTEGER, line, Number.MAX_SAFE_INTEGER)),
          renderOptions: { after: { contentText: noteFor(threads) } },
        })),
      );
    }
  }

  /** Outlines the source of what the pointer is over. */
  point(document: TextDocument | undefined, range: PlainRange | undefined): void {
    for (const editor of window.visibleTextEditors) {
      editor.setDecorations(this.pointed, range && editor.document === document ? [rangeOf(range)] : []);
    }
  }

  dispose(): void {
    for (const decoration of [this.ran, this.next, this.pointed]) decoration.dispose();
  }
}

function threadsByLine(next: Spotlight["next"]): Map<number, string[]> {
  const lines = new Map<number, string[]>();
  for (const { thread, range } of next) lines.set(range.start.line, [...(lines.get(range.start.line) ?? []), thread]);
  return lines;
}

function noteFor(threads: readonly string[]): string {
  return threads.length > MAX_THREADS_IN_NOTE ? `◂ ${threads.length} threads` : `◂ ${threads.join(", ")}`;
}
