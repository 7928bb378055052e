// The protocol thread. It keeps the texts and the order of messages, and leaves all work on programs to workers.

import {
  type Connection,
  createConnection,
  DidChangeWorkspaceFoldersNotification,
  ErrorCodes,
  type InitializeParams,
  type InitializeResult,
  IPCMessageReader,
  IPCMessageWriter,
  ResponseError,
  TextDocumentSyncKind,
} from "vscode-languageserver/node";
import { version } from "../../../package.json";
import { Checks } from "./checks";
import { SERVER_COMMANDS } from "./protocol";
import { Requests } from "./requests";
import { Configuration, member, settingsFrom } from "./settings";
import { OFFER_JOB, type Offer, type Session } from "./workers/messages";
import { Workspace } from "./workspace";

interface Running {
  readonly workspace: Workspace;
  readonly checks: Checks;
  readonly configuration: Configuration;
  /** Known once a worker has said what it offers. */
  requests?: Requests;
}

/** The library ends the process when the input closes or the client's process is gone, and the workers end with it. */
export function serve(transport: "stdio" | "ipc"): void {
  if (transport === "ipc") process.on("disconnect", () => process.exit(1));
  const connection =
    transport === "ipc"
      ? createConnection(new IPCMessageReader(process), new IPCMessageWriter(process))
      : createConnection(process.stdin, process.stdout);
  // Sending fails once the client has gone, and the process is about to end then.
  process.on("unhandledRejection", (reason) => console.error(`obligo: ${String(reason)}`));
  new Server(connection).listen();
}

class Server {
  /** Only between `initialize` and `shutdown`. Outside that time notifications are dropped, and requests refused. */
  #running: Running | undefined;
  #isShutDown = false;

  constructor(private readonly connection: Connection) {}

  listen(): void {
    const { connection } = this;
    connection.onInitialize((params) => this.#initialize(params));
    connection.onInitialized(() => this.#initialized());
    connection.onShutdown(() => this.#shutDown());
    connection.onRequest(
      (method, params, token) => this.#running?.requests?.answer(method, params, token) ?? this.#refusal(),
    );
    connection.onDidChangeConfiguration((params) => this.#running?.configuration.changed(params?.settings));
    connection.onDidOpenTextDocument(({ textDocument }) => {
      this.#running?.checks.start(this.#running.workspace.open(textDocument));
    });
    connection.onDidChangeTextDocument(({ textDocument, contentChanges }) => {
      const current = this.#running?.workspace.change(textDocument.uri, textDocument.version, contentChanges);
      if (current) this.#running?.checks.start(current);
    });
    connection.onDidCloseTextDocument(({ textDocument }) => {
      const current = this.#running?.workspace.get(textDocument.uri);
      if (current) this.#running?.checks.close(current.document);
      this.#running?.workspace.close(textDocument.uri);
    });
    connection.listen();
  }

  async #initialize(params: InitializeParams): Promise<InitializeResult> {
    if (this.#running || this.#isShutDown)
      throw new ResponseError(ErrorCodes.InvalidRequest, "`initialize` may be sent only once.");
    const workspace = new Workspace(sessionOf(params));
    const checks = new Checks(this.connection, workspace, () => configuration.first);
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
    const { workspace, configuration } = this.#running;
    configuration.start();
    this.connection.onNotification(DidChangeWorkspaceFoldersNotification.type, ({ event }) => {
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
      clientCommands: member(initializationOptions, "clientCommands") === true,
    },
    settings: settingsFrom(member(initializationOptions, "settings")),
    folders: workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []),
  };
}
