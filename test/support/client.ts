// An editor without a screen: a real protocol connection to the built server. The benchmarks use it too.

import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { fileURLToPath } from "node:url";
import {
  type CancellationToken,
  type ClientCapabilities,
  createMessageConnection,
  type Diagnostic,
  type InitializeParams,
  type InitializeResult,
  type MessageConnection,
  type Position,
  type Range,
  StreamMessageReader,
  StreamMessageWriter,
  type TextEdit,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";

const BUILT_COMMAND = fileURLToPath(new URL("../../dist/obligo.js", import.meta.url));

// biome-ignore lint/suspicious/noExplicitAny: a test says what it expects of each message
export type Json = any;

/** What a modern editor announces. Pass `capabilities: {}` for the plainest client. */
export const RICH_CLIENT: ClientCapabilities = {
  window: { workDoneProgress: true },
  workspace: {
    configuration: true,
    workspaceFolders: true,
    didChangeConfiguration: { dynamicRegistration: true },
    workspaceEdit: { documentChanges: true },
    codeLens: { refreshSupport: true },
    inlayHint: { refreshSupport: true },
  },
  textDocument: {
    publishDiagnostics: {
      relatedInformation: true,
      versionSupport: true,
      codeDescriptionSupport: true,
      tagSupport: { valueSet: [1, 2] },
    },
    hover: { contentFormat: ["markdown", "plaintext"] },
    completion: { completionItem: { snippetSupport: true, documentationFormat: ["markdown", "plaintext"] } },
    signatureHelp: { signatureInformation: { parameterInformation: { labelOffsetSupport: true } } },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
    rename: { prepareSupport: true },
    codeAction: {
      codeActionLiteralSupport: { codeActionKind: { valueSet: ["quickfix", "refactor", "source", "source.fixAll"] } },
      isPreferredSupport: true,
      disabledSupport: true,
      dataSupport: true,
      resolveSupport: { properties: ["edit"] },
    },
  },
};

export interface EditorOptions extends Partial<InitializeParams> {
  /** The `obligo` section of the configuration. */
  settings?: Json;
  /** Node's arguments, if not just the built command. */
  nodeArguments?: string[];
}

/** Unless they are asked for: the search for each open document's answer would keep a processor busy. */
function withoutAnswers(settings: Json): Json {
  return { answer: { enabled: false }, ...settings };
}

/** Starts a server and initializes it. Call `stop` afterwards. */
export async function startEditor({ settings, nodeArguments, ...params }: EditorOptions = {}): Promise<Editor> {
  const editor = new Editor(nodeArguments);
  editor.settings = withoutAnswers(settings);
  const result: InitializeResult = await editor.request("initialize", {
    processId: process.pid,
    rootUri: null,
    capabilities: RICH_CLIENT,
    ...params,
  });
  editor.capabilities = result.capabilities;
  await editor.notify("initialized", {});
  return editor;
}

export class Editor {
  readonly server: ChildProcessWithoutNullStreams;
  readonly connection: MessageConnection;
  /** Every notification and request that the server has sent, in order. */
  readonly messages: { method: string; params: Json }[] = [];
  /** The server's exit status. */
  readonly exited: Promise<number | null>;
  capabilities: InitializeResult["capabilities"] = {};
  settings: Json;
  stderr = "";
  readonly #events = new EventEmitter().setMaxListeners(0);
  #ended = false;
  #opened = 0;

  constructor(nodeArguments = [BUILT_COMMAND]) {
    this.server = spawn(process.execPath, [...nodeArguments, "lsp", "--stdio"]);
    this.server.stderr.on("data", (text) => {
      this.stderr += text;
    });
    const { stdout, stdin } = this.server;
    this.connection = createMessageConnection(new StreamMessageReader(stdout), new StreamMessageWriter(stdin));
    this.connection.onNotification((method, params) => this.#record(method, params));
    this.connection.onUnhandledProgress((params) => this.#record("$/progress", params));
    this.connection.onRequest((method, params) => {
      this.#record(method, params);
      return method === "workspace/configuration" ? [this.settings ?? null] : null;
    });
    this.connection.listen();
    this.exited = once(this.server, "close").then(([status]) => {
      this.#ended = true;
      this.connection.dispose();
      this.#events.emit("news");
      return status;
    });
  }

  #record(method: string, params: Json): void {
    this.messages.push({ method, params });
    this.#events.emit("news");
  }

  request(method: string, params: object, token?: CancellationToken): Promise<Json> {
    return token ? this.connection.sendRequest(method, params, token) : this.connection.sendRequest(method, params);
  }

  notify(method: string, params: object): Promise<void> {
    return this.connection.sendNotification(method, params);
  }

  /** The parameters of the first such message, from the index `since` on, whether it has come or is still to come. */
  async message(method: string, matches: (params: Json) => boolean = () => true, since = 0): Promise<Json> {
    for (let index = since; ; index++) {
      while (index >= this.messages.length) {
        if (this.#ended) throw new Error(`The server ended before it sent ${method}. ${this.stderr}`);
        await once(this.#events, "news");
      }
      const message = this.messages[index];
      if (message?.method === method && matches(message.params)) return message.params;
    }
  }

  async open(text: string, uri = `file:///work/${++this.#opened}.obl`): Promise<Document> {
    const document = new Document(this, uri, text);
    await this.notify("textDocument/didOpen", { textDocument: { uri, languageId: "obligo", version: 1, text } });
    return document;
  }

  configure(settings: Json): Promise<void> {
    this.settings = withoutAnswers(settings);
    return this.notify("workspace/didChangeConfiguration", { settings: { obligo: this.settings } });
  }

  async stop(): Promise<number | null> {
    if (!this.#ended) {
      await this.connection.sendRequest("shutdown");
      await this.connection.sendNotification("exit");
    }
    return this.exited;
  }
}

export class Document {
  readonly #document: TextDocument;
  /** How many messages had come before this version was sent. */
  #since: number;

  constructor(
    readonly editor: Editor,
    readonly uri: string,
    text: string,
  ) {
    this.#document = TextDocument.create(uri, "obligo", 1, text);
    this.#since = editor.messages.length;
  }

  get text(): string {
    return this.#document.getText();
  }

  get version(): number {
    return this.#document.version;
  }

  positionAt(offset: number): Position {
    return this.#document.positionAt(offset);
  }

  /** Where a piece of the text starts; `occurrence` counts from 0. */
  at(piece: string, occurrence = 0): Position {
    return this.rangeOf(piece, occurrence).start;
  }

  rangeOf(piece: string, occurrence = 0): Range {
    let offset = -1;
    for (let seen = 0; seen <= occurrence; seen++) {
      offset = this.text.indexOf(piece, offset + 1);
      if (offset < 0) throw new Error(`The document lacks ${JSON.stringify(piece)}.`);
    }
    return { start: this.positionAt(offset), end: this.positionAt(offset + piece.length) };
  }

  textAt(range: Range): string {
    return this.#document.getText(range);
  }

  /** Without a range, replaces the whole text. */
  change(text: string, range?: Range): Promise<void> {
    const contentChanges = [range ? { range, text } : { text }];
    TextDocument.update(this.#document, contentChanges, this.version + 1);
    this.#since = this.editor.messages.length;
    const textDocument = { uri: this.uri, version: this.version };
    return this.editor.notify("textDocument/didChange", { textDocument, contentChanges });
  }

  replace(piece: string, text: string, occurrence = 0): Promise<void> {
    return this.change(text, this.rangeOf(piece, occurrence));
  }

  apply(edits: TextEdit[]): Promise<void> {
    return this.change(TextDocument.applyEdits(this.#document, edits));
  }

  /** Adds `textDocument` to the parameters. */
  request(method: string, params: object = {}, token?: CancellationToken): Promise<Json> {
    return this.editor.request(method, { textDocument: { uri: this.uri }, ...params }, token);
  }

  /** Waits for this version's verdict. `diagnostics` are its final errors and warnings, and `hints` its dead code. */
  async checked(): Promise<{ state: "verified" | "failed"; diagnostics: Diagnostic[]; hints: Diagnostic[] }> {
    const { uri, version, editor } = this;
    const isOurs = (params: Json): boolean => params.uri === uri && params.version === version;
    const { state } = await editor.message("obligo/status", (p) => isOurs(p) && p.state !== "checking", this.#since);
    const all: Diagnostic[] = editor.messages.findLast(
      ({ method, params }) => method === "textDocument/publishDiagnostics" && isOurs(params),
    )?.params.diagnostics;
    return { state, diagnostics: all.filter((d) => d.severity !== 4), hints: all.filter((d) => d.severity === 4) };
  }

  /** Waits for the last verdicts of this version, which need the initialization option `verdicts`. */
  async verdicts(): Promise<Json[]> {
    const isLast = ({ uri, version, verdicts }: Json): boolean =>
      uri === this.uri && version === this.version && verdicts.every(({ state }: Json) => state !== "checking");
    return (await this.editor.message("obligo/verdicts", isLast, this.#since)).verdicts;
  }

  close(): Promise<void> {
    return this.editor.notify("textDocument/didClose", { textDocument: { uri: this.uri } });
  }
}
