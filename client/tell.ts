import { window } from "vscode";

/** Shows a notification. Its text stays text: VS Code would make a link, even to a command, of `[label](target)`. */
export function tell(text: string, kind: "information" | "warning" = "information"): void {
  const show = kind === "warning" ? window.showWarningMessage : window.showInformationMessage;
  void show(text.replaceAll("](", "] ("));
}
