// Renaming, which never changes what any name stands for.

import { loadProgram } from "../../resolve/load";
import type { Program } from "../../resolve/program";
import { Lines } from "../../syntax/lines";
import { applyEdits, type Span, type TextEdit } from "../../syntax/source-file";
import { tokensOf } from "../../syntax/tokens";
import { declaredName } from "./describe";
import { wordAt } from "./nearby";
import { type Mention, mentionAt, occurrencesOf } from "./occurrences";

export interface Refusal {
  readonly refusal: string;
}

export function prepareRename(program: Program, offset: number): Mention | Refusal {
  const mention = mentionAt(program, offset);
  if (mention) return mention;
  const word = wordAt(program.file, offset);
  if (!word) return { refusal: "Put the cursor on a name to rename it." };
  if (word.kind === "keyword") return { refusal: `\`${word.text}\` is a reserved word, and cannot be renamed.` };
  return { refusal: `\`${word.text}\` cannot be renamed: its declaration is missing, or has a syntax error.` };
}

export function rename(program: Program, offset: number, newName: string): TextEdit[] | Refusal {
  const target = prepareRename(program, offset);
  if ("refusal" in target) return target;
  const [token] = tokensOf(newName);
  if (token?.text === newName && token.kind === "keyword") return { refusal: `\`${newName}\` is a reserved word.` };
  if (token?.text !== newName || token.kind !== "name") {
    return { refusal: "A name is made of letters, digits and `_`, and does not start with a digit." };
  }
  if (newName === declaredName(target.binding).text) return [];
  const edits = occurrencesOf(program, target.binding).map(({ span }) => ({ span, text: newName }));
  const clash = clashAfter(program, edits, newName);
  if (!clash) return edits;
  const { line } = new Lines(clash.text).positionAt(clash.span.start);
  return { refusal: `\`${newName}\` is taken: it would clash with the declaration on line ${line + 1}.` };
}

/** Tries the edits, so that the rules of scope stay in one place. Gives the other declaration, in the edited text. */
function clashAfter(
  program: Program,
  edits: readonly TextEdit[],
  name: string,
): { text: string; span: Span } | undefined {
  const text = applyEdits(program.file.text, edits);
  const renamed = loadProgram(text, program);
  const starts = new Set<number>();
  let shift = 0;
  for (const { span } of edits) {
    starts.add(span.start + shift);
    shift += name.length - (span.end - span.start);
  }
  for (const { code, at, related = [] } of renamed.problems) {
    if (code !== "duplicate-name") continue;
    const spans = [at, ...related.map((place) => place.at)].map((place) => renamed.span(place));
    const others = spans.filter((span) => !starts.has(span.start));
    if (others[0] && others.length < spans.length && text.slice(others[0].start, others[0].end) === name) {
      return { text, span: others[0] };
    }
  }
  // A declaration that does not parse clashes with nothing yet, but will once it is mended.
  for (const node of renamed.file.nodes) {
    if (node.kind !== "brokenDeclaration" || node.name?.text !== name) continue;
    const span = renamed.span(node.name);
    if (!starts.has(span.start)) return { text, span };
  }
  return undefined;
}
