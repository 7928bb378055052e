// Where a new clause or a new part of an assertion goes. In the edits, `\n` stands for the file's line end.

import type { SourceFile, TextEdit } from "../syntax/source-file";
import type { Assertion, Await, Clause, For, Loop, Procedure } from "../syntax/tree";
import { textOf } from "../syntax/walk";
import { endOfLine, hasLineBreak, indentAt, indentUnitOf, past, spacesBefore, startsLine } from "./layout";

export type ClauseOwner = Procedure | Loop | For | Await;

const CLAUSE_ORDER = ["requires", "ensures", "invariant", "decreases", "waits"];

/** Whatever matches none of these comes last, after the permissions that it may read. */
const PART_ORDER = [/^obs\b/, /^rest\b/, /^credits?\b(?!\()|^credits\(/, /^credit\(/, /^own\b/];

export function insertionAt(offset: number, text: string): TextEdit {
  return { span: { start: offset, end: offset }, text };
}

export function clausesOf(owner: ClauseOwner): readonly Clause[] {
  if (owner.kind !== "await") return owner.clauses;
  return owner.waits ? [owner.waits] : [];
}

export function clauseEdits(file: SourceFile, owner: ClauseOwner, clauses: readonly string[]): readonly TextEdit[] {
  const { text } = file;
  const existing = clausesOf(owner);
  const whole = file.span(owner);
  const ownLine = existing.find((clause) => startsLine(text, file.span(clause).start));
  const opensContract = owner.kind === "proc" && existing.length === 0 && hasLineBreak(text, whole);
  const outer = indentAt(text, whole.start);
  const lineIndent = ownLine ? indentAt(text, file.span(ownLine).start) : outer + indentUnitOf(text);
  const onLines = ownLine !== undefined || opensContract;
  const edits = clauses
    .toSorted((a, b) => clauseRank(a) - clauseRank(b))
    .map((clause) => {
      const previous = existing.findLast((other) => clauseRank(textOf(other)) <= clauseRank(clause));
      const end = previous ? file.span(previous).end : headingEnd(file, owner);
      if (!onLines) return insertionAt(end, ` ${clause}`);
      return insertionAt(endOfLine(text, end) ?? end, `\n${lineIndent}${clause}`);
    });
  if (!opensContract) return edits;
  const brace = file.span(owner.body).start;
  if (startsLine(text, brace)) return edits;
  return [...edits, { span: { start: spacesBefore(text, brace), end: brace }, text: `\n${outer}` }];
}

function clauseRank(clause: string): number {
  return CLAUSE_ORDER.findIndex((keyword) => clause.startsWith(keyword));
}

function headingEnd(file: SourceFile, owner: ClauseOwner): number {
  if (owner.kind === "proc") {
    const last = file.span(owner.result ?? owner.parameters.at(-1) ?? owner.name).end;
    return past(file.text, past(file.text, last, "("), ")");
  }
  const last = owner.kind === "for" ? owner.high : owner.condition;
  return last ? file.span(last).end : file.span(owner).start + "loop".length;
}

/** The text of an assertion with these parts, in the usual order. */
export function joinParts(parts: readonly string[]): string {
  const sorted = parts.toSorted((a, b) => partRank(a) - partRank(b));
  const facts = sorted.filter(isFact);
  const resources = sorted.filter((part) => !isFact(part));
  const claim = facts.length > 1 ? [facts.map(asConjunct).join(" && ")] : facts;
  return [...resources, ...claim].join(" * ") || "True";
}

export function partEdits(file: SourceFile, assertion: Assertion, parts: readonly string[]): readonly TextEdit[] {
  const whole = file.span(assertion);
  if (textOf(assertion) === "True") return [{ span: whole, text: joinParts(parts) }];
  const facts = parts.filter(isFact);
  const edits = parts
    .filter((part) => !isFact(part))
    .toSorted((a, b) => partRank(a) - partRank(b))
    .map((part) => {
      const earliest = assertion.parts.findLastIndex((other) => reads(part, textOf(other))) + 1;
      const belongsAfter = (other: string): boolean => partRank(other) > partRank(part) || reads(other, part);
      const later = assertion.parts
        .slice(earliest)
        .find((other) => belongsAfter(textOf(other)) && !(earliest > 0 && other.kind === "own"));
      return later ? insertionAt(file.span(later).start, `${part} * `) : insertionAt(whole.end, ` * ${part}`);
    });
  const last = assertion.parts.at(-1);
  if (facts.length === 0) return edits;
  if (last?.kind !== "fact") return [...edits, insertionAt(whole.end, ` * ${joinParts(facts)}`)];
  const joined = [textOf(last).replace(/\r\n?/g, "\n"), ...facts].map(asConjunct).join(" && ");
  return [...edits, { span: file.span(last), text: joined }];
}

/** A permission must stand before a count, an index or a fact that reads its variable. */
function reads(part: string, permission: string): boolean {
  const variable = /^own\(([\p{L}\p{N}_]+)/u.exec(permission)?.[1];
  const words = part.replace(/^own\([\p{L}\p{N}_]+/u, "").split(/[^\p{L}\p{N}_]+/u);
  return variable !== undefined && words.includes(variable);
}

function partRank(part: string): number {
  const rank = PART_ORDER.findIndex((pattern) => pattern.test(part));
  return rank < 0 ? PART_ORDER.length : rank;
}

function isFact(part: string): boolean {
  return !/\b(?:obs|rest|credits?|own|holds|True|False)\b/.test(part);
}

/** In parentheses if it has, outside any, an operator that binds more loosely than `&&`. */
function asConjunct(fact: string): string {
  let outside = fact;
  while (/\([^()]*\)/.test(outside)) outside = outside.replace(/\([^()]*\)/g, "");
  return /\|\||==>|\?|\b(?:forall|exists)\b/.test(outside) ? `(${fact})` : fact;
}
