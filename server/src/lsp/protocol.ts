// All that Obligo adds to the Language Server Protocol. The extension imports it, so it holds only types and constants.

import type { WorkspaceEdit } from "vscode-languageserver";
import type { Range } from "../ide/diagnostics";
import type { AnswerKind } from "../ide/outcome";
import type { TraceModel } from "../ide/panel/model";

export const LANGUAGE_ID = "obligo";

/** A notification from the server. `verified` or `failed` comes once, after that version's final diagnostics;
 * only a client that asked for `headlines` gets them once more, with the answer. */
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

/** A notification from the server, once for a version, after its `verified` or `failed`. */
export const ANSWER_NOTIFICATION = "obligo/answer";

export interface AnswerParams {
  readonly uri: string;
  readonly version: number;
  readonly answer: AnswerKind;
  /** With `proved`: the proof was found by the search, and is not in the text. */
  readonly inferred: boolean;
}

/** A notification from the server, for a client that asked for `headlines`: how far the search is, and then the answer. */
export const HEADLINE_NOTIFICATION = "obligo/headline";

/** Its texts are plain, with the user's code in backticks. */
export interface Headline {
  /** Missing while the search goes on. */
  readonly answer?: AnswerKind;
  readonly text: string;
  readonly detail: string;
  /** The title of the one thing to do next. */
  readonly button?: string | undefined;
}

export interface HeadlineParams extends Headline {
  readonly uri: string;
  readonly version: number;
  /** All errors only say that no proof is written, and have become hints. */
  readonly unwritten: boolean;
}

/** The parameters of each notification from the server. */
export interface Notifications {
  readonly [STATUS_NOTIFICATION]: StatusParams;
  readonly [VERDICTS_NOTIFICATION]: VerdictsParams;
  readonly [ANSWER_NOTIFICATION]: AnswerParams;
  readonly [HEADLINE_NOTIFICATION]: HeadlineParams;
}

/** A request from the client, with a `textDocument`: what the answer's button does, or `null` if there is none now. */
export const FOLLOW_ANSWER_REQUEST = "obligo/followAnswer";

/** It has exactly one of the three. */
export interface FollowUp {
  readonly version: number;
  /** Writes the proof, or the start of one. */
  readonly edit?: WorkspaceEdit;
  /** The run that goes wrong. */
  readonly execution?: ExecutionResult;
  /** What the proof still lacks, and where. */
  readonly stuck?: { readonly message: string; readonly range: Range | undefined };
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
  /** Only if the client has `headlines` too. */
  followAnswer: "obligo.followAnswer",
} as const;

/** The same for any other client. The server executes them, and shows the summary as a message. */
export const SERVER_COMMANDS = {
  run: "obligo.server.run",
  explore: "obligo.server.explore",
  showVerdict: "obligo.server.showVerdict",
  followAnswer: "obligo.server.followAnswer",
  /** A code action, for a client that takes only commands. Its argument is that of `workspace/applyEdit`. */
  applyEdit: "obligo.server.applyEdit",
} as const;

export const FIX_ALL_KIND = "source.fixAll.obligo";

/** The server asks for this section of the configuration, or reads it from `workspace/didChangeConfiguration`. */
export const SETTINGS_SECTION = "obligo";

export interface Settings {
  readonly inlayHints: { readonly enabled: boolean };
  readonly codeLens: { readonly enabled: boolean };
  /** In the solver's units of work for each goal. With `null`, the budget is that of `obligo check`. */
  readonly solver: { readonly budget: number | null };
  readonly backgroundSearch: { readonly enabled: boolean; readonly maxStates: number };
  readonly answer: { readonly enabled: boolean };
}

export const DEFAULT_SETTINGS: Settings = {
  inlayHints: { enabled: true },
  codeLens: { enabled: true },
  solver: { budget: null },
  backgroundSearch: { enabled: true, maxStates: 20_000 },
  answer: { enabled: true },
};

export interface InitializationOptions {
  /** Send `obligo/verdicts`. */
  readonly verdicts?: boolean;
  /** Send `obligo/headline`, and lead the diagnostics with the answer. */
  readonly headlines?: boolean;
  /** The client has `CLIENT_COMMANDS`. */
  readonly clientCommands?: boolean;
  /** The settings to start with, in the shape of `Settings`; any may be left out. */
  readonly settings?: unknown;
}
