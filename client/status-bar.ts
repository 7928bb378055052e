import { type ExtensionContext, StatusBarAlignment, ThemeColor, window } from "vscode";
import { CLIENT_COMMANDS, type State } from "../server/src/lsp/protocol";
import type { CurrentProgram } from "./current-program";
import type { Results } from "./results";

interface Look {
  readonly icon: string;
  readonly label: string;
  readonly tooltip: string;
  readonly command: string;
  readonly background?: ThemeColor;
}

const LOOKS: Readonly<Record<State | "stopped", Look>> = {
  checking: {
    icon: "loading~spin",
    label: "Checking",
    tooltip: "Obligo is checking this program.",
    command: CLIENT_COMMANDS.showProof,
  },
  verified: {
    icon: "pass-filled",
    label: "Verified",
    tooltip: "This program terminates under every fair schedule, and its annotations hold. Click to show the proof.",
    command: CLIENT_COMMANDS.showProof,
  },
  // With no red background, which would flash at every keystroke of a half-typed line.
  failed: {
    icon: "error",
    label: "Not verified",
    tooltip: "Obligo has not proved this program. Click to list the problems.",
    command: "workbench.action.problems.focus",
  },
  stopped: {
    icon: "debug-disconnect",
    label: "Obligo stopped",
    tooltip: "The language server is not running, so nothing is verified. Click to start it.",
    command: "obligo.restart",
    background: new ThemeColor("statusBarItem.warningBackground"),
  },
};

export function registerStatusBar(context: ExtensionContext, current: CurrentProgram, results: Results): void {
  const item = window.createStatusBarItem("status", StatusBarAlignment.Left);
  item.name = "Obligo Verdict";

  function update(): void {
    if (current.document === undefined) {
      item.hide();
      return;
    }
    const look = LOOKS[results.stateOf(current.document)];
    item.text = `$(${look.icon}) ${look.label}`;
    item.accessibilityInformation = { label: `${item.name}: ${look.label}` };
    item.tooltip = look.tooltip;
    item.command = look.command;
    item.backgroundColor = look.background;
    item.show();
  }

  context.subscriptions.push(item, current.onDidChange(update), results.onDidChange(update));
  update();
}
