// What the extension and the panel's page say to each other.

import type { Range, ViewModel } from "../../server/src/ide/panel/model";
import type { ExecutionResult, HeadlineParams, State } from "../../server/src/lsp/protocol";

export type Tab = ViewModel["view"] | "run";

export interface ProgramStatus {
  readonly name: string;
  readonly state: State | "stopped";
  readonly headline?: HeadlineParams | undefined;
}

export type HostMessage =
  /** `stale`: the text has changed since the model or the run on show was made. */
  | { readonly kind: "frame"; readonly tab: Tab; readonly program?: ProgramStatus; readonly stale: boolean }
  | { readonly kind: "model"; readonly model?: ViewModel; readonly failure?: string }
  | { readonly kind: "execution"; readonly result?: ExecutionResult; readonly position?: number }
  | { readonly kind: "notice"; readonly text: string };

export interface Spotlight {
  /** What has just run. */
  readonly ran?: Range;
  /** What each thread runs next. */
  readonly next: readonly { readonly thread: string; readonly range: Range }[];
}

/** The extension's commands that the page has buttons for. */
export const PAGE_COMMANDS = [
  "run",
  "runAnnotated",
  "explore",
  "completeProof",
  "followAnswer",
  "openExample",
  "restart",
] as const;

export type PageCommand = (typeof PAGE_COMMANDS)[number];

export type PageMessage =
  | { readonly kind: "ready" | "leave" | "copyLatex" }
  | { readonly kind: "tab"; readonly tab: Tab }
  | { readonly kind: "page"; readonly page: number }
  | { readonly kind: "reveal"; readonly range: Range }
  | { readonly kind: "preview"; readonly range?: Range }
  /** `position` is the number of steps taken. */
  | { readonly kind: "step"; readonly position: number; readonly spotlight: Spotlight }
  | { readonly kind: "command"; readonly command: PageCommand }
  | { readonly kind: "copy"; readonly text: string };
