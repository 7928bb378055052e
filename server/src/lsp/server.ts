// The protocol thread. It keeps the texts and the order of messages, and leaves all work on programs to workers.

import {
  type Connection,
  DidChangeTextDocumentNotification,
  DidChangeWorkspaceFoldersNotification,
  DidCloseTextDocumentNotification,
  DidOpenTextDocumentNotification,
  ErrorCodes,
  type InitializeParams,
  type InitializeResult,
  type ProtocolNotificationType,
  ResponseError,
  TextDocumentSyncKind,
} from "vscode-languageserver/node";
import { version } from "../../../package.json";
import { Answers } from "./answers";
import { Checks } from "./checks";
import { checkParameters, member } from "./json";
import { News } from "./news";
import { SERVER_COMMANDS } from "./protocol";
import { Requests } from "./requests";
import { Configuration, settingsFrom } from "./settings";
import { Transport } from "./transport";
import { OFFER_JOB, type Offer, type Session } from "./workers/messages";
import { Workspace } from "./workspace";

interface Running {
  readonly workspace: Workspace;
  readonly checks: Checks;
  readonly configuration: Configuration;
  /** Known once a worker has said what it offers. */
  requests?: Requests;
}

/** The server ends with `exit`, with its input, or with the process of its client. */
export function serve(kind: "stdio" | "ipc", clientProcessId?: number): void {
  const transport = new Transport(kind, () => server.isShutDown);
  const server: Server = new Server(transport.connection);
  transport.watch(clientProcessId);
  // Sending fails once the client has gone, and the process is about to end then.
  process.on("unhandledRejection", (reason) => console.error(`obligo: ${String(reason)}`));
  server.listen();
}

class Server {
  /** Only between `initialize` and `shutdown`. Outside that time notifications are dropped, and requests refused. */
  #running: Running | undefined;
  #isShutDown = false;

  constructor(private readonly connection: Connection) {}

  get isShutDown(): boolean {
    return this.#isShutDown;
  }

  listen(): void {
    const { connection } = this;
    connection.onInitialize((params) => this.#initialize(params));
    connection.onInitialized(() => this.#initialized());
    connection.onShutdown(() => this.#shutDown());
    connection.onRequest(
      (method, params, token) => this.#running?.requests?.answer(method, params, token) ?? this.#refusal(),
    );
    connection.onDidChangeConfiguration((params) => this.#running?.configuration.changed(params?.settings));
    this.#on(DidOpenTextDocumentNotification.type, ({ textDocument }, { checks, workspace }) => {
      checks.start(workspace.open(textDocument));
    });
    this.#on(DidChangeTextDocumentNotification.type, ({ textDocument, contentChanges }, { checks, workspace }) => {
      const current = workspace.change(textDocument.uri, textDocument.version, contentChanges);
      if (current) checks.start(current);
    });
    this.#on(DidCloseTextDocumentNotification.type, ({ textDocument }, { checks, workspace }) => {
      const current = workspace.get(textDocument.uri);
      if (current) checks.close(current.document);
      workspace.close(textDocument.uri);
    });
    connection.listen();
  }

  /** One of the wrong shape is dropped as a whole, and logged. */
  #on<Params>(
    type: ProtocolNotificationType<Params, unknown>,
    handle: (params: Params, running: Running) => void,
  ): void {
    this.connection.onNotification(type.method, (params: Params) => {
      if (!this.#running) return;
      checkParameters(type.method, params);
      handle(params, this.#running);
    });
  }

  async #initialize(params: InitializeParams): Promise<InitializeResult> {
    if (this.#running || this.#isShutDown)
      throw new ResponseError(ErrorCodes.InvalidRequest, "`initialize` may be sent only once.");
    checkParameters("initialize", params);
    const workspace = new Workspace(sessionOf(params));
    const news = new News(this.connection, workspace);
    const checks = new Checks(workspace, news, new Answers(workspace, news), () => configuration.first);
    const configuration: Configuration = new Configuration(this.connection, workspace, () => {
      for (const current of workspace.all()) checks.start(current);
    });
    const running: Running = { workspace, checks, configuration };
    this.#running = running;
    const offer = await workspace.lanes.analysis.run<Offer>({ method: OFFER_JOB, documents: [] });
    running.requests = new Requests(this.connection, workspace, checks, offer.routes);
    return {
      serverInfo: { name: "obligo", version },
      capabilities: {
        ...offer.capabilities,
        positionEncoding: "utf-16",
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental },
        executeCommandProvider: { commands: Object.values(SERVER_COMMANDS), workDoneProgress: true },
        workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
      },
    };
  }

  #initialized(): void {
    if (!this.#running) return;
    this.#running.configuration.start();
    this.#on(DidChangeWorkspaceFoldersNotification.type, ({ event }, { workspace }) => {
      const kept = workspace.session.folders.filter((folder) => !event.removed.some(({ uri }) => uri === folder));
      workspace.session = { ...workspace.session, folders: [...kept, ...event.added.map(({ uri }) => uri)] };
    });
  }

  #shutDown(): ResponseError | undefined {
    if (!this.#running) return this.#refusal();
    this.#running.checks.stop();
    this.#running.workspace.stop();
    this.#running = undefined;
    this.#isShutDown = true;
    return undefined;
  }

  #refusal(): ResponseError {
    return this.#isShutDown
      ? new ResponseError(ErrorCodes.InvalidRequest, "The server has been shut down.")
      : new ResponseError(ErrorCodes.ServerNotInitialized, "The server has not been initialized.");
  }
}

function sessionOf({ capabilities, initializationOptions, workspaceFolders, rootUri }: InitializeParams): Session {
  return {
    client: capabilities,
    options: {
      verdicts: member(initializationOptions, "verdicts") === true,
      headlines: member(initializationOptions, "headlines") === true,
      clientCommands: member(initializationOptions, "clientCommands") === true,
    },
    settings: settingsFrom(member(initializationOptions, "settings")),
    folders: workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []),
  };
}
