import { type ExtensionContext, StatusBarAlignment, ThemeColor, window } from "vscode";
import { CLIENT_COMMANDS, type Headline, type State } from "../server/src/lsp/protocol";
import type { CurrentProgram } from "./current-program";
import type { Results } from "./results";

/** After the count of problems, and with the button right after the verdict. */
const PRIORITY = 0.2;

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

/** A short label has no room for the bounds, so that of `bounded` claims nothing. Only a verified text gets the tick. */
const ANSWERS: Readonly<Record<NonNullable<Headline["answer"]> | "searching", Pick<Look, "icon" | "label">>> = {
  searching: { icon: "loading~spin", label: "Not verified; searching" },
  proved: { icon: "lightbulb", label: "Terminates: proof found" },
  diverges: { icon: "error", label: "Can run for ever" },
  fails: { icon: "error", label: "Can fail" },
  bounded: { icon: "warning", label: "No proof yet" },
  unknown: { icon: "question", label: "No answer" },
  invalid: LOOKS.failed,
};

function lookOf({ answer, text, detail }: Headline): Look {
  const tooltip = `${text}\n${detail}`.replaceAll("`", "").trim();
  return { ...ANSWERS[answer ?? "searching"], tooltip, command: CLIENT_COMMANDS.showProof };
}

export function registerStatusBar(context: ExtensionContext, current: CurrentProgram, results: Results): void {
  const item = window.createStatusBarItem("status", StatusBarAlignment.Left, PRIORITY);
  item.name = "Obligo Verdict";
  const button = window.createStatusBarItem("answer", StatusBarAlignment.Left, PRIORITY / 2);
  button.name = "Obligo Answer";
  button.command = CLIENT_COMMANDS.followAnswer;

  function update(): void {
    const headline = current.document && results.headlineOf(current.document);
    if (headline?.button) {
      button.text = `$(arrow-right) ${headline.button}`;
      button.accessibilityInformation = { label: headline.button, role: "button" };
      button.show();
    } else button.hide();
    if (current.document === undefined) {
      item.hide();
      return;
    }
    const look = headline ? lookOf(headline) : LOOKS[results.stateOf(current.document)];
    item.text = `$(${look.icon}) ${look.label}`;
    item.accessibilityInformation = { label: `${item.name}: ${look.label}` };
    item.tooltip = look.tooltip;
    item.command = look.command;
    item.backgroundColor = look.background;
    item.show();
  }

  context.subscriptions.push(item, button, current.onDidChange(update), results.onDidChange(update));
  update();
}
