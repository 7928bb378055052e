// Rich text for a client, in which users' text stays text.

import { type MarkupContent, MarkupKind } from "vscode-languageserver";
import type { Paragraph } from "../../ide/paragraph";
import { LANGUAGE_ID } from "../protocol";

/** `formats` are those that the client takes, the one it likes best first. With none, it takes plain text. */
export function markupOf(paragraphs: readonly Paragraph[], formats: readonly MarkupKind[] | undefined): MarkupContent {
  const kind = formats?.[0] === MarkupKind.Markdown ? MarkupKind.Markdown : MarkupKind.PlainText;
  return { kind, value: paragraphs.map(kind === MarkupKind.Markdown ? toMarkdown : toPlainText).join("\n\n") };
}

function toPlainText(paragraph: Paragraph): string {
  if (paragraph.kind === "divider") return "---";
  if (paragraph.kind === "code") return paragraph.text;
  return [paragraph.label, paragraph.text].filter(Boolean).join(" ");
}

function toMarkdown(paragraph: Paragraph): string {
  if (paragraph.kind === "divider") return "---";
  if (paragraph.kind === "code") return fenced(paragraph.text);
  const { label, text } = paragraph;
  return [label && `**${escaped(label)}**`, text && withCodeSpans(text)].filter(Boolean).join(" ");
}

/** The fence is longer than any run of backticks inside it. */
function fenced(code: string): string {
  const longestRun = (code.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2);
  const fence = "`".repeat(longestRun + 1);
  return `${fence}${LANGUAGE_ID}\n${code}\n${fence}`;
}

/** Keeps `code` spans that stand apart on one line, and escapes all else. */
function withCodeSpans(text: string): string {
  const pieces = text
    .trim()
    .replace(/[ \t]*(\r\n?|\n)[ \t]*/g, "\n")
    .split(/((?<!`)`[^`\n]+`(?!`))/);
  return pieces.map((piece, index) => (index % 2 === 1 ? piece : escaped(piece))).join("");
}

/** What is markup anywhere, what is markup at the start of a line, and what would become a link or an icon. */
function escaped(text: string): string {
  return text.replace(/[\\`*_[\]<>&|~#$@]|^[-+=]|(?<=^\d+)[.)]|:(?=\/\/)|(?<=www)\./gim, "\\$&");
}
