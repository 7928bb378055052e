// Diagnostics for a terminal: the message, the source line and carets under the place.

import type { AnswerDiagnostic } from "../../ide/answer";
import type { Range } from "../../ide/diagnostics";
import type { FileResult } from "./results";
import { type Colors, visible } from "./streams";

/** A longer source line is cut around the place, so that a file on one line does not flood the terminal. */
const MAX_LINE_LENGTH = 160;
/** How much of a cut line is shown before the place. */
const LEAD_IN = 40;
const TAB = "    ";

/** Every diagnostic of a file, each followed by an empty line. */
export function renderDiagnostics(result: FileResult, colors: Colors): string {
  if (result.diagnostics.length === 0) return "";
  const lines = result.text?.split(/\r\n|\r|\n/);
  return result.diagnostics.map((diagnostic) => render(diagnostic, visible(result.path), lines, colors)).join("");
}

function render(
  diagnostic: AnswerDiagnostic,
  path: string,
  lines: readonly string[] | undefined,
  colors: Colors,
): string {
  const paint = diagnostic.severity === "error" ? colors.red : colors.yellow;
  const label = colors.bold(paint(`${diagnostic.severity}[${diagnostic.code}]:`));
  const message = (text: string): string => text.split("\n").map(visible).join("\n  ");
  if (!lines) return `${colors.bold(`${path}:`)} ${label} ${message(diagnostic.message)}\n\n`;
  const where = ({ start }: Range): string => colors.bold(`${path}:${start.line + 1}:${start.character + 1}:`);
  const notes = (diagnostic.related ?? []).map(
    (note) =>
      `${where(note.range)} ${colors.cyan("note:")} ${message(note.message)}\n${excerpt(lines, note.range, colors.cyan, colors)}`,
  );
  const heading = `${where(diagnostic.range)} ${label} ${message(diagnostic.message)}\n`;
  return `${heading}${excerpt(lines, diagnostic.range, paint, colors)}${notes.join("")}\n`;
}

function excerpt(lines: readonly string[], { start, end }: Range, paint: Colors["red"], colors: Colors): string {
  const line = lines[start.line] ?? "";
  const from = line.length > MAX_LINE_LENGTH ? Math.max(0, start.character - LEAD_IN) : 0;
  const to = Math.min(line.length, from + MAX_LINE_LENGTH);
  const markedTo = end.line === start.line ? Math.min(end.character, to) : to;
  const shown = (first: number, last: number): string => visible(line.slice(first, last)).replaceAll("\t", TAB);
  const before = (from > 0 ? "…" : "") + shown(from, start.character);
  const marked = shown(start.character, markedTo);
  const after = shown(markedTo, to) + (to < line.length ? "…" : "");
  const number = String(start.line + 1).padStart(4);
  const carets = " ".repeat(widthOf(before)) + paint("^".repeat(Math.max(1, widthOf(marked.trimEnd()))));
  return `${colors.dim(`${number} |`)} ${before}${marked}${after}\n${colors.dim(`${" ".repeat(number.length)} |`)} ${carets}\n`;
}

/** In a terminal's columns: combining marks take none, and emoji and East Asian characters two. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  let width = 0;
  for (const { segment } of new Intl.Segmenter().segment(text)) {
    if (
      /[\p{Emoji_Presentation}\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\u3000-\u303f\uff01-\uff60]|\ufe0f/u.test(
        segment,
      )
    )
      width += 2;
    else if (!/^[\p{Mark}\p{Cf}]+$/u.test(segment)) width += 1;
  }
  return width;
}
