import { diffArrays } from "diff";
import type { TextEdit } from "../../syntax/source-file";

/** Comparing takes time in the square of this. Past it, one edit replaces the whole text. */
const MAX_CHANGED_LINES = 1_000;
const LINE_START = /(?<=\n|\r(?!\n))/;

/** Edits of whole lines, so that an editor keeps its cursor, folds and marks on all the others. */
export function editsBetween(before: string, after: string): TextEdit[] {
  const changes = diffArrays(before.split(LINE_START), after.split(LINE_START), { maxEditLength: MAX_CHANGED_LINES });
  if (!changes) return [{ span: { start: 0, end: before.length }, text: after }];
  let offset = 0;
  const edits: TextEdit[] = [];
  for (const { added, removed, value } of changes) {
    const text = value.join("");
    const end = offset + (added ? 0 : text.length);
    if (added || removed) {
      const previous = edits.at(-1)?.span.end === offset ? edits.pop() : undefined;
      edits.push({
        span: { start: previous?.span.start ?? offset, end },
        text: (previous?.text ?? "") + (added ? text : ""),
      });
    }
    offset = end;
  }
  return edits;
}
