// What the protocol thread and its workers say to each other.

import type { ClientCapabilities, Diagnostic, ServerCapabilities } from "vscode-languageserver";
import type { Lane } from "../features/feature";
import type { InitializationOptions, Settings } from "../protocol";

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
}

export interface Amendment {
  readonly message: string;
  readonly related: NonNullable<Diagnostic["relatedInformation"]>;
}
