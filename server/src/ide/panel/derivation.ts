// One page of the derivation of a program in the paper's language, or else of the outline of the code at the cursor.

import { proofViewOf } from "../../explain/proof-view";
import type { Command, Derivation, Inference } from "../../proof/derivation";
import { derive } from "../../proof/derive";
import { outlineOf } from "../../proof/outline";
import type { OutlineLine } from "../../proof/proof";
import { resourcesText } from "../../proof/wording";
import type { Program, Unit } from "../../resolve/program";
import { isError } from "../../syntax/problem";
import type { Span } from "../../syntax/source-file";
import { problemsSoFar } from "../analysis";
import { rangeIn } from "../diagnostics";
import type { Describe } from "../state-hover";
import { inlineProcedureOf, vantagesOf } from "../vantages";
import { cursorOf } from "./cursor";
import type { DerivationModel, InferenceRow, Judgement, OutlineRow, Page } from "./model";
import { innermostAt, pageOf, ROWS_PER_PAGE } from "./paging";
import { headingOf, quoteUnit } from "./quotes";
import { firstDiagnostics, type Scene } from "./scene";

/** With two assertions beside it, a longer command would not fit on a line. Its source is one click away. */
const MAX_COMMAND_LENGTH = 36;

interface Placed {
  readonly inference: Inference;
  readonly depth: number;
  readonly span: Span;
}

interface Tree {
  readonly derivation: Derivation;
  readonly commands: readonly string[];
  readonly rows: readonly Placed[];
}

// Both are kept for as long as their version of the text, so that a move of the cursor costs only a page.
const trees = new WeakMap<Program, Tree | undefined>();
const longOutlines = new WeakMap<Program, { readonly unit: Unit; readonly lines: readonly OutlineLine[] }>();

export async function derivationModelOf(scene: Scene, describe: Describe): Promise<DerivationModel> {
  const { program, verifier } = scene;
  const { unit: atCursor, offset } = cursorOf(scene);
  // An inline procedure has no proof of its own, so that of a caller stands for it.
  const home = atCursor && inlineProcedureOf(atCursor) ? vantagesOf(program, atCursor)[0]?.checked : atCursor;
  const unit = [home, program.main, ...program.units].find((candidate) => candidate && isCode(candidate));
  const heading = unit && headingOf(unit);
  const problems = problemsSoFar(program, verifier).filter(isError);
  const proof = unit && verifier.known(unit)?.verified && proofViewOf(unit);
  if (!unit || !heading || !proof) {
    const pending = unit?.health === "whole" && !verifier.known(unit);
    const reason = pending ? "checking" : unit || problems.length > 0 ? "failed" : "empty";
    return { view: "derivation", proof: { kind: "none", reason }, problems: firstDiagnostics(scene, problems) };
  }

  const whole = problems.length === 0 && program.units.every((other) => verifier.known(other)?.verified);
  const tree = whole && unit.kind === "main" ? treeOf(program) : undefined;
  if (tree)
    return { view: "derivation", proof: { kind: "tree", inferences: treePage(scene, tree, offset) }, problems: [] };

  // The solver is asked about each state only if there are few.
  const long = proof.steps.length > ROWS_PER_PAGE;
  const procedure = unit.kind === "declaration" && unit.declaration.kind === "proc" ? unit.declaration : undefined;
  const known = longOutlines.get(program);
  const { lines } =
    known?.unit === unit
      ? known
      : await outlineOf(program, procedure, proof, async (state) => (long ? state.view() : describe(state)));
  if (long) longOutlines.set(program, { unit, lines });
  const page = outlinePage(scene, lines, program.span(heading), offset);
  return {
    view: "derivation",
    proof: { kind: "outline", unit: quoteUnit(scene, unit, heading), lines: page },
    problems: [],
  };
}

function isCode(unit: Unit): boolean {
  if (unit.kind === "main") return unit.statements.length > 0;
  const { declaration } = unit;
  return (
    (declaration.kind === "proc" && !declaration.inline) ||
    (declaration.kind === "brokenDeclaration" && declaration.keyword === "proc")
  );
}

function outlinePage(scene: Scene, lines: readonly OutlineLine[], heading: Span, offset: number): Page<OutlineRow> {
  // A state or a brace has no source of its own. It leads to the end of the statement before it at its depth.
  const latest: Span[] = [];
  const placed = lines.map((line) => {
    if (line.span) latest.splice(line.depth, latest.length, line.span);
    const own = latest[line.depth];
    const end = own && { start: own.end, end: own.end };
    return { line, span: line.span ?? end ?? latest.at(-1) ?? heading };
  });
  const current = innermostAt(lines, offset, (line) => line.span);
  return pageOf(placed, current, scene.page, ({ line: { kind, depth, text, rule }, span }) => ({
    kind,
    depth,
    text,
    rule,
    range: rangeIn(scene.lines, span),
  }));
}

function treePage(scene: Scene, { derivation, commands, rows }: Tree, offset: number): Page<InferenceRow> {
  const judgementOf = ({ pre, command, post }: Inference): Judgement => ({
    pre: resourcesText(pre),
    command: command === null ? undefined : commands[command],
    post: resourcesText(post),
  });
  // Several rules are about one statement. The cursor is at its own, and not at one that frames or shifts it.
  const current = innermostAt(rows, offset, ({ inference: { rule }, span }) =>
    rule === "PR-Frame" || rule === "PR-ViewShift" || rule === "VS-Trans" || rule === "VS-SemImp" ? undefined : span,
  );
  return pageOf(rows, current, scene.page, ({ inference, depth, span }) => ({
    ...judgementOf(inference),
    rule: inference.rule,
    depth,
    premises: inference.premises.flatMap((index) => derivation.inferences[index] ?? []).map(judgementOf),
    range: rangeIn(scene.lines, span),
  }));
}

function treeOf(program: Program): Tree | undefined {
  if (!trees.has(program)) {
    const { derivation, sources } = derive(program);
    const whole = { start: 0, end: program.file.text.length };
    trees.set(
      program,
      derivation && { derivation, commands: shortTexts(derivation), rows: fromTheRoot(derivation, sources, whole) },
    );
  }
  return trees.get(program);
}

function fromTheRoot({ inferences }: Derivation, sources: readonly (Span | undefined)[], whole: Span): Placed[] {
  const rows: Placed[] = [];
  const pending = [{ index: inferences.length - 1, depth: 0, span: whole }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const inference = inferences[next.index];
    if (!inference) continue;
    const span = sources[next.index] ?? next.span;
    rows.push({ inference, depth: next.depth, span });
    for (const index of inference.premises.toReversed()) {
      const chained =
        inferences[index]?.rule === inference.rule && (inference.rule === "PR-Seq" || inference.rule === "VS-Trans");
      pending.push({ index, depth: next.depth + (chained ? 0 : 1), span });
    }
  }
  return rows;
}

function shortTexts({ commands }: Derivation): string[] {
  const texts: string[] = [];
  for (const command of commands) texts.push(shortText(command, commands, texts));
  return texts;
}

function shortText(command: Command, commands: readonly Command[], texts: readonly string[]): string {
  const fitting = (text: string, otherwise: string): string => (text.length <= MAX_COMMAND_LENGTH ? text : otherwise);
  if (command.kind === "seq")
    return fitting(`${texts[command.first]}; ${texts[command.second]}`, `${texts[command.first]}; …`);
  if (command.kind !== "fork") return command.kind === "exit" ? "exit" : "loop skip";
  const body = texts[command.body];
  return fitting(commands[command.body]?.kind === "seq" ? `fork (${body})` : `fork ${body}`, "fork (…)");
}
