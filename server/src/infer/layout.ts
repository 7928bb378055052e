// Breaks the long lines that a proof has made, where the examples break theirs.

import { hasLineBreak, indentAt, indentUnitOf, past, spacesBefore } from "../edit/layout";
import { nodesIn } from "../fixes/footprint";
import { lineEndOf } from "../syntax/lines";
import { applyEdits, type SourceFile, type TextEdit } from "../syntax/source-file";
import type { Node } from "../syntax/tree";

const MAX_LINE_LENGTH = 100;

/** A line that stands in `original` as it is stays as it is. */
export function textWithShortLines(file: SourceFile, original: string): string {
  const { text } = file;
  const edits = nodesIn(file.nodes, "loop", "for", "invariant", "mutex").flatMap((node) => {
    const { start } = file.span(node);
    const heading = { start, end: "body" in node ? file.span(node.body).start : file.span(node).end };
    const indent = indentAt(text, start);
    const tooLong = indent.length + heading.end - start > MAX_LINE_LENGTH;
    if (!tooLong || hasLineBreak(text, heading) || original.includes(text.slice(start, heading.end))) return [];
    const breakBefore = (offset: number, more: string): TextEdit => ({
      span: { start: spacesBefore(text, offset), end: offset },
      text: lineEndOf(text) + indent + more,
    });
    if ("body" in node) {
      const clauses = node.clauses.map((clause) => breakBefore(file.span(clause).start, indentUnitOf(text)));
      return [...clauses, breakBefore(heading.end, "")];
    }
    const parts = (node.kind === "mutex" ? node.invariant : node.assertion)?.parts ?? [];
    return starsToBreakAt(file, parts, start).map((star) => breakBefore(star, indentUnitOf(text)));
  });
  return applyEdits(text, edits);
}

function starsToBreakAt(file: SourceFile, parts: readonly Node[], start: number): readonly number[] {
  const stars: number[] = [];
  parts.forEach((part, at) => {
    const previous = parts[at - 1];
    const overflows = file.span(part).end - (stars.at(-1) ?? start) > MAX_LINE_LENGTH;
    if (previous && overflows) stars.push(past(file.text, file.span(previous).end, "*") - 1);
  });
  return stars;
}
