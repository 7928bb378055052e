// Ghost parameters, which tell a procedure what its caller knows: which thread it is, or which call.

import { past } from "../../edit/layout";
import { nodesIn } from "../../fixes/footprint";
import { loadProgram } from "../../resolve/load";
import type { Program } from "../../resolve/program";
import { applyEdits } from "../../syntax/source-file";
import type { Call, Expression, Procedure } from "../../syntax/tree";
import { textOf } from "../formula";

export interface GhostParameter {
  readonly name: string;
  readonly procedures: Set<Procedure>;
  readonly arguments: Map<Call, Expression>;
}

/** The nodes are those of `base`. Ghost code has no calls, so those of the two versions match. */
export function withParameters(base: Program, marked: Program, parameters: readonly GhostParameter[]): Program {
  const { file } = marked;
  const before = nodesIn(base.file.nodes, "proc", "call");
  const edits = nodesIn(file.nodes, "proc", "call").flatMap((node, at) => {
    const old = before[at];
    const added = parameters.flatMap(({ name, procedures, arguments: given }) => {
      const argument = old?.kind === "call" ? given.get(old) : undefined;
      return argument ? textOf(argument) : old?.kind === "proc" && procedures.has(old) ? `ghost ${name}: int` : [];
    });
    if (added.length === 0) return [];
    const [head, last] = node.kind === "proc" ? [node.name, node.parameters.at(-1)] : [node.callee, node.args.at(-1)];
    const start = last ? file.span(last).end : past(file.text, file.span(head).end, "(");
    return { span: { start, end: start }, text: (last ? ", " : "") + added.join(", ") };
  });
  return edits.length > 0 ? loadProgram(applyEdits(file.text, edits), marked) : marked;
}
