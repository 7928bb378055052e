// Finding and moving the editor that a program is shown in.

import {
  commands,
  Range,
  Selection,
  type TabChangeEvent,
  TabInputWebview,
  type TextDocument,
  type TextEditor,
  TextEditorRevealType,
  type ViewColumn,
  window,
} from "vscode";
import type { Range as PlainRange } from "../../server/src/ide/panel/model";

/** Of several editors on one document: the active one, or else the one in the column that was used last. */
export function editorOf(document: TextDocument | undefined, column: ViewColumn | undefined): TextEditor | undefined {
  if (document && window.activeTextEditor?.document === document) return window.activeTextEditor;
  const editors = window.visibleTextEditors.filter((editor) => editor.document === document);
  return editors.find((editor) => editor.viewColumn === column) ?? editors[0];
}

/** The last group outlives its tabs. With the lock that a panel gave it, files would open beside it and leave it empty. */
export function unlockAfter(viewType: string, { closed }: TabChangeEvent): void {
  const [group, ...others] = window.tabGroups.all;
  const wasPanel = closed.some(({ input }) => input instanceof TabInputWebview && input.viewType.endsWith(viewType));
  if (wasPanel && group?.tabs.length === 0 && others.length === 0)
    void commands.executeCommand("workbench.action.unlockEditorGroup");
}

export function scrollTo(editor: TextEditor, range: PlainRange): void {
  const { start } = rangeOf(range);
  editor.revealRange(new Range(start, start), TextEditorRevealType.InCenterIfOutsideViewport);
}

export function moveCursor(editor: TextEditor, range: PlainRange): void {
  const { start } = rangeOf(range);
  editor.selection = new Selection(start, start);
  scrollTo(editor, range);
}

export function rangeOf({ start, end }: PlainRange): Range {
  return new Range(start.line, start.character, end.line, end.character);
}
