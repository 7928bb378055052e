// The last run or search of the program: its outcome, then its steps.

import type { ExecutionResult } from "../../../../server/src/lsp/protocol";
import { type Child, el } from "../dom";
import { region } from "../focus";
import { type IconName, icon } from "../icons";
import { prose } from "../text";
import { commandButton, emptyState } from "../widgets";
import type { Player } from "./player";

const ICONS: Readonly<Record<ExecutionResult["verdict"], IconName>> = {
  terminates: "verified",
  diverges: "cycle",
  fails: "failed",
  unknown: "warning",
  invalid: "failed",
};

export function runView(result: ExecutionResult | undefined, player: Player | undefined, stale: boolean): Child {
  const buttons = (primary: boolean): Child => [
    commandButton("run", "Run", primary),
    commandButton("runAnnotated", "Run with annotations"),
    commandButton("explore", "Explore"),
  ];
  if (!result) {
    const text =
      "Run follows one fair schedule, with annotations also each thread's obligations and credits. Explore tries every schedule, and shows one that never ends or fails.";
    return emptyState("play", "Watch the program run", text, buttons(true));
  }
  return [
    el(
      "div",
      `outcome ${result.verdict}`,
      el("p", "summary", icon(ICONS[result.verdict]), el("span", "", prose(result.summary))),
      stale &&
        el(
          "p",
          "summary outdated",
          icon("warning"),
          el("span", "", "The program has changed since. Run it again to follow the steps in the editor."),
        ),
      region("actions", el("div", "actions", buttons(stale))),
    ),
    player?.element,
  ];
}
