// What the proof holds at a statement or a contract.

import { proofViewOf } from "../explain/proof-view";
import type { Awaitable, LazyState, StateView, StepView } from "../explain/views";
import type { Program } from "../resolve/program";
import { pathAt } from "../syntax/locate";
import type { Span } from "../syntax/source-file";
import type { Node, Statement } from "../syntax/tree";
import { childrenOf } from "../syntax/walk";
import type { Paragraph } from "./paragraph";

/** A hover is read at a glance; the proof panel has the whole list. */
const MAX_LISTED = 12;

export interface StateHover {
  readonly span: Span;
  readonly paragraphs: readonly Paragraph[];
  /** The statement has an error of its own, so no rule applied. */
  readonly isFaulty?: boolean;
}

/** Puts a state in words, with the solver's help or without. */
export type Describe = (state: LazyState) => StateView | Promise<StateView>;

export async function stateHover(
  program: Program,
  offset: number,
  describe: Describe,
): Promise<StateHover | undefined> {
  const path = pathAt(program.file, offset);
  const [outermost, clause] = path;
  const proof = outermost && proofViewOf(program.unitOf(outermost));
  if (!proof || isBetweenStatements(path.at(-1), program, offset)) return undefined;
  const told = new Set<string>();
  const state = async (label: string | undefined, lazy: LazyState | undefined): Promise<Paragraph[]> =>
    label && lazy ? stateParagraphs(label, await describe(lazy), told) : [];

  const node = path.findLast((candidate) => proof.stepAt(candidate));
  const step = node && proof.stepAt(node);
  if (step && program.unitOf(step.statement).faulty.has(step.statement)) {
    const paragraphs = await state("Before", step.before);
    return { span: headOf(step.statement, program, offset), paragraphs, isFaulty: true };
  }
  if (step) {
    const paragraphs: Paragraph[] = [
      ...(await state("Before", step.before)),
      ...(await state(innerLabel(step.statement), step.inner)),
      ...(await state("After", step.after)),
      ...ruleParagraphs(step),
    ];
    return { span: headOf(step.statement, program, offset), paragraphs };
  }
  if (outermost.kind !== "proc") return undefined;
  const paragraphs = [
    ...(clause?.kind === "ensures" ? [] : await state("At the start", proof.start)),
    ...(clause?.kind === "requires" ? [] : await state("At the end", proof.end)),
  ];
  return { span: headOf(clause && clause.kind !== "block" ? clause : outermost, program, offset), paragraphs };
}

/** In a comment, a space or a `;` directly inside brackets. */
function isBetweenStatements(innermost: Node | undefined, program: Program, offset: number): boolean {
  if (innermost?.kind !== "block" && innermost?.kind !== "group") return false;
  const { start, end } = program.span(innermost);
  return start < offset && offset < end - 1;
}

/** The part before any body, so that a hover does not light up many lines; else the bracket under the pointer. */
function headOf(node: Node, program: Program, offset: number): Span {
  const whole = program.span(node);
  const body = childrenOf(node.kind === "if" ? (node.arms[0] ?? node) : node).find(
    (child) => child.kind === "block" || child.kind === "group",
  );
  const end = body
    ? whole.start + program.file.text.slice(whole.start, program.span(body).start).trimEnd().length
    : whole.end;
  return offset <= end ? { start: whole.start, end } : { start: offset, end: Math.min(offset + 1, whole.end) };
}

function innerLabel(statement: Statement): string | undefined {
  if (statement.kind === "fork" || statement.kind === "forkCall") return "The child starts with";
  return statement.kind === "await" && !statement.body ? undefined : "The body starts with";
}

/** `told` has what the states above this one have said of levels and met signals, which is not said again. */
function stateParagraphs(label: string, view: StateView, told: Set<string>): Paragraph[] {
  const sentence = (opening: string, items: readonly string[]): string[] => {
    const news = items.filter((item) => !told.has(item));
    for (const item of news) told.add(item);
    return news.length > 0 ? [`${opening} ${listed(news)}.`] : [];
  };
  const remarks = [
    ...sentence("Owes", view.owes.filter(({ met, level }) => !met && level !== undefined).map(withLevel)),
    ...sentence(
      "Already met:",
      view.owes.filter(({ met }) => met).map(({ text }) => `\`${text}\``),
    ),
  ];
  const paragraphs: Paragraph[] = [
    { kind: "prose", label, text: view.unreachable ? "(no run comes here)" : undefined },
    { kind: "code", text: view.assertion },
  ];
  return remarks.length > 0 ? [...paragraphs, { kind: "prose", text: remarks.join(" ") }] : paragraphs;
}

function ruleParagraphs({ rule, explanation, waits }: StepView): Paragraph[] {
  const waiting = waits.length > 0 && rule !== "PR-Loop" ? ` It waits for ${listed(waits.map(withLevel))}.` : "";
  return [{ kind: "prose", label: `${rule}:`, text: explanation + waiting }];
}

function withLevel({ text, level }: Awaitable): string {
  return level === undefined ? `\`${text}\`` : `\`${text}\` at level \`${level}\``;
}

function listed(items: readonly string[]): string {
  const more = items.length > MAX_LISTED ? [`and ${items.length - MAX_LISTED} more`] : [];
  return [...items.slice(0, MAX_LISTED), ...more].join(", ");
}
