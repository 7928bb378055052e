// For the paper's commands and plain calls, termination is decided exactly: some `exit` is reached, or no `loop skip`.

import { isPaperAnnotation } from "../../proof/term";
import type { Program } from "../../resolve/program";
import type { Procedure, Statement } from "../../syntax/tree";
import { childStatements, ungrouped } from "../../syntax/walk";
import { nodesIn } from "../footprint";
import type { Stuck } from "../stuck";

/** Beyond this depth of calls and forks the question is left to the explorer, which does not use the stack. */
const MAX_DEPTH = 500;

/** Why no run of the program ends, if that is certain. */
export function certainDivergence(program: Program): Stuck | undefined {
  const returns = new Map<Procedure, boolean | undefined>();
  let firstLoop: Statement | undefined;

  /** Whether the code comes to its end; `undefined` if it may exit, or is more than the paper's commands and calls. */
  const ends = (statements: readonly Statement[], depth: number): boolean | undefined => {
    if (depth > MAX_DEPTH) return undefined;
    for (const statement of statements) {
      if (statement.kind === "skip" || isPaperAnnotation(statement)) continue;
      if (statement.kind === "spin") {
        firstLoop ??= statement;
        return false;
      }
      const inner = statement.kind === "fork" ? ends(childStatements(statement), depth + 1) : called(statement, depth);
      if (inner === undefined || (!inner && statement.kind === "callStatement")) return inner;
    }
    return true;
  };
  const called = (statement: Statement, depth: number): boolean | undefined => {
    const callee = "call" in statement ? program.globals.get(statement.call.callee.text) : undefined;
    if (callee?.kind !== "proc" || callee.parameters.length > 0) return undefined;
    if (!returns.has(callee)) {
      returns.set(callee, undefined);
      returns.set(callee, ends(ungrouped(callee.body.statements), depth + 1));
    }
    return returns.get(callee);
  };

  if (ends(ungrouped(program.main.statements), 0) === undefined || !firstLoop) return undefined;
  const why =
    nodesIn(program.file.nodes, "exit").length > 0 ? "no thread ever comes to an `exit`" : "the program has no `exit`";
  const reason = `No proof exists, since the program never ends: a thread comes to \`loop skip\`, and ${why}.`;
  return { kind: "stuck", reason, at: firstLoop };
}
