// The derivation in the paper's rules, or for any other program the outline, with the rule at each step.

import type { DerivationModel, InferenceRow, Judgement, OutlineRow, Page } from "../../../server/src/ide/panel/model";
import { braced, foldButton, folded } from "./assertion";
import { type Child, el, fill, style } from "./dom";
import { list, region } from "./focus";
import { send } from "./host";
import { icon } from "./icons";
import { code } from "./text";
import { button, commandButton, emptyState, link, markCurrent, pager, problemList, ruleBadge } from "./widgets";

/** Deeper rows are drawn at this depth, so that their text keeps some room. */
const MAX_INDENT = 14;

export function derivationView({ proof, problems }: DerivationModel): Child {
  switch (proof.kind) {
    case "tree":
      return [toolbar(el("span", "unit", "Whole program"), "Rechecked by the kernel"), tree(proof.inferences)];
    case "outline": {
      const rows = proof.lines.rows.map((row, index, all) => {
        const previous = all.findLast((other, at) => at < index && other.kind === "state");
        return markCurrent(outlineRow(row, previous), index === proof.lines.current);
      });
      return [
        toolbar(link("unit", proof.unit.range, proof.unit.text), "Proof outline", foldButton()),
        list("Proof outline", el("div", "outline", rows)),
        pager(proof.lines),
      ];
    }
    case "none":
      return [noProof(proof.reason), problemList("Problems", problems)];
  }
}

function noProof(reason: "empty" | "checking" | "failed"): HTMLElement {
  if (reason === "empty")
    return emptyState("proof", "Nothing to prove yet", "Write a statement, and its proof appears here.");
  if (reason === "checking")
    return emptyState("wait", "Not checked yet", "The derivation appears once this code is proved.");
  const complete = commandButton("completeProof", "Complete the proof", true);
  return emptyState(
    "proof",
    "No derivation yet",
    "Only code that verifies has one.",
    complete,
    commandButton("explore", "Look for a counterexample"),
  );
}

function toolbar(title: HTMLElement, subtitle: string, tool?: HTMLElement): HTMLElement {
  const copy = button("action", () => send({ kind: "copyLatex" }), icon("copy"), "Copy as LaTeX");
  return region("toolbar", el("div", "toolbar", title, el("span", "place", subtitle), tool, copy));
}

function tree(inferences: Page<InferenceRow>): Child {
  const figure = el("div", "figure");
  const least = Math.min(...inferences.rows.map((row) => row.depth));
  const rows = inferences.rows.map((row) => {
    const element = indented(
      link("proof-row", row.range, el("span", "judgement", judgement(row)), ruleBadge(row.rule)),
      row.depth - least,
    );
    element.addEventListener("focus", () => select(row, element));
    return element;
  });
  function select(row: InferenceRow, chosen: HTMLElement | undefined): void {
    for (const element of rows) markCurrent(element, element === chosen);
    fill(figure, inference(row));
  }
  const current = inferences.current ?? 0;
  const first = inferences.rows[current];
  if (first) select(first, rows[current]);
  return [list("Derivation", el("div", "derivation", rows)), el("div", "dock", figure, pager(inferences))];
}

/** As on paper: the premises over a line, and the conclusion under it. */
function inference(row: InferenceRow): HTMLElement {
  const premises = row.premises.map((premise) => el("span", "judgement", judgement(premise)));
  return el(
    "div",
    "inference",
    el("div", "premises", premises),
    el("div", "bar"),
    ruleBadge(row.rule),
    el("div", "conclusion judgement", judgement(row)),
  );
}

function judgement({ pre, command, post }: Judgement): Child {
  if (command === undefined)
    return [el("span", "assertion", code(pre)), el("span", "shift", " ⇛ "), el("span", "assertion", code(post))];
  return [braced(pre), " ", el("span", "command", code(command)), " ", braced(post)];
}

function outlineRow(row: OutlineRow, previous: OutlineRow | undefined): HTMLElement {
  const content = row.kind === "state" ? folded(row.text, previous?.text) : el("span", "command", code(row.text));
  return indented(
    link(`proof-row is-${row.kind}`, row.range, el("span", "judgement", content), ruleBadge(row.rule)),
    row.depth,
  );
}

function indented(element: HTMLElement, depth: number): HTMLElement {
  return style(element, { "--depth": Math.min(depth, MAX_INDENT) });
}
