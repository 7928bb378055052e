import { isDeepStrictEqual } from "node:util";
import {
  CodeLensRefreshRequest,
  type Connection,
  DidChangeConfigurationNotification,
  InlayHintRefreshRequest,
} from "vscode-languageserver";
import { member } from "./json";
import { DEFAULT_SETTINGS, SETTINGS_SECTION, type Settings } from "./protocol";
import type { Session } from "./workers/messages";
import type { Workspace } from "./workspace";

/** A client that does not answer for its settings must not hold up checking for long. */
const FIRST_SETTINGS_PATIENCE_MS = 2_000;

/** What is missing or makes no sense takes its default. */
export function settingsFrom(section: unknown): Settings {
  const flag = (group: "inlayHints" | "codeLens" | "backgroundSearch" | "answer"): boolean => {
    const value = member(member(section, group), "enabled");
    return typeof value === "boolean" ? value : DEFAULT_SETTINGS[group].enabled;
  };
  const count = (group: keyof Settings, name: string): number | undefined => {
    const value = member(member(section, group), name);
    return typeof value === "number" && value >= 1 ? Math.floor(value) : undefined;
  };
  return {
    inlayHints: { enabled: flag("inlayHints") },
    codeLens: { enabled: flag("codeLens") },
    solver: { budget: count("solver", "budget") ?? DEFAULT_SETTINGS.solver.budget },
    backgroundSearch: {
      enabled: flag("backgroundSearch"),
      maxStates: count("backgroundSearch", "maxStates") ?? DEFAULT_SETTINGS.backgroundSearch.maxStates,
    },
    answer: { enabled: flag("answer") },
  };
}

type Choices = Pick<Session, "options" | "settings">;

/** Whoever has turned the background search off wants none for the answer either. */
export function isAnswering({ settings }: Choices): boolean {
  return settings.answer.enabled && settings.backgroundSearch.enabled;
}

/** Whether the answer leads the diagnostics. That publishes them after the verdict, so the client must ask for it. */
export function isLeading(choices: Choices): boolean {
  return choices.options.headlines === true && isAnswering(choices);
}

/** Keeps the session's settings equal to the client's. */
export class Configuration {
  #first: Promise<void> = Promise.resolve();
  #isWaitingForFirst = false;
  /** Counts the changes, so that a late answer cannot undo a later change. */
  #changes = 0;
  /** Those of `initializationOptions`, or else the defaults. They hold while the client has no section for Obligo. */
  readonly #fallback: Settings;

  constructor(
    private readonly connection: Connection,
    private readonly workspace: Workspace,
    private readonly checkAgain: () => void,
  ) {
    this.#fallback = workspace.session.settings;
  }

  /** Settles once the first settings are in force. */
  get first(): Promise<void> {
    return this.#first;
  }

  start(): void {
    if (this.workspace.session.client.workspace?.didChangeConfiguration?.dynamicRegistration) {
      this.connection.client
        .register(DidChangeConfigurationNotification.type, { section: SETTINGS_SECTION })
        .catch(() => {});
    }
    this.#isWaitingForFirst = true;
    const patience = new Promise((resolve) => setTimeout(resolve, FIRST_SETTINGS_PATIENCE_MS));
    this.#first = Promise.race([this.#pull(), patience]).then(() => {
      this.#isWaitingForFirst = false;
    });
  }

  /** Clients either send the new settings along, or expect to be asked. */
  changed(sent: unknown): void {
    this.#changes++;
    const section = member(sent, SETTINGS_SECTION);
    if (section === undefined && this.workspace.session.client.workspace?.configuration) void this.#pull();
    else this.#apply(section);
  }

  async #pull(): Promise<void> {
    if (!this.workspace.session.client.workspace?.configuration) return;
    const changes = this.#changes;
    await this.connection.workspace.getConfiguration(SETTINGS_SECTION).then(
      (section: unknown) => changes === this.#changes && this.#apply(section),
      () => {},
    );
  }

  #apply(section: unknown): void {
    const settings = section ? settingsFrom(section) : this.#fallback;
    const { session } = this.workspace;
    const differ = (group: keyof Settings): boolean => !isDeepStrictEqual(settings[group], session.settings[group]);
    this.workspace.session = { ...session, settings };
    const mustCheckAgain =
      !this.#isWaitingForFirst && (differ("solver") || differ("backgroundSearch") || differ("answer"));
    if (mustCheckAgain) this.checkAgain();
    if (differ("inlayHints") && session.client.workspace?.inlayHint?.refreshSupport) {
      this.connection.sendRequest(InlayHintRefreshRequest.type).catch(() => {});
    }
    if ((differ("codeLens") || mustCheckAgain) && session.client.workspace?.codeLens?.refreshSupport) {
      this.connection.sendRequest(CodeLensRefreshRequest.type).catch(() => {});
    }
  }
}
