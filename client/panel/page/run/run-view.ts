// The last run or search of the program: its outcome, then its steps.

import type { ExecutionResult } from "../../../../server/src/lsp/protocol";
import type { PageCommand } from "../../messages";
import { type Child, el } from "../dom";
import { list } from "../focus";
import { send } from "../host";
import { type IconName, icon } from "../icons";
import { prose } from "../text";
import { commandButton, emptyState, iconButton } from "../widgets";
import type { Player } from "./player";

const ICONS: Readonly<Record<ExecutionResult["verdict"], IconName>> = {
  terminates: "verified",
  diverges: "cycle",
  fails: "failed",
  unknown: "warning",
  invalid: "failed",
};

const WAYS: readonly (readonly [PageCommand, IconName, string])[] = [
  ["run", "play", "Run"],
  ["runAnnotated", "annotated", "Run with annotations"],
  ["explore", "search", "Explore"],
];

const INVITATION =
  "A run follows one fair schedule. With annotations, it also shows what each thread holds. " +
  "Exploring tries every schedule, and shows one that fails or never ends.";

const OUTDATED = "The program has changed since. Run it again to follow the steps in the editor.";

export function runView(result: ExecutionResult | undefined, player: Player | undefined, stale: boolean): Child {
  const buttons = WAYS.map(([command, , label], index) => commandButton(command, label, index === 0));
  if (!result) return emptyState("play", "Watch the program run", INVITATION, buttons);
  const again = WAYS.map(([command, name, label]) => iconButton(name, label, () => send({ kind: "command", command })));
  const summary = el("p", "summary", icon(ICONS[result.verdict]), el("span", "", prose(result.summary)));
  return [
    el("div", `outcome ${result.verdict}`, summary, player && list("Run again", el("div", "stepping", again))),
    stale && el("p", "summary outdated", icon("warning"), el("span", "", OUTDATED)),
    player?.element ??
      emptyState(
        "play",
        "No steps to show",
        "A search shows steps only if they go wrong. To watch one schedule, run the program.",
        buttons,
      ),
  ];
}
