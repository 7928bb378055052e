// The answer, above every view of a program that is not verified.

import type { Headline } from "../../../server/src/lsp/protocol";
import { type Child, el } from "./dom";
import { type IconName, icon } from "./icons";
import { prose } from "./text";
import { commandButton } from "./widgets";

/** The tick is kept for a text that is verified. */
const ICONS: Readonly<Record<NonNullable<Headline["answer"]>, IconName>> = {
  proved: "proof",
  diverges: "cycle",
  fails: "failed",
  bounded: "warning",
  unknown: "warning",
  invalid: "failed",
};

export function answerBanner({ answer, text, detail, button }: Headline): Child {
  const words = el("div", "words", el("strong", "", prose(text)), detail !== "" && el("p", "", prose(detail)));
  const action = button !== undefined && commandButton("followAnswer", button, true);
  return el("div", `answer ${answer ?? "searching"}`, icon(answer ? ICONS[answer] : "checking"), words, action);
}
