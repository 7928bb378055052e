// At which positions a mirror is worth anything: those from which its local may still be read.

import { reachable } from "../../resolve/graph";
import { variableOf } from "../../resolve/meaning";
import type { Node } from "../../syntax/tree";
import { literalOf, namesOf } from "../formula";
import type { Ghosts } from "../ghosts/ghosts";
import { type Code, type Instruction, operandsOf } from "../run/code";
import { withCallees } from "./progress";
import { ownerOf } from "./sorts";

export interface Liveness {
  /** The variable with the positions of the mirror's team. */
  readonly position: string;
  readonly live: ReadonlySet<number>;
}

export function livenessIn(ghosts: Ghosts, code: Code): Map<string, Liveness> {
  const { program } = ghosts;
  const assignments = code.instructions.flatMap((instruction) => {
    const { operation } = instruction;
    if (operation.kind !== "assign" || operation.source.kind === "choose") return [];
    return { instruction, variable: variableOf(operation.target).text, source: operation.source };
  });
  const written = new Map(assignments.map(({ instruction, variable }) => [instruction, variable]));
  const isRead = (local: string, from: Instruction): boolean => {
    const onward = (at: Instruction): Instruction[] =>
      written.get(at) === local ? [] : [at.next, at.other].flatMap((it) => it ?? []);
    return [...reachable([from], onward)].some((at) => {
      const { operation, node } = at;
      if (operation.kind === "end") return node.kind === "proc" && node.result?.name.text === local;
      const operands = operandsOf(at).slice(written.get(at) === local ? 1 : 0);
      return !ghosts.isNew(written.get(at) ?? "") && operands.flatMap(namesOf).includes(local);
    });
  };
  const found = new Map<string, Liveness>();
  for (const { instruction, variable, source } of assignments) {
    const position = ghosts.teams[ghosts.perThread.get(variable) ?? -1]?.position;
    const owner = ownerOf(instruction);
    if (position === undefined || source.kind !== "name" || program.globals.has(source.text)) continue;
    const callees = (owner ? [owner] : program.main.statements).flatMap((it: Node) => withCallees(program, it));
    const moves = assignments.filter((it) => {
      if (it.variable !== position) return false;
      const there = ownerOf(it.instruction);
      return there === owner ? isRead(source.text, it.instruction) : there !== undefined && callees.includes(there);
    });
    found.set(variable, { position, live: new Set(moves.flatMap((it) => literalOf(it.source) ?? [])) });
  }
  return found;
}
