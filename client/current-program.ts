import {
  commands,
  type Disposable,
  EventEmitter,
  TabInputText,
  type TextDocument,
  type TextEditor,
  window,
  workspace,
} from "vscode";
import { LANGUAGE_ID } from "../server/src/lsp/protocol";

export function isProgram(document: TextDocument): boolean {
  return document.languageId === LANGUAGE_ID;
}

/** A document may stay open for minutes after its last tab is closed, and an untitled one is empty by then. */
export function hasTab(document: TextDocument): boolean {
  const tabs = window.tabGroups.all.flatMap((group) => group.tabs);
  const isShown = tabs.some(({ input }) => input instanceof TabInputText && String(input.uri) === String(document.uri));
  return isShown && !document.isClosed;
}

/** The program that the user is working on. It stays so while the keyboard is in a view beside it, such as the panel. */
export class CurrentProgram implements Disposable {
  private readonly changed = new EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly subscriptions: readonly Disposable[];
  private current: TextDocument | undefined;

  constructor() {
    this.subscriptions = [
      this.changed,
      window.onDidChangeActiveTextEditor(() => this.update()),
      window.onDidChangeVisibleTextEditors(() => this.update()),
      // This is also how a change of language is announced.
      workspace.onDidOpenTextDocument(() => this.update()),
    ];
    this.update();
  }

  get document(): TextDocument | undefined {
    return this.current;
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private update(): void {
    // The Output view counts as a text editor too.
    const active = window.activeTextEditor?.document.uri.scheme === "output" ? undefined : window.activeTextEditor;
    const candidates: readonly TextEditor[] = active ? [active] : window.visibleTextEditors;
    const programs = candidates.map((editor) => editor.document).filter(isProgram);
    this.current = programs.find((program) => program === this.current) ?? programs[0];
    void commands.executeCommand("setContext", "obligo.hasProgram", this.current !== undefined);
    this.changed.fire();
  }
}
