// The manual ships with the extension, and opens as a preview, so that it needs no network.

import { commands, type Diagnostic, type ExtensionContext, Uri } from "vscode";
import { commandLink } from "./command-link";

const OPEN_MANUAL = "obligo.openManual";

export function registerManual(context: ExtensionContext): void {
  context.subscriptions.push(
    commands.registerCommand(OPEN_MANUAL, (code?: unknown) => {
      const page =
        typeof code === "string"
          ? Uri.joinPath(context.extensionUri, "docs", "diagnostics.md").with({ fragment: code })
          : Uri.joinPath(context.extensionUri, "docs", "tutorial.md");
      return commands.executeCommand("markdown.showPreviewToSide", page);
    }),
  );
}

/** The server links to a file, which VS Code would open as source text, and at the top. */
export function linkToManual(diagnostic: Diagnostic): void {
  if (typeof diagnostic.code !== "object") return;
  const { value } = diagnostic.code;
  diagnostic.code = { value, target: commandLink(OPEN_MANUAL, value) };
}
