import { LSPErrorCodes, ResponseError } from "vscode-languageserver";
import { TextDocument, type TextDocumentContentChangeEvent } from "vscode-languageserver-textdocument";
import { MAX_FILE_BYTES } from "../files/limits";
import type { Lane } from "./features/feature";
import { type Patience, WorkerLane } from "./workers/lane";
import type { DocumentVersion, Session } from "./workers/messages";

/** A replaced analysis worker has lost its caches, and loading a huge file cannot be interrupted: only a hang should do it. */
const ANALYSIS_PATIENCE: Patience = { cancelledMs: 60_000 };
/** The other workers are cheap to replace, and may hold a solver or a million states, so they do not linger. */
const SIDE_PATIENCE: Patience = { cancelledMs: 3_000, idleMs: 300_000 };

/** The most bytes that one UTF-16 unit takes in UTF-8. */
const MAX_BYTES_PER_UNIT = 3;

export interface Current {
  readonly document: DocumentVersion;
  /** Such a text never reaches a worker. */
  readonly tooLarge: boolean;
  /** Aborts when the document is edited or closed. */
  readonly outdated: AbortSignal;
}

interface Entry {
  readonly buffer: TextDocument;
  readonly current: Current;
  readonly controller: AbortController;
}

const OUTDATED = new ResponseError(LSPErrorCodes.ContentModified, "The document has changed.");

/** All that the protocol thread keeps: the session, the texts of the open documents, and the workers. */
export class Workspace {
  readonly lanes: Readonly<Record<Lane, WorkerLane>> = {
    analysis: new WorkerLane(() => this.session, ANALYSIS_PATIENCE),
    search: new WorkerLane(() => this.session, SIDE_PATIENCE),
    explore: new WorkerLane(() => this.session, SIDE_PATIENCE),
    background: new WorkerLane(() => this.session, SIDE_PATIENCE),
    answer: new WorkerLane(() => this.session, SIDE_PATIENCE),
  };
  readonly #entries = new Map<string, Entry>();

  constructor(public session: Session) {}

  get(uri: string): Current | undefined {
    return this.#entries.get(uri)?.current;
  }

  all(): Current[] {
    return [...this.#entries.values()].map((entry) => entry.current);
  }

  open({ uri, version, text }: DocumentVersion): Current {
    return this.#advance(TextDocument.create(uri, "", version, text));
  }

  /** Nothing if the document is not open. */
  change(uri: string, version: number, changes: TextDocumentContentChangeEvent[]): Current | undefined {
    const entry = this.#entries.get(uri);
    return entry && this.#advance(TextDocument.update(entry.buffer, changes, version));
  }

  close(uri: string): void {
    this.#entries.get(uri)?.controller.abort(OUTDATED);
    this.#entries.delete(uri);
    for (const lane of Object.values(this.lanes)) lane.forget(uri);
  }

  stop(): void {
    for (const uri of this.#entries.keys()) this.close(uri);
    for (const lane of Object.values(this.lanes)) lane.stop();
  }

  #advance(buffer: TextDocument): Current {
    const { uri, version } = buffer;
    const text = buffer.getText();
    const tooLarge = text.length * MAX_BYTES_PER_UNIT > MAX_FILE_BYTES && Buffer.byteLength(text) > MAX_FILE_BYTES;
    const controller = new AbortController();
    const current = { document: { uri, version, text }, tooLarge, outdated: controller.signal };
    this.#entries.get(uri)?.controller.abort(OUTDATED);
    this.#entries.set(uri, { buffer, current, controller });
    if (tooLarge) for (const lane of Object.values(this.lanes)) lane.forget(uri);
    return current;
  }
}
