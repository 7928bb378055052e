// What the proof holds at a statement or a contract: what is owed and what changed, in a few lines.

import { namesInHeading } from "../explain/proof-view";
import { UNSAID } from "../explain/resource-text";
import { assertionOf } from "../explain/state-view";
import type { Awaitable, LazyState, StateView, StepView } from "../explain/views";
import type { Program } from "../resolve/program";
import type { Lines } from "../syntax/lines";
import { pathAt } from "../syntax/locate";
import { isError, type Problem } from "../syntax/problem";
import type { Span } from "../syntax/source-file";
import { tokensOf } from "../syntax/tokens";
import type { Node, Place, Statement } from "../syntax/tree";
import { childrenOf } from "../syntax/walk";
import type { Paragraph } from "./paragraph";
import { arisesAt, type Vantage, vantagesOf } from "./vantages";

// A hover is read at a glance. The proof panel has the rest.
const MAX_STATE_LENGTH = 72;
const MAX_LISTED = 3;
const MAX_CALLS = 2;

export interface StateHover {
  readonly span: Span;
  readonly paragraphs: readonly Paragraph[];
  /** `faulty`: the statement has an error of its own, so no rule applied. `failed`: its rule does not hold. */
  readonly standing: "fine" | "faulty" | "failed";
}

/** Puts a state in words, with the solver's help or without. */
export type Describe = (state: LazyState) => StateView | Promise<StateView>;

export interface HoverScene {
  readonly program: Program;
  readonly lines: Lines;
  /** As far as they are known. */
  readonly problems: readonly Problem[];
  readonly describe: Describe;
}

export async function stateHover(scene: HoverScene, offset: number): Promise<StateHover | undefined> {
  const { program, problems } = scene;
  const path = pathAt(program.file, offset);
  const [outermost, clause] = path;
  if (!outermost || isBetweenStatements(path.at(-1), program, offset)) return undefined;
  const vantages = vantagesOf(program, program.unitOf(outermost), problems);
  const [first] = vantages;
  if (!first) return undefined;
  const node = path.findLast((candidate) => first.proof.stepAt(candidate));
  const step = node && first.proof.stepAt(node);
  if (!step && outermost.kind !== "proc") return undefined;

  const fails = problems.some((problem) => problem.node === node && isError(problem) && arisesAt(problem, first.calls));
  const standing = step && first.checked.faulty.has(step.statement) ? "faulty" : step && fails ? "failed" : "fine";
  const shown = vantages.slice(0, standing === "fine" ? MAX_CALLS : 1);
  const paragraphs: Paragraph[] = [];
  for (const vantage of shown) {
    const here = node && vantage.proof.stepAt(node);
    paragraphs.push(...callParagraphs(scene, vantage));
    if (here) paragraphs.push(...(await stepParagraphs(scene, here, standing === "fine")));
    else if (!node) paragraphs.push(...(await contractParagraphs(scene, vantage, clause)));
  }
  const unshown = vantages.length - shown.length;
  if (unshown > 0)
    paragraphs.push({ kind: "prose", text: `And at ${unshown} more ${unshown === 1 ? "call" : "calls"}.` });
  if (step && standing !== "faulty") paragraphs.push(ruleParagraph(step, standing === "fine"));
  const head = node ?? (clause && clause.kind !== "block" ? clause : outermost);
  return { span: headOf(head, program, offset), paragraphs, standing };
}

function callParagraphs(scene: HoverScene, { calls }: Vantage): Paragraph[] {
  const places = calls.toReversed().map((call) => `on line ${lineOf(scene, call)}`);
  return calls.length > 0 ? [{ kind: "prose", label: `At the call ${places.join(", from the one ")}:` }] : [];
}

/** Beside an error there is room for little, as the editor's quick fixes come below the hover. */
async function stepParagraphs(scene: HoverScene, step: StepView, isFine: boolean): Promise<Paragraph[]> {
  const names = namesInHeading(step.statement);
  const before = await scene.describe(step.before);
  const after = isFine ? await scene.describe(step.after) : before;
  const label = isFine && innerLabel(step.statement);
  const inner = label && step.inner && (await scene.describe(step.inner));
  const [was, is] = [briefOf(before, after.unreachable ? before : after, names), briefOf(after, before, names)];
  if (!isFine) return [stateParagraph("Before", was)];
  const middle = inner ? briefOf(inner, before, names) : undefined;
  const between =
    label &&
    inner &&
    middle &&
    (step.rule === "PR-Fork" ||
      inner.owes.map(({ text }) => text).join() !== before.owes.map(({ text }) => text).join())
      ? [stateParagraph(label, middle)]
      : [];
  const states =
    was.text === is.text
      ? [stateParagraph("Before and after", was), ...between]
      : [stateParagraph("Before", was), ...between, stateParagraph("After", is)];
  return [...states, ...remarks(scene, [before, after], [was, is], step)];
}

