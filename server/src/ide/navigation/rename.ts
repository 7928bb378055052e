// Renaming, which never changes what any name stands for.

import { loadProgram } from "../../resolve/load";
import { isOperation } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import { Lines } from "../../syntax/lines";
import { applyEdits, type TextEdit } from "../../syntax/source-file";
import { tokensOf } from "../../syntax/tokens";
import { cursorAt } from "./cursor";
import { declaredName } from "./describe";
import { keywordHelp } from "./keywords";
import { wordAt } from "./nearby";
import { type Mention, mentionAt, occurrencesOf } from "./occurrences";
import { visibleLocals } from "./visible-locals";

export interface Refusal {
  readonly refusal: string;
}

export function prepareRename(program: Program, offset: number): Mention | Refusal {
  const mention = mentionAt(program, offset);
  if (mention) return mention;
  const word = wordAt(program.file, offset);
  if (!word) return { refusal: "Put the cursor on a name to rename it." };
  if (word.kind === "keyword") return { refusal: `\`${word.text}\` is a reserved word, and cannot be renamed.` };
  if (keywordHelp(word.text))
    return { refusal: `Here \`${word.text}\` is part of the language, and cannot be renamed.` };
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
  const refusal = objectionTo(program, edits, newName);
  return refusal ? { refusal } : edits;
}

/** Tries the edits, so that the rules of scope stay in one place. Lines keep their numbers. */
function objectionTo(program: Program, edits: readonly TextEdit[], name: string): string | undefined {
  const renamed = loadProgram(applyEdits(program.file.text, edits), program);
  const starts = new Set<number>();
  let shift = 0;
  for (const { span } of edits) {
    starts.add(span.start + shift);
    shift += name.length - (span.end - span.start);
  }
  const lineOf = (offset: number): number => new Lines(renamed.file.text).positionAt(offset).line + 1;
  const rival = rivalDeclaration(renamed, starts, name);
  if (rival !== undefined) return `\`${name}\` is taken: it would clash with the declaration on line ${lineOf(rival)}.`;
  const captured = capturedUse(renamed, starts);
  if (captured === undefined) return undefined;
  const whose = isOperation(name) ? `the built-in \`${name}\`` : `another \`${name}\``;
  return `\`${name}\` is taken: line ${lineOf(captured)} has ${whose}, which would change its meaning.`;
}

/** Where another declaration of the name starts. One that does not parse clashes with nothing yet, but will once it is mended. */
function rivalDeclaration(renamed: Program, starts: ReadonlySet<number>, name: string): number | undefined {
  const isOther = (start: number): boolean => !starts.has(start);
  for (const { code, at, related = [] } of renamed.problems) {
    if (code !== "duplicate-name") continue;
    const spans = [at, ...related.map((place) => place.at)].map((place) => renamed.span(place));
    const other = spans.find(({ start }) => isOther(start));
    const isOurs = spans.some(({ start }) => starts.has(start));
    if (other && isOurs && renamed.file.text.slice(other.start, other.end) === name) return other.start;
  }
  const globals = renamed.file.nodes.flatMap((node) =>
    node.kind === "brokenDeclaration" && node.name?.text === name ? renamed.span(node.name).start : [],
  );
  const [first = 0] = starts;
  const cursor = cursorAt(renamed.file, first);
  const locals = (cursor ? visibleLocals(renamed, cursor) : []).filter((local) => local.name.text === name);
  return [...globals, ...locals.map((local) => local.name.start)].find(isOther);
}

/** Where a word that was something else would now be the renamed name: a built-in, an unknown name, or text that does not parse. */
function capturedUse(renamed: Program, starts: ReadonlySet<number>): number | undefined {
  const [first = 0] = starts;
  const mention = mentionAt(renamed, first);
  const uses = mention ? occurrencesOf(renamed, mention.binding) : [];
  return uses.find(({ span }) => !starts.has(span.start))?.span.start;
}
