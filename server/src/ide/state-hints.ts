// The resources after each step that changes them, in the form of an outline step.

import { endOfLine, indentAt, past, skipTrivia } from "../edit/layout";
import { makesOneStep } from "../explain/proof-view";
import type { LazyState, ProofView, StepView } from "../explain/views";
import type { Program, Unit } from "../resolve/program";
import { lineEndOf } from "../syntax/lines";
import type { Span, TextEdit } from "../syntax/source-file";
import type { Node, Statement } from "../syntax/tree";
import { childrenOf, textOf } from "../syntax/walk";
import { hasNoProof } from "./unwritten";
import { inlineProcedureOf, type Vantage, vantagesOf } from "./vantages";

/** Editors ask for a few screens at a time. One that asks for a whole huge file must not hold up its diagnostics. */
const MAX_HINTS = 1_000;

/** VS Code cuts off a longer hint, by default. */
const MAX_LABEL_LENGTH = 43;

export interface StateHint {
  readonly offset: number;
  /** Such as `{ obs(1) * credit }`. A long one has what is owed and what is new, and `…` for the rest. */
  readonly label: string;
  /** The whole state, facts too. */
  readonly assertion: string;
  /** Writes all the resources into the text; missing where no outline step may stand. */
  readonly insertion: TextEdit | undefined;
}

/** A statement, and those before it in its list. */
interface Site {
  readonly unit: Unit;
  readonly list: readonly Node[];
  readonly index: number;
}

interface Change {
  readonly statement: Statement;
  readonly was: string | undefined;
  readonly is: string;
  readonly assertion: string;
}

/** `pause` is awaited before each statement, as putting a state in words takes long in a hard proof. */
export async function stateHints(program: Program, window: Span, pause: () => Promise<void>): Promise<StateHint[]> {
  const hints: StateHint[] = [];
  const known = new Map<Unit, readonly Vantage[]>();
  const lineEnd = lineEndOf(program.file.text);
  // To someone who has written no proof, `{ False }` reads as an error.
  const saysFalse = !hasNoProof(program);
  for (const site of sitesIn(program, window)) {
    if (hints.length >= MAX_HINTS) break;
    await pause();
    const { unit } = site;
    const vantages = known.get(unit) ?? vantagesOf(program, unit);
    known.set(unit, vantages);
    // In an inline procedure, only what holds at every call.
    const [change, ...others] = vantages.map((vantage) => changeAt(site, vantage));
    if (!change || others.some((other) => other?.is !== change.is) || (change.is === "False" && !saysFalse)) continue;
    const offset = endOf(change.statement, program);
    hints.push({
      offset,
      label: labelOf(change),
      assertion: others.length > 0 ? change.is : change.assertion,
      insertion: inlineProcedureOf(unit) ? undefined : insertionOf(change, offset, program, lineEnd),
    });
  }
  return hints.sort((a, b) => a.offset - b.offset);
}

/** The statements that end in the window, and after which an outline step could be written. */
function sitesIn(program: Program, window: Span): Site[] {
  const { text } = program.file;
  const sites: Site[] = [];
  const walk = (list: readonly Node[], unit: Unit, isList: boolean): void => {
    for (const [index, node] of list.entries()) {
      const offset = endOf(node, program);
      if (program.span(node).start > window.end || offset < window.start) continue;
      if (!makesOneStep(node)) walk(childrenOf(node), unit, node.kind === "block" || node.kind === "group");
      // The bare body of a fork ends where the fork does, and the state that is shown there is the parent's.
      if (!isList || offset > window.end || ["outline", "break", "continue", "return"].includes(node.kind)) continue;
      if (!text.startsWith("{", skipTrivia(text, offset))) sites.push({ unit, list, index });
    }
  };
  for (const unit of program.units) {
    if (unit.kind === "main") walk(unit.statements, unit, true);
    else if (unit.declaration.kind === "proc") walk([unit.declaration], unit, false);
  }
  return sites;
}

function endOf(node: Node, program: Program): number {
  return past(program.file.text, program.span(node).end, ";");
}

/** A step that ghost statements join has one hint, after the last of them. */
function changeAt(site: Site, { proof, checked }: Vantage): Change | undefined {
  const node = site.list[site.index];
  const step = node && proof.stepAt(node);
  if (!step || step.isJoined || checked.faulty.has(step.statement)) return undefined;
  const { outline: is, assertion } = step.after.view();
  const was = startOf(step, site, proof).view().outline;
  return is === undefined || is === was ? undefined : { statement: step.statement, was, is, assertion };
}

/** Where it can, the state after the step before, which is in words already. */
function startOf(last: StepView, { list, index }: Site, proof: ProofView): LazyState {
  let first = last;
  for (let position = index - 1; ; position--) {
    const node = list[position];
    const previous = node && proof.stepAt(node);
    if (!previous) return first.before;
    if (!previous.isJoined) return previous.after;
    first = previous;
  }
}

function labelOf({ was = "", is }: Change): string {
  const braced = (parts: readonly string[]): string => `{ ${parts.join(" * ")} }`;
  const [owed = "", ...rest] = partsOf(is);
  if (braced([is]).length <= MAX_LABEL_LENGTH) return braced([is]);
  const old = new Set(partsOf(was));
  const shown = [owed];
  for (const part of rest) {
    if (!old.has(part) && braced([...shown, part, "…"]).length <= MAX_LABEL_LENGTH) shown.push(part);
  }
  return braced(rest.length > 0 ? [...shown, "…"] : shown);
}

/** A `*` inside brackets is a product. */
function partsOf(outline: string): string[] {
  const parts: string[] = [];
  const depthOf = (text: string): number => text.split("(").length - text.split(")").length;
  for (const piece of outline.split(" * ")) {
    parts.push(depthOf(parts.at(-1) ?? "") > 0 ? `${parts.pop()} * ${piece}` : piece);
  }
  return parts;
}

function insertionOf({ statement, is }: Change, offset: number, program: Program, lineEnd: string): TextEdit {
  const { text } = program.file;
  const { start, end } = program.span(statement);
  const terminator = offset === end && !textOf(statement).endsWith("}") ? ";" : "";
  const lineStop = endOfLine(text, offset);
  const gap = lineStop === undefined ? " " : `${text.slice(offset, lineStop)}${lineEnd}${indentAt(text, start)}`;
  return { span: { start: offset, end: lineStop ?? offset }, text: `${terminator}${gap}{ ${is} }` };
}
