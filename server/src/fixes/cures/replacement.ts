// A cure that is plain from the text alone: a misspelt name, a slip of syntax, or a habit from another language.

import type { Program } from "../../resolve/program";
import type { Problem } from "../../syntax/problem";
import { applyEdits } from "../../syntax/source-file";
import { textOf } from "../../syntax/walk";
import type { Candidate } from "./candidate";

/** A title must fit in a menu. */
const MAX_QUOTED = 60;

export function replacementFor(program: Program, { replacement }: Problem): Candidate | undefined {
  if (!replacement) return undefined;
  const [before, after] = [textOf(replacement.at), replacement.text].map(shortened);
  const title = !before
    ? `Insert \`${after}\``
    : after
      ? `Change \`${before}\` to \`${after}\``
      : `Remove \`${before}\``;
  return {
    title,
    text: applyEdits(program.file.text, [{ span: program.span(replacement.at), text: replacement.text }]),
  };
}

function shortened(text: string): string {
  const characters = [...text.trim().replace(/\s+/g, " ")];
  return characters.length > MAX_QUOTED ? `${characters.slice(0, MAX_QUOTED).join("")}…` : characters.join("");
}
