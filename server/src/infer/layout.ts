// The last touches to a proof: what its ghost code has left behind goes, and long lines are broken as in the examples.

import { hasLineBreak, indentAt, indentUnitOf, past, spacesBefore } from "../edit/layout";
import type { Attempts } from "../fixes/attempt";
import { nodesIn } from "../fixes/footprint";
import type { Program } from "../resolve/program";
import type { Report } from "../solver/report";
import { format } from "../syntax/format";
import { lineEndOf } from "../syntax/lines";
import { parse } from "../syntax/parse";
import { applyEdits, type SourceFile, type TextEdit } from "../syntax/source-file";
import type { Node } from "../syntax/tree";

const MAX_LINE_LENGTH = 100;

/** A file that was formatted stays so. `parameter` names the new ghost parameters. It is as it was if the checker objects. */
export async function tidied(attempts: Attempts, report: Report, parameter?: string): Promise<Report> {
  const { file } = attempts.original.program;
  const { program } = report;
  const cleaned = parse(
    applyEdits(program.file.text, leftoversIn(program, attempts.original.program, parameter)),
    program.file,
  );
  const broken = textWithShortLines(cleaned, file.text);
  const text = format(file) === file.text ? (format(parse(broken, cleaned)) ?? broken) : broken;
  const neat = await attempts.check(text, program);
  return neat && (neat.verified || !report.verified) ? neat : report;
}

/** Empty `else` blocks that the user did not write, and ghost parameters that are only passed on. */
function leftoversIn({ file, globals }: Program, original: Program, parameter: string | undefined): TextEdit[] {
  const real = (program: Pick<Program, "file">) => nodesIn(program.file.nodes, "if").filter(({ ghost }) => !ghost);
  const before = real(original);
  const blocks = real({ file }).flatMap(({ arms, otherwise }, at) => {
    const last = arms.at(-1);
    const isEmpty = last && otherwise?.statements.length === 0 && !before[at]?.otherwise;
    return isEmpty ? { start: file.span(last).end, end: file.span(otherwise).end } : [];
  });
  const given = nodesIn(file.nodes, "proc").filter(
    ({ parameters }) => parameter && parameters.at(-1)?.name.text === parameter,
  );
  const calls = (root: readonly Node[], to: readonly Node[]) =>
    nodesIn(root, "call").filter(({ callee }) => to.some((it) => it === globals.get(callee.text)));
  let idle = given;
  for (let count = 0; count <= given.length; count++) {
    idle = idle.filter(
      (it) => nodesIn([it], "name").filter(({ text }) => text === parameter).length === 1 + calls([it], idle).length,
    );
  }
  const lists = [...idle.map(({ parameters }) => parameters), ...calls(file.nodes, idle).map(({ args }) => args)];
  const lasts = lists.flatMap((list: readonly Node[]) => {
    const [last, previous] = [list.at(-1), list.at(-2)];
    return last ? { start: previous ? file.span(previous).end : file.span(last).start, end: file.span(last).end } : [];
  });
  return [...blocks, ...lasts].map((span) => ({ span, text: "" })).sort((a, b) => a.span.start - b.span.start);
}

/** A line that stands in `original` as it is stays as it is. */
function textWithShortLines(file: SourceFile, original: string): string {
  const { text } = file;
  const edits = nodesIn(file.nodes, "loop", "for", "invariant", "mutex").flatMap((node) => {
    const { start } = file.span(node);
    const heading = { start, end: "body" in node ? file.span(node.body).start : file.span(node).end };
    const indent = indentAt(text, start);
    const tooLong = indent.length + heading.end - start > MAX_LINE_LENGTH;
    if (!tooLong || hasLineBreak(text, heading) || original.includes(text.slice(start, heading.end))) return [];
    const breakBefore = (offset: number, more: string): TextEdit => ({
      span: { start: spacesBefore(text, offset), end: offset },
      text: lineEndOf(text) + indent + more,
    });
    if ("body" in node) {
      const clauses = node.clauses.map((clause) => breakBefore(file.span(clause).start, indentUnitOf(text)));
      return [...clauses, breakBefore(heading.end, "")];
    }
    const parts = (node.kind === "mutex" ? node.invariant : node.assertion)?.parts ?? [];
    return starsToBreakAt(file, parts, start).map((star) => breakBefore(star, indentUnitOf(text)));
  });
  return applyEdits(text, edits);
}

function starsToBreakAt(file: SourceFile, parts: readonly Node[], start: number): readonly number[] {
  const stars: number[] = [];
  parts.forEach((part, at) => {
    const previous = parts[at - 1];
    const overflows = file.span(part).end - (stars.at(-1) ?? start) > MAX_LINE_LENGTH;
    if (previous && overflows) stars.push(past(file.text, file.span(previous).end, "*") - 1);
  });
  return stars;
}
