// Which procedures get a contract.

import { nodesIn } from "../../fixes/footprint";
import { reachable } from "../../resolve/graph";
import { calleesIn } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Procedure } from "../../syntax/tree";

export function isRecursive(program: Program, procedure: Procedure): boolean {
  const callees = (name: string): string[] => {
    const callee = program.globals.get(name);
    return callee ? calleesIn(callee) : [];
  };
  return reachable(calleesIn(procedure), callees).has(procedure.name.text);
}

/** A procedure is made `inline` unless it needs a contract, or has one. */
export function hasContract(program: Program, procedure: Procedure): boolean {
  const isForked = nodesIn(program.file.nodes, "forkCall").some(({ call }) => call.callee.text === procedure.name.text);
  return !procedure.inline && (isForked || procedure.clauses.length > 0 || isRecursive(program, procedure));
}
