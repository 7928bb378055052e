// The resources after each statement that changes them, in the form of an outline step.

import { endOfLine, indentAt, past, skipTrivia } from "../edit/layout";
import { makesOneStep } from "../explain/proof-view";
import type { StepView } from "../explain/views";
import type { Program, Unit } from "../resolve/program";
import { lineEndOf } from "../syntax/lines";
import type { Span, TextEdit } from "../syntax/source-file";
import type { Node, Statement } from "../syntax/tree";
import { childrenOf, textOf } from "../syntax/walk";
import { inlineProcedureOf, type Vantage, vantagesOf } from "./vantages";

/** Editors ask for a few screens at a time. One that asks for a whole huge file must not hold up its diagnostics. */
const MAX_HINTS = 1_000;

export interface StateHint {
  readonly offset: number;
  /** Such as `{ obs(1) * credit }`. */
  readonly label: string;
  /** The whole state, facts too. */
  readonly assertion: string;
  /** Writes the label into the text; missing where no outline step may stand. */
  readonly insertion: TextEdit | undefined;
}

/** `pause` is awaited before each statement, as putting a state in words takes long in a hard proof. */
export async function stateHints(program: Program, window: Span, pause: () => Promise<void>): Promise<StateHint[]> {
  const hints: StateHint[] = [];
  const lineEnd = lineEndOf(program.file.text);
  const isShown = (node: Node): boolean => {
    const { start, end } = program.span(node);
    return start <= window.end && window.start <= end + ";".length;
  };
  const known = new Map<Unit, readonly Vantage[]>();
  /** In an inline procedure, only what holds at every call. */
  const hintAt = (node: Node, unit: Unit, mayInsert: boolean): StateHint | undefined => {
    const vantages = known.get(unit) ?? vantagesOf(program, unit);
    known.set(unit, vantages);
    const isInline = inlineProcedureOf(unit) !== undefined;
    const [first, ...others] = vantages.map(({ proof, checked }) => {
      const step = proof.stepAt(node);
      return step && !checked.faulty.has(step.statement)
        ? hintAfter(step, program, mayInsert && !isInline, lineEnd)
        : undefined;
    });
    if (!first || others.some((other) => other?.label !== first.label)) return undefined;
    return others.length > 0 ? { ...first, assertion: first.label.slice("{ ".length, -" }".length) } : first;
  };
  const statements: Parameters<typeof hintAt>[] = [];
  const walk = (nodes: readonly Node[], unit: Unit, isList: boolean, isOneStep: boolean): void => {
    for (const node of nodes) {
      if (!isShown(node)) continue;
      walk(childrenOf(node), unit, node.kind === "block" || node.kind === "group", isOneStep || makesOneStep(node));
      // The bare body of a fork ends where the fork does, and the state that is shown there is the parent's.
      if (isList) statements.push([node, unit, !isOneStep]);
    }
  };
  for (const unit of program.units) {
    if (unit.kind === "main") walk(unit.statements, unit, true, false);
    else if (unit.declaration.kind === "proc") walk([unit.declaration], unit, false, false);
  }
  for (const statement of statements) {
    if (hints.length >= MAX_HINTS) break;
    await pause();
    const hint = hintAt(...statement);
    if (hint && window.start <= hint.offset && hint.offset <= window.end) hints.push(hint);
  }
  return hints.sort((a, b) => a.offset - b.offset);
}

function hintAfter(
  { statement, before, after, isJoined }: StepView,
  program: Program,
  mayInsert: boolean,
  lineEnd: string,
): StateHint | undefined {
  const { text } = program.file;
  const { start, end } = program.span(statement);
  const offset = past(text, end, ";");
  const outlineFollows = text.startsWith("{", skipTrivia(text, offset));
  if (outlineFollows || ["outline", "break", "continue", "return"].includes(statement.kind)) return undefined;
  const state = after.view();
  const [was, is] = [before.view().outline, state.outline];
  if (is === undefined || is === was) return undefined;

  const label = `{ ${is} }`;
  const terminator = offset === end && needsTerminator(statement) ? ";" : "";
  const lineStop = endOfLine(text, offset);
  const written =
    lineStop === undefined
      ? `${terminator} ${label}`
      : `${terminator}${text.slice(offset, lineStop)}${lineEnd}${indentAt(text, start)}${label}`;
  const insertion =
    mayInsert && !isJoined ? { span: { start: offset, end: lineStop ?? offset }, text: written } : undefined;
  return { offset, label, assertion: state.assertion, insertion };
}

function needsTerminator(statement: Statement): boolean {
  return !textOf(statement).endsWith("}");
}
