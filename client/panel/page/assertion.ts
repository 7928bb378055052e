// Assertions as elements. A long one is folded to what matters beside its neighbour.

import { type Child, el, set } from "./dom";
import { code } from "./text";
import { iconButton } from "./widgets";

/** About two lines of a narrow panel. */
const MAX_UNFOLDED_LENGTH = 110;

/** An assertion in the braces of an outline step. */
export function braced(assertion: string, omitted = 0): HTMLElement {
  const note = el("span", "omitted", `… ${omitted} unchanged`);
  const parts = [...partsOf(assertion).map(code), ...(omitted > 0 ? [note] : [])];
  const brace = (text: string): HTMLElement => el("span", "brace", text);
  const pieces = parts.map((part, index) => [
    index > 0 && " ",
    el("span", "part", index === 0 && brace("{ "), part, index === parts.length - 1 && brace(" }")),
  ]);
  return el("span", "assertion", pieces);
}

/** Cut after each `*` and `&&` that stands in no bracket, where a line break is easiest to read. */
function partsOf(assertion: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  for (const { 0: mark, index } of assertion.matchAll(/[()[\]]| \* | && /g)) {
    if (mark.length === 1) depth += "([".includes(mark) ? 1 : -1;
    else if (depth === 0) {
      parts.push(assertion.slice(start, index + mark.length - 1));
      start = index + mark.length;
    }
  }
  return [...parts, assertion.slice(start)];
}

/** Of a long assertion, what is owed and the parts that its neighbour lacks, until the user asks for all. */
export function folded(assertion: string, neighbour: string | undefined): Child {
  const bare = (part: string): string => part.replace(/ (\*|&&)$/, "");
  const known = new Set(partsOf(neighbour ?? "").map(bare));
  const parts = partsOf(assertion);
  const news = parts.filter((part, index) => index === 0 || !known.has(bare(part)));
  const omitted = parts.length - news.length;
  const long = Math.max(assertion.length, neighbour?.length ?? 0) > MAX_UNFOLDED_LENGTH;
  if (!long || omitted <= 1) return braced(assertion);
  const short = set(el("span", "short", braced(bare(news.join(" ")), omitted)), { title: assertion });
  return [short, el("span", "whole", braced(assertion))];
}

export function foldButton(): HTMLElement {
  // On the root, so that the choice holds for every view. The body's classes belong to the editor.
  const { classList } = document.documentElement;
  const button = iconButton("unfold", "Show long states in full", () =>
    set(button, { "aria-pressed": classList.toggle("unfolded") }),
  );
  return set(button, { "aria-pressed": classList.contains("unfolded") });
}
