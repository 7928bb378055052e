// A line is wrong until it is finished. Saying so at every key helps nobody, so its errors wait for a pause.

import { type Diagnostic, type Disposable, type TextDocumentChangeEvent, type Uri, workspace } from "vscode";
import { isProgram } from "./current-program";

/** Longer than a slow typist takes between two keys. */
const PAUSE_MS = 1_000;

/** One key, with the bracket that the editor closes for it. A paste, a fix or a new line is no typing. */
const KEYSTROKE = /^[^\r\n]{0,2}$/u;

interface Typing {
  readonly uri: string;
  readonly line: number;
}

/** It holds back only squiggles. The verdict comes from the server by another way, and is never delayed. */
export class Calm implements Disposable {
  private readonly subscription = workspace.onDidChangeTextDocument((event) => this.notice(event));
  private typing: Typing | undefined;
  private timer: NodeJS.Timeout | undefined;
  /** Shows all that was last said of the text that is being typed. */
  private showAll: (() => void) | undefined;

  present(uri: Uri, diagnostics: Diagnostic[], show: (uri: Uri, diagnostics: Diagnostic[]) => void): void {
    const line = this.typing?.uri === uri.toString() ? this.typing.line : undefined;
    if (line !== undefined) this.showAll = () => show(uri, diagnostics);
    show(uri, line === undefined ? diagnostics : diagnostics.filter((diagnostic) => !isPremature(diagnostic, line)));
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.subscription.dispose();
  }

  private notice({ document, contentChanges, reason }: TextDocumentChangeEvent): void {
    const [change] = contentChanges;
    if (!change || !isProgram(document)) return;
    const uri = document.uri.toString();
    // What was held back of this document is about an older text, and the server will speak again.
    if (this.typing?.uri === uri) this.showAll = undefined;
    this.pause();
    if (reason !== undefined || !change.range.isSingleLine || !KEYSTROKE.test(change.text)) return;
    this.typing = { uri, line: change.range.start.line };
    this.timer = setTimeout(() => this.pause(), PAUSE_MS);
  }

  private pause(): void {
    clearTimeout(this.timer);
    this.showAll?.();
    this.showAll = undefined;
    this.typing = undefined;
  }
}

/** An unfinished statement may also run into the line below it. */
function isPremature({ range, code }: Diagnostic, line: number): boolean {
  const isSyntax = (typeof code === "object" ? code.value : code) === "syntax-error";
  return range.start.line === line || (isSyntax && range.start.line <= line + 1 && range.end.line >= line);
}
