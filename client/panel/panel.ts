// The proof panel's host: it keeps the page in step with the cursor, the text and the server.

import {
  commands,
  type Disposable,
  type ExtensionContext,
  env,
  type TextDocument,
  type TextEditor,
  Uri,
  ViewColumn,
  type WebviewPanel,
  window,
  workspace,
} from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";
import { LATEX_REQUEST, type LatexResult, type Position, type Range } from "../../server/src/ide/panel/model";
import type { ExecutionResult } from "../../server/src/lsp/protocol";
import { type CurrentProgram, hasTab, isProgram } from "../current-program";
import type { Results } from "../results";
import { editorOf, moveCursor, scrollTo, unlockAfter } from "./editors";
import { type Answer, Feed } from "./feed";
import { pageHtml } from "./html";
import { EditorMarks } from "./marks";
import { type HostMessage, PAGE_COMMANDS, type PageMessage, type Spotlight, type Tab } from "./messages";

const VIEW_TYPE = "obligo.proof";

export interface ProofPanel {
  show(): void;
  showTrace(uri: Uri, result: ExecutionResult): void;
}

/** The last run of a document, and how far the user has stepped through it. */
interface Execution {
  readonly result: ExecutionResult;
  position?: number;
  spotlight?: Spotlight;
}

export function registerPanel(
  context: ExtensionContext,
  client: LanguageClient,
  current: CurrentProgram,
  results: Results,
): ProofPanel {
  const host = new PanelHost(context.extensionUri, client, current, results);
  context.subscriptions.push(host);
  return host;
}

class PanelHost implements ProofPanel, Disposable {
  private readonly marks = new EditorMarks();
  private readonly executions = new WeakMap<TextDocument, Execution>();
  private readonly feed: Feed;
  private readonly subscriptions: readonly Disposable[];
  private panel: WebviewPanel | undefined;
  private tab: Tab = "state";
  private document: TextDocument | undefined;
  private cursor: Position = { line: 0, character: 0 };
  private column: ViewColumn | undefined;
  /** The page that the user chose. It holds until they move the cursor themselves. */
  private page: number | undefined;
  private answer: Answer | undefined;
  private lastQuestion: string | undefined;

