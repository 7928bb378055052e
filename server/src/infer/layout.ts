// The last touches to a proof: what its ghost code has left behind goes, and long lines are broken as in the examples.

import { hasLineBreak, indentAt, indentUnitOf, past, spacesBefore } from "../edit/layout";
import type { Attempts } from "../fixes/attempt";
import { nodesIn } from "../fixes/footprint";
import type { Report } from "../solver/report";
import { format } from "../syntax/format";
import { lineEndOf } from "../syntax/lines";
import { parse } from "../syntax/parse";
import { applyEdits, type SourceFile, type TextEdit } from "../syntax/source-file";
import type { Call, Node, Part, Procedure } from "../syntax/tree";

const MAX_LINE_LENGTH = 100;

/** A file that was formatted stays so. `parameters` name the new ghost parameters. It is as it was if the checker objects. */
export async function tidied(attempts: Attempts, report: Report, parameters: readonly string[] = []): Promise<Report> {
  const { file } = attempts.original.program;
  const { program } = report;
  const edited = (old: SourceFile, edits: readonly TextEdit[]): SourceFile => parse(applyEdits(old.text, edits), old);
  const cleaned = parameters.reduce(
    (old, parameter) => edited(old, idleParameters(old, parameter)),
    edited(program.file, emptyElses(program.file, file)),
  );
  const broken = textWithShortLines(cleaned, file.text);
  const text = format(file) === file.text ? (format(parse(broken, cleaned)) ?? broken) : broken;
  const neat = await attempts.check(text, program);
  return neat && (neat.verified || !report.verified) ? neat : report;
}

/** Those that the user did not write. */
function emptyElses(file: SourceFile, original: SourceFile): TextEdit[] {
  const real = ({ nodes }: SourceFile) => nodesIn(nodes, "if").filter(({ ghost }) => !ghost);
  const before = real(original);
  const blocks = real(file).flatMap(({ arms, otherwise }, at) => {
    const last = arms.at(-1);
    const isEmpty = last && otherwise?.statements.length === 0 && !before[at]?.otherwise;
    return isEmpty ? { start: file.span(last).end, end: file.span(otherwise).end } : [];
  });
  return removing(blocks);
}

/** The ghost parameters of one name that are only passed on. */
function idleParameters(file: SourceFile, parameter: string): TextEdit[] {
  const placeIn = ({ parameters }: Procedure): number => parameters.findIndex(({ name }) => name.text === parameter);
  const given = nodesIn(file.nodes, "proc").filter((it) => placeIn(it) >= 0);
  const calls = (root: readonly Node[], { name }: Procedure): Call[] =>
    nodesIn(root, "call").filter(({ callee }) => callee.text === name.text);
  const uses = (roots: readonly Node[]): number =>
    nodesIn(roots, "name").filter(({ text }) => text === parameter).length;
  let idle = given;
  for (let count = 0; count <= given.length; count++) {
    const passedBy = (caller: Procedure): Node[] =>
      idle.flatMap((it) => calls([caller], it).flatMap(({ args }) => args[placeIn(it)] ?? []));
    idle = idle.filter((it) => uses([it]) === 1 + uses(passedBy(it)));
  }
  const spans = idle.flatMap((it) =>
    [it.parameters, ...calls(file.nodes, it).map(({ args }) => args)].flatMap((list: readonly Node[]) => {
      const [previous, own, next] = [-1, 0, 1].map((offset) => list[placeIn(it) + offset]);
      if (!own) return [];
      const { start, end } = file.span(own);
      return previous ? { start: file.span(previous).end, end } : { start, end: next ? file.span(next).start : end };
    }),
  );
  return removing(spans);
}

function removing(spans: readonly TextEdit["span"][]): TextEdit[] {
  return spans.map((span) => ({ span, text: "" })).sort((a, b) => a.span.start - b.span.start);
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
    return breaksIn(file, parts, start).map((offset) => breakBefore(offset, indentUnitOf(text)));
  });
  return applyEdits(text, edits);
}

/** Where each `*` stands, or each `&&` of a fact, before a piece that would make the line too long. */
function breaksIn(file: SourceFile, parts: readonly Part[], start: number): readonly number[] {
  const [only, other] = parts;
  let body = only?.kind === "fact" && !other ? only.expression : undefined;
  while (body?.kind === "quantifier") body = body.body;
  const [pieces, operator]: [readonly Node[], string] =
    body?.kind === "logical" && body.operator === "&&" ? [body.operands, "&&"] : [parts, "*"];
  const breaks: number[] = [];
  pieces.forEach((piece, at) => {
    const previous = pieces[at - 1];
    const overflows = file.span(piece).end - (breaks.at(-1) ?? start) > MAX_LINE_LENGTH;
    if (previous && overflows) breaks.push(past(file.text, file.span(previous).end, operator) - operator.length);
  });
  return breaks;
}
