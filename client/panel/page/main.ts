// The proof panel's page: tabs over one view, drawn from what the extension sends.

import "./styles/base.css";
import "./styles/widgets.css";
import "./styles/answer.css";
import "./styles/state.css";
import "./styles/threads.css";
import "./styles/run.css";
import "./styles/pictures.css";
import "./styles/derivation.css";
import type { HostMessage, ProgramStatus, Tab } from "../messages";
import { answerBanner } from "./answer-banner";
import { derivationView } from "./derivation-view";
import { type Child, el, fill, set } from "./dom";
import { destinationOf, indexAmong, keepingFocus } from "./focus";
import { send } from "./host";
import { icon } from "./icons";
import { Player } from "./run/player";
import { openingPosition } from "./run/replay";
import { runView } from "./run/run-view";
import { stateView } from "./state-view";
import { threadsView } from "./threads-view";
import { button, commandButton, emptyState } from "./widgets";

type Message<Kind> = Extract<HostMessage, { kind: Kind }>;

const TABS: readonly (readonly [Tab, string])[] = [
  ["state", "State"],
  ["threads", "Threads"],
  ["run", "Run"],
  ["derivation", "Derivation"],
];

const VERDICTS: Readonly<Record<ProgramStatus["state"], string>> = {
  checking: "Checking",
  verified: "Verified",
  failed: "Not verified",
  stopped: "Stopped",
};

let frame: Message<"frame"> | undefined;
let answer: Message<"model"> | undefined;
let execution: Message<"execution"> | undefined;
let player: Player | undefined;
/** What the view was drawn from. Drawing the same again would only lose the user's selection. */
let drawn: readonly unknown[] = [];

const tabs = TABS.map(([tab, label]) =>
  set(
    button("", () => send({ kind: "tab", tab }), label),
    { role: "tab", id: `tab-${tab}`, "aria-controls": "view" },
  ),
);
const tabList = set(el("div", "tabs", tabs), { role: "tablist", "aria-label": "Views of the proof" });
const verdict = set(el("div", "verdict"), { role: "status" });
const banner = set(el("div", ""), { role: "status" });
const view = set(el("main", ""), { id: "view", role: "tabpanel", tabindex: -1 });
const notices = set(el("div", "notices"), { role: "status" });

function receive(message: HostMessage): void {
  switch (message.kind) {
    case "frame":
      drawFrame(message);
      frame = message;
      break;
    case "model":
      if (JSON.stringify(message) !== JSON.stringify(answer)) answer = message;
      break;
    case "execution": {
      const trace = message.result?.trace;
      execution = message;
      player = trace && new Player(trace, message.position ?? openingPosition(trace));
      break;
    }
    case "notice":
      fill(notices, el("p", "notice", message.text)).firstChild?.addEventListener("animationend", () => fill(notices));
  }
  drawView();
}

function drawFrame({ tab, program, stale }: Message<"frame">): void {
  for (const element of tabs) {
    const selected = element.id === `tab-${tab}`;
    set(element, { "aria-selected": selected, tabindex: selected ? 0 : -1 });
  }
  set(view, { "aria-labelledby": `tab-${tab}`, "data-view": tab, "aria-busy": stale && tab !== "run" });
  const headline = program?.headline;
  if (JSON.stringify(headline) !== JSON.stringify(frame?.program?.headline))
    fill(banner, headline && answerBanner(headline));
  document.body.classList.toggle("unwritten", headline?.unwritten === true);
  if (program?.state === frame?.program?.state && program?.name === frame?.program?.name) return;
  set(verdict, { class: `verdict ${program?.state}`, title: program?.name });
  const name = program?.state === "stopped" ? "warning" : program?.state;
  fill(
    verdict,
    program && name && [el("span", "file", program.name), icon(name), el("span", "word", VERDICTS[program.state])],
  );
}

function drawView(): void {
  if (!frame) return;
  const { tab, program, stale } = frame;
  // The schedule on show says it already.
  banner.hidden = tab === "run" && !stale && execution?.result?.verdict === program?.headline?.answer;
  const sources = [tab, !program, program?.state === "stopped", ...(tab === "run" ? [execution, stale] : [answer])];
  if (sources.every((source, index) => source === drawn[index])) return;
  if (tab !== drawn[0]) view.scrollTo(0, 0);
  drawn = sources;
  const content = contentOf(frame);
  keepingFocus(view, () => fill(view, content));
  if (tab === "run") player?.goTo();
  // While the user works in the panel, it must not move under them.
  else if (!document.hasFocus() || !view.contains(document.activeElement)) {
    view.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
  }
}

function contentOf({ tab, program, stale }: Message<"frame">): Child {
  if (!program) {
    const text = "Open a file that ends in `.obl`, and its proof appears here as you type.";
    return emptyState("proof", "No program is open", text, commandButton("openExample", "Open an example", true));
  }
  if (program.state === "stopped") {
    return emptyState(
      "warning",
      "Obligo is not running",
      "Nothing is verified until it starts again.",
      commandButton("restart", "Start it", true),
    );
  }
  if (tab === "run") return runView(execution?.result, player, stale);
  if (answer?.failure !== undefined) return emptyState("warning", "This view could not be made", answer.failure);
  const model = answer?.model;
  if (model?.view !== tab) return el("div", "loading", icon("checking"));
  if (model.view === "state") return stateView(model);
  return model.view === "threads" ? threadsView(model) : derivationView(model);
}

tabList.addEventListener("keydown", (event) => {
  const at = indexAmong(tabs, event.target);
  const to = destinationOf(event, at, tabs.length - 1);
  if (to === undefined) return;
  event.preventDefault();
  const tab = tabs.at(to % tabs.length);
  tab?.focus();
  tab?.click();
});
document.addEventListener("keydown", (event) => event.key === "Escape" && send({ kind: "leave" }));
// An element that is replaced under the pointer never hears that the pointer has left.
view.addEventListener("pointerleave", () => send({ kind: "preview" }));
window.addEventListener("focus", () => {
  if (document.activeElement === document.body) tabs.find((tab) => tab.ariaSelected === "true")?.focus();
});
window.addEventListener("blur", () => send({ kind: "preview" }));
window.addEventListener("message", (event: MessageEvent<HostMessage>) => receive(event.data));

document.body.append(el("header", "", tabList, verdict), banner, view, notices);
send({ kind: "ready" });
