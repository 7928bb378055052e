// What the protocol thread and its workers say to each other.

import type { ClientCapabilities, Diagnostic, Range, ServerCapabilities } from "vscode-languageserver";
import type { Lane } from "../features/feature";
import type { AnswerParams, FollowUp, Headline, InitializationOptions, Settings } from "../protocol";

/** What is known of the client. It is replaced, never changed. */
export interface Session {
  readonly client: ClientCapabilities;
  readonly options: InitializationOptions;
  readonly settings: Settings;
  readonly folders: readonly string[];
}

export interface DocumentVersion {
  readonly uri: string;
  readonly version: number;
  readonly text: string;
}

export type ToWorker =
  | { readonly kind: "session"; readonly session: Session }
  | { readonly kind: "document"; readonly document: DocumentVersion }
  | { readonly kind: "close"; readonly uri: string }
  | {
      readonly kind: "request";
      readonly id: number;
      readonly method: string;
      readonly params: unknown;
      readonly uri: string | undefined;
    }
  | { readonly kind: "cancel"; readonly id: number };

/** Each request gets any number of `interim` messages and then one of the others, even if it was cancelled. */
export type FromWorker =
  | { readonly kind: "interim"; readonly id: number; readonly value: unknown }
  | { readonly kind: "result"; readonly id: number; readonly value: unknown }
  | { readonly kind: "error"; readonly id: number; readonly code: number; readonly message: string };

/** The interim message of a client's request. */
export interface ProgressReport {
  readonly message: string;
  readonly percentage: number | undefined;
}

// The server's own requests to its workers. No client can send them.

/** Gives an `Offer`. */
export const OFFER_JOB = "offer";
/** Gives `Findings`, as its interim messages do. */
export const CHECK_JOB = "check";
/** Gives each `Verdict` as far as it is known. */
export const VERDICTS_JOB = "verdicts";
/** Gives an `Amendment`, or `null` if the search found out nothing. */
export const DIAGNOSE_JOB = "diagnose";
/** Takes the range of the first error, and gives what is `Found`. Each interim message is a `Headline`. */
export const ANSWER_JOB = "answer";

export interface Offer {
  readonly capabilities: ServerCapabilities;
  readonly routes: ReadonlyMap<string, Route>;
}

export interface Route {
  readonly lane: Lane;
  readonly scope: "document" | "workspace";
}

export interface Findings {
  readonly diagnostics: Diagnostic[];
  readonly verified: boolean;
  /** The indexes of the diagnostics that running the program could add to. */
  readonly doubts: readonly number[];
  /** The indexes of those that only a run that goes wrong adds to, if there are no doubts. */
  readonly gaps: readonly number[];
  readonly firstError?: Range | undefined;
  /** If there are errors and all have become hints, the range of the first. */
  readonly unwritten?: Range | undefined;
  /** The answer, if it takes no search. */
  readonly found?: Found | undefined;
}

export interface Found {
  readonly headline: Headline & Pick<AnswerParams, "answer">;
  readonly inferred: boolean;
  /** It goes before all others. */
  readonly diagnostic?: Diagnostic | undefined;
  readonly followUp?: FollowUp | undefined;
  /** The steps of a run that goes wrong, a line for each. */
  readonly schedule?: readonly string[] | undefined;
}

export interface Amendment {
  readonly goesWrong: boolean;
  readonly message: string;
  readonly related: NonNullable<Diagnostic["relatedInformation"]>;
}
