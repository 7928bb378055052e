import type { Program } from "../resolve/program";
import type { Statement } from "../syntax/tree";
import { childStatements, ungrouped } from "../syntax/walk";
import type { Term } from "./kernel";

/** What runs, as a command of the paper's language, if it is one. That language has no `skip` and no empty thread. */
export function termOf(program: Program): Term | undefined {
  return program.units.length === 1 ? threadTerm(ungrouped(program.main.statements)) : undefined;
}

export function isPaperAnnotation(statement: Statement): boolean {
  if (statement.kind === "intro") return statement.signals.length === 0;
  return statement.kind === "outline" || statement.kind === "assert" || statement.kind === "cancel";
}

function threadTerm(statements: readonly Statement[]): Term | undefined {
  let term: Term | undefined;
  for (const statement of statements.toReversed()) {
    if (isPaperAnnotation(statement)) continue;
    const first = commandTerm(statement);
    if (!first) return undefined;
    term = term ? { kind: "seq", first, second: term } : first;
  }
  return term;
}

function commandTerm(statement: Statement): Term | undefined {
  if (statement.kind === "exit") return { kind: "exit" };
  if (statement.kind === "spin") return { kind: "loop" };
  const body = statement.kind === "fork" ? threadTerm(childStatements(statement)) : undefined;
  return body && { kind: "fork", body };
}
