// All that Obligo adds to the Language Server Protocol. The extension imports it, so it holds only types and constants.

import type { Range } from "../ide/diagnostics";
import type { TraceModel } from "../ide/panel/model";

export const LANGUAGE_ID = "obligo";

/** A notification from the server. `verified` or `failed` comes once, after that version's final diagnostics. */
export const STATUS_NOTIFICATION = "obligo/status";

export type State = "checking" | "verified" | "failed";

export interface StatusParams {
  readonly uri: string;
  readonly version: number;
  readonly state: State;
}

/** A notification from the server, for a client that asked for `verdicts`. It may come several times for one version. */
export const VERDICTS_NOTIFICATION = "obligo/verdicts";

export interface VerdictsParams {
  readonly uri: string;
  readonly version: number;
  /** One for each procedure in the order of the text, then one for the main thread if it has a statement. */
  readonly verdicts: readonly Verdict[];
}

export interface Verdict {
  /** Of the procedure; missing for the main thread. */
  readonly name?: string;
  /** The procedure's name, or the main thread's first statement. */
  readonly range: Range;
  readonly state: State;
}

/** Requests from the client. They can be cancelled, and report progress. The answer is `null` for a closed document. */
export const RUN_REQUEST = "obligo/run";
export const EXPLORE_REQUEST = "obligo/explore";

interface ExecutionParams {
  readonly textDocument: { readonly uri: string };
  /** Values for open constants, such as `{ "n": 2 }`; a large integer may be a string of digits. Others get small values. */
  readonly constants?: Readonly<Record<string, number | boolean | string>>;
  /** Use the annotated semantics. */
  readonly ghost?: boolean;
  readonly workDoneToken?: string | number;
}

export interface RunParams extends ExecutionParams {
  readonly seed?: number;
  readonly steps?: number;
}

export interface ExploreParams extends ExecutionParams {
  readonly maxStates?: number;
}

/** The answer to both requests. */
export interface ExecutionResult {
  /** Of the document that ran. */
  readonly version: number;
  readonly verdict: "terminates" | "diverges" | "fails" | "unknown" | "invalid";
  /** The outcome in a sentence or two of plain text. */
  readonly summary: string;
  /** The steps of the run, or of the counterexample if there is one. */
  readonly trace?: TraceModel;
}

/** Commands that code lenses name, each with the document's URI as its argument, if the client has `clientCommands`. */
export const CLIENT_COMMANDS = {
  run: "obligo.run",
  explore: "obligo.explore",
  showProof: "obligo.showProof",
} as const;

/** The same for any other client. The server executes them, and shows the summary as a message. */
export const SERVER_COMMANDS = {
  run: "obligo.server.run",
  explore: "obligo.server.explore",
  showVerdict: "obligo.server.showVerdict",
} as const;

export const FIX_ALL_KIND = "source.fixAll.obligo";

/** The server asks for this section of the configuration, or reads it from `workspace/didChangeConfiguration`. */
export const SETTINGS_SECTION = "obligo";

export interface Settings {
  readonly inlayHints: { readonly enabled: boolean };
  readonly codeLens: { readonly enabled: boolean };
  /** In Z3's resource units for each goal. With `null`, the budget is that of `obligo check`. */
  readonly solver: { readonly budget: number | null };
  readonly backgroundSearch: { readonly enabled: boolean; readonly maxStates: number };
}

export const DEFAULT_SETTINGS: Settings = {
  inlayHints: { enabled: true },
  codeLens: { enabled: true },
  solver: { budget: null },
  backgroundSearch: { enabled: true, maxStates: 20_000 },
};

export interface InitializationOptions {
  /** Send `obligo/verdicts`. */
  readonly verdicts?: boolean;
  /** The client has `CLIENT_COMMANDS`. */
  readonly clientCommands?: boolean;
  /** The settings to start with, in the shape of `Settings`; any may be left out. */
  readonly settings?: unknown;
}
