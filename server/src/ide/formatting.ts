import { format } from "../syntax/format";
import type { SourceFile, TextEdit } from "../syntax/source-file";

/** One edit of whole lines, from the first that changes to the last; nothing if the file has a syntax error. */
export function formattingEdits(file: SourceFile): TextEdit[] | undefined {
  const formatted = format(file);
  if (formatted === undefined) return undefined;
  if (formatted === file.text) return [];
  const [before, after] = [linesOf(file.text), linesOf(formatted)];
  const shorter = Math.min(before.length, after.length);
  let head = 0;
  let tail = 0;
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const start = before.slice(0, head).join("").length;
  const kept = before.slice(before.length - tail).join("").length;
  return [{ span: { start, end: file.text.length - kept }, text: formatted.slice(start, formatted.length - kept) }];
}

/** Each with its line end. */
function linesOf(text: string): string[] {
  return text.split(/(?<=\n|\r(?!\n))/);
}