  constructor(
    private readonly root: Uri,
    private readonly client: LanguageClient,
    private readonly current: CurrentProgram,
    private readonly results: Results,
  ) {
    this.feed = new Feed(client, (answer) => this.receive(answer));
    this.subscriptions = [
      this.marks,
      current.onDidChange(() => this.update()),
      results.onDidChange(() => this.update()),
      window.tabGroups.onDidChangeTabs(() => this.update()),
      window.tabGroups.onDidChangeTabs((change) => unlockAfter(VIEW_TYPE, change)),
      window.onDidChangeTextEditorViewColumn(() => this.update()),
      window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (textEditor.document === this.document) this.update();
      }),
      workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (document !== this.document || contentChanges.length === 0) return;
        this.marks.point(undefined, undefined);
        this.update();
      }),
      window.registerWebviewPanelSerializer(VIEW_TYPE, { deserializeWebviewPanel: async (panel) => this.adopt(panel) }),
    ];
    this.update();
  }

  /** `ViewColumn.Beside` counts from the active editor, which need not be the program, so the panel could cover that. */
  show(): void {
    const column = editorOf(this.document, this.column)?.viewColumn ?? this.column;
    const viewColumn = column === undefined || column >= ViewColumn.Nine ? ViewColumn.Beside : column + 1;
    if (this.panel) this.panel.reveal(this.panel.viewColumn === column ? viewColumn : this.panel.viewColumn, true);
    else this.adopt(window.createWebviewPanel(VIEW_TYPE, "Proof", { viewColumn, preserveFocus: true }));
  }

  showTrace(uri: Uri, result: ExecutionResult): void {
    const document = workspace.textDocuments.find((open) => open.uri.toString() === uri.toString());
    if (!document) return;
    this.executions.set(document, { result });
    this.tab = "run";
    this.follow(document);
    this.show();
    this.sendAll();
  }

  dispose(): void {
    for (const subscription of this.subscriptions) subscription.dispose();
    this.panel?.dispose();
  }

  private adopt(panel: WebviewPanel): void {
    this.panel?.dispose();
    this.panel = panel;
    const assets = Uri.joinPath(this.root, "dist");
    panel.iconPath = Uri.joinPath(this.root, "media", "icon.svg");
    panel.webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [assets] };
    panel.webview.html = pageHtml(panel.webview, assets);
    panel.webview.onDidReceiveMessage((message: PageMessage) =>
      this.obey(message).catch((error: Error) => this.post({ kind: "notice", text: error.message })),
    );
    let wasVisible = panel.visible;
    panel.onDidChangeViewState(() => {
      this.update();
      // A hidden page is sent nothing.
      if (panel.visible && !wasVisible) this.sendAll();
      wasVisible = panel.visible;
    });
    panel.onDidDispose(() => {
      this.panel = undefined;
      this.marks.point(undefined, undefined);
      this.light();
    });
  }

  private async obey(message: PageMessage): Promise<void> {
    switch (message.kind) {
      case "ready":
        this.update();
        return this.sendAll();
      case "tab":
        this.tab = message.tab;
        this.page = undefined;
        return this.update();
      case "page":
        this.page = message.page;
        return this.update();
      case "reveal":
        return this.reveal(message.range);
      case "preview":
        return this.marks.point(this.document, this.isStale() ? undefined : message.range);
      case "step":
        return this.step(message.position, message.spotlight);
      case "command":
        if (PAGE_COMMANDS.includes(message.command))
          await commands.executeCommand(`obligo.${message.command}`, this.uri());
        return;
      case "copy":
        return this.copy(message.text, "Copied the state.");
      case "copyLatex":
        return this.copyLatex();
      case "leave":
        await this.openEditor(false);
    }
  }

  /** Turns to another program. The panel stays with the last one while something else is in front. */
  private follow(document: TextDocument | undefined): void {
    this.document = document;
    this.page = undefined;
    this.answer = undefined;
    this.lastQuestion = undefined;
  }

  private update(): void {
    const stillOpen = this.document && hasTab(this.document) && isProgram(this.document);
    const document = this.current.document ?? (stillOpen ? this.document : undefined);
    if (document !== this.document) {
      this.follow(document);
      this.sendAll();
    }
    const editor = editorOf(this.document, this.column);
    if (editor) {
      const { line, character } = editor.selection.active;
      if (line !== this.cursor.line || character !== this.cursor.character) this.page = undefined;
      this.cursor = { line, character };
      this.column = editor.viewColumn;
    }
    this.sendFrame();
    this.light();
    this.ask();
  }

  private ask(): void {
    const { document, tab } = this;
    if (!this.panel?.visible || !document || tab === "run") return;
    const state = this.results.stateOf(document);
    const question = { view: tab, position: this.cursor, page: this.page };
    const key = JSON.stringify([
      question,
      document.version,
      state,
      this.results.verdictsOf(document).map((v) => v.state),
    ]);
    if (key === this.lastQuestion) return;
    this.lastQuestion = key;
    if (state !== "stopped") this.feed.ask({ document, ...question });
  }

  private receive(answer: Answer): void {
    if (answer.document !== this.document) return;
    this.answer = answer;
    this.post({ kind: "model", model: answer.model, failure: answer.failure });
    this.sendFrame();
  }

  private sendAll(): void {
    const execution = this.execution();
    this.post({ kind: "model", model: this.answer?.model, failure: this.answer?.failure });
    this.post({ kind: "execution", result: execution?.result, position: execution?.position });
    this.sendFrame();
    this.ask();
  }

  private sendFrame(): void {
    const { document } = this;
    const program = document && {
      name: document.uri.path.split("/").at(-1) ?? "",
      state: this.results.stateOf(document),
      headline: this.results.headlineOf(document),
    };
    this.post({ kind: "frame", tab: this.tab, program, stale: this.isStale() });
  }

  private post(message: HostMessage): void {
    if (this.panel?.visible) void this.panel.webview.postMessage(message);
  }

  /** The ranges on the page belong to an earlier text, so they must lead nowhere. */
  private isStale(): boolean {
    const shown = this.tab === "run" ? this.execution()?.result : this.answer;
    return shown !== undefined && shown.version !== this.document?.version;
  }

  private step(position: number, spotlight: Spotlight): void {
    const execution = this.execution();
    if (!execution) return;
    Object.assign(execution, { position, spotlight });
    this.marks.point(undefined, undefined);
    this.light();
    const editor = editorOf(this.document, this.column);
    const range = spotlight.ran ?? spotlight.next[0]?.range;
    if (editor && range && !this.isStale()) scrollTo(editor, range);
  }

  private light(): void {
    const lit = this.panel?.visible && this.tab === "run" && !this.isStale();
    this.marks.light(this.document, lit ? this.execution()?.spotlight : undefined);
  }

  private async reveal(range: Range): Promise<void> {
    if (this.isStale()) return;
    const editor = editorOf(this.document, this.column) ?? (await this.openEditor(true));
    if (!editor) return;
    // A statement may stand on several pages of the tree. The user stays on the one that they clicked.
    const model = this.answer?.model;
    if (model?.view === "threads") this.page = model.tree.index;
    if (model?.view === "derivation" && model.proof.kind === "tree") this.page = model.proof.inferences.index;
    this.cursor = range.start;
    moveCursor(editor, range);
    this.marks.point(this.document, range);
    this.ask();
  }

  private async copyLatex(): Promise<void> {
    const result = await this.client.sendRequest<LatexResult | null>(LATEX_REQUEST, {
      textDocument: { uri: this.uri() },
    });
    if (result?.latex) await this.copy(result.latex, "Copied the proof as LaTeX.");
    else this.post({ kind: "notice", text: "Nothing was copied: the program is not verified." });
  }

  private async copy(text: string, notice: string): Promise<void> {
    await env.clipboard.writeText(text);
    this.post({ kind: "notice", text: notice });
  }

  private async openEditor(preserveFocus: boolean): Promise<TextEditor | undefined> {
    const covered = this.column === undefined || this.column === this.panel?.viewColumn;
    const viewColumn = covered ? ViewColumn.Beside : this.column;
    return this.document && window.showTextDocument(this.document, { viewColumn, preserveFocus });
  }

  private execution(): Execution | undefined {
    return this.document && this.executions.get(this.document);
  }

  private uri(): string | undefined {
    return this.document && this.client.code2ProtocolConverter.asUri(this.document.uri);
  }
}