async function contractParagraphs(scene: HoverScene, { proof }: Vantage, clause?: Node): Promise<Paragraph[]> {
  const ends = [
    ...(clause?.kind === "ensures" ? [] : [["At the start", await scene.describe(proof.start)] as const]),
    ...(clause?.kind === "requires" ? [] : [["At the end", await scene.describe(proof.end)] as const]),
  ];
  const briefs = ends.map(([label, view]) => ({ label, view, ...briefOf(view, undefined, new Set()) }));
  const views = briefs.map(({ view }) => view);
  return [...briefs.map((brief) => stateParagraph(brief.label, brief)), ...remarks(scene, views, briefs)];
}

interface Brief {
  readonly text: string;
  /** It leaves out a resource, or a fact that changed. */
  readonly isCut: boolean;
}

/** What is owed, and as much as fits: what its neighbour lacks, then the other resources, then facts about the `names`. */
function briefOf(view: StateView, neighbour: StateView | undefined, names: ReadonlySet<string>): Brief {
  if (view.unreachable) return { text: "False", isCut: false };
  const { owes, credits, permissions, facts } = view;
  const only = (kept: readonly string[]): string => {
    const among = (list: readonly string[]): string[] => list.filter((part) => kept.includes(part));
    return assertionOf({ owes, credits: among(credits), permissions: among(permissions), facts: among(facts) });
  };
  const old = new Set(neighbour && [...neighbour.credits, ...neighbour.permissions, ...neighbour.facts]);
  const news = [...credits, ...permissions, ...facts].filter((part) => !old.has(part));
  const wanted = [...new Set([...news, ...credits, ...permissions])];
  const relevant = facts.filter((fact) => old.has(fact) && tokensOf(fact).some(({ text }) => names.has(text)));
  const kept: string[] = [];
  for (const part of [...wanted, ...relevant]) {
    if (!part.includes(UNSAID) && only([...kept, part]).length <= MAX_STATE_LENGTH) kept.push(part);
  }
  return { text: only(kept), isCut: wanted.some((part) => !kept.includes(part)) };
}

function stateParagraph(label: string, { text }: Brief): Paragraph {
  return { kind: "prose", label, text: `\`${text}\`${text === "False" ? ": by this proof, no run comes here" : ""}` };
}

/** The levels of what is owed in any of the states, where each was taken on, and what is met. */
function remarks(
  scene: HoverScene,
  views: readonly StateView[],
  briefs: readonly Brief[],
  step?: StepView,
): Paragraph[] {
  const last = views.findLast((view) => !view.unreachable);
  const side = last === views[0] ? "before" : "after";
  const owed = (last?.owes ?? []).filter(({ met, level }) => !met && level !== undefined);
  const withOrigin = (item: Awaitable): string => {
    const taker = step?.takenOnAt(item.name, side);
    const since = !taker ? "" : taker === step?.statement ? ", from here on" : `, since line ${lineOf(scene, taker)}`;
    return withLevel({ ...item, text: item.text.split(/ (?:times|if) /)[0] ?? item.text }) + since;
  };
  const met = (last?.owes ?? [])
    .filter(({ met, text }) => met && !text.includes(UNSAID))
    .map(({ text }) => `\`${text}\``);
  const sentences = [
    ...(owed.length > 0 ? [`Owes ${firstFew(owed, withOrigin)}.`] : []),
    ...(met.length > 0 ? [`Already met: ${firstFew(met, String)}.`] : []),
    ...(briefs.some(({ text }) => text.includes(UNSAID))
      ? [`\`${UNSAID}\` stands for what the variables in sight cannot say.`]
      : []),
    ...(briefs.some(({ isCut }) => isCut) ? ["The panel has the rest."] : []),
  ];
  return sentences.length > 0 ? [{ kind: "prose", text: sentences.join(" ") }] : [];
}

function ruleParagraph({ rule, explanation, waits }: StepView, isFine: boolean): Paragraph {
  const isExplained = waits.length === 0 || (isFine && rule === "PR-Loop");
  return {
    kind: "prose",
    label: `${rule}:`,
    text: isExplained ? explanation : `It waits for ${firstFew(waits, withLevel)}.`,
  };
}

function withLevel({ text, level, levelFor }: Awaitable): string {
  return level === undefined
    ? `\`${text}\``
    : `\`${text}\` at level \`${level}\`${levelFor ? ` for \`${levelFor}\`` : ""}`;
}

function firstFew<Item>(items: readonly Item[], textOf: (item: Item) => string): string {
  const more = items.length > MAX_LISTED ? [`and ${items.length - MAX_LISTED} more`] : [];
  return [...items.slice(0, MAX_LISTED).map((item) => textOf(item)), ...more].join("; ");
}

function lineOf({ program, lines }: HoverScene, place: Place): number {
  return lines.positionAt(program.span(place).start).line + 1;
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
  const isLoop = statement.kind === "loop" || statement.kind === "for";
  return isLoop && statement.body.statements.length > 0 ? "The body starts with" : undefined;
}
