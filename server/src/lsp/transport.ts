// Messages in and out, and the end of the process. The library alone is silent about a message that it cannot read,
// and ends the process before it has handled what came before the end.

import { PassThrough } from "node:stream";
import {
  type Connection,
  createConnection,
  ErrorCodes,
  ExitNotification,
  InitializeRequest,
  IPCMessageReader,
  IPCMessageWriter,
  Message,
  type MessageReader,
  type MessageWriter,
  type ResponseMessage,
  ShutdownRequest,
  StreamMessageReader,
  StreamMessageWriter,
} from "vscode-languageserver/node";
import { isObject, member } from "./json";

const CLIENT_WATCH_MS = 3_000;
/** The `exit` that stands for the end of the input is lost if that came in the middle of a message. */
const LAST_MESSAGES_MS = 2_000;

const EXIT = JSON.stringify({ jsonrpc: "2.0", method: ExitNotification.type.method });

export class Transport {
  readonly connection: Connection;
  readonly #writer: MessageWriter;
  /** Settles once `initialize` and `shutdown`, if they have come, are answered. Later messages wait for that. */
  #turn: Promise<unknown> = Promise.resolve();

  constructor(
    kind: "stdio" | "ipc",
    private readonly isShutDown: () => boolean,
  ) {
    const reader = kind === "ipc" ? this.#ipcReader() : this.#stdinReader();
    this.#writer = kind === "ipc" ? new IPCMessageWriter(process) : new StreamMessageWriter(process.stdout);
    reader.onError(({ message }) => this.#refuse(null, ErrorCodes.ParseError, `A message cannot be read: ${message}`));
    const messageStrategy = { handleMessage: this.#handle.bind(this) };
    this.connection = createConnection(reader, this.#writer, { messageStrategy });
  }

  /** Ends the server once that process is gone. */
  watch(processId: unknown): void {
    if (typeof processId !== "number" || !Number.isInteger(processId) || processId <= 0) return;
    setInterval(() => {
      if (isAlive(processId)) return;
      console.error(
        `obligo: ending, as the editor's process ${processId} is gone or cannot be seen from here.`,
        "An editor outside the server's container should send a `processId` of null.",
      );
      this.#exit();
    }, CLIENT_WATCH_MS);
  }

  #ipcReader(): MessageReader {
    process.on("disconnect", () => this.#exit());
    return new IPCMessageReader(process);
  }

  #stdinReader(): MessageReader {
    const input = process.stdin.pipe(new PassThrough(), { end: false });
    const end = (): void => {
      input.write(`Content-Length: ${EXIT.length}\r\n\r\n${EXIT}`);
      setTimeout(() => this.#exit(), LAST_MESSAGES_MS);
    };
    process.stdin.once("end", end).once("error", end);
    return new StreamMessageReader(input);
  }

  #handle(message: Message, next: (message: Message) => unknown): void {
    const [id, method, params] = [member(message, "id"), member(message, "method"), member(message, "params")];
    const replyTo = typeof id === "string" || typeof id === "number" ? id : null;
    if (!Message.isRequest(message) && !Message.isNotification(message) && !Message.isResponse(message)) {
      this.#refuse(replyTo, ErrorCodes.InvalidRequest, "The message is no request, notification or response.");
    } else if (method === ExitNotification.type.method) {
      this.#exit();
    } else if (method === InitializeRequest.method && !isObject(member(params, "capabilities"))) {
      this.#refuse(replyTo, ErrorCodes.InvalidParams, "`initialize` needs `capabilities`.");
    } else {
      // The library would watch that process too, and end without a word.
      if (method === InitializeRequest.method) this.watch(member(params, "processId"));
      const passed = method === InitializeRequest.method ? { params: { ...Object(params), processId: null } } : {};
      const handled = this.#turn.then(() => next({ ...message, ...passed })).catch(() => {});
      if (method === InitializeRequest.method || method === ShutdownRequest.method) this.#turn = handled;
    }
  }

  #refuse(id: ResponseMessage["id"], code: number, message: string): void {
    const response: ResponseMessage = { jsonrpc: "2.0", id, error: { code, message } };
    this.#turn = this.#turn.then(() => this.#writer.write(response)).catch(() => {});
  }

  /** The workers are threads, and end with the process. */
  #exit(): void {
    void this.#turn.then(() => process.exit(this.isShutDown() ? 0 : 1));
  }
}

function isAlive(processId: number): boolean {
  try {
    return process.kill(processId, 0);
  } catch (error) {
    // It belongs to another user.
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}
