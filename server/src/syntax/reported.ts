// Which of a file's syntax errors are worth showing.

import type { Problem } from "./problem";

/** A text with more than this is no program, and each error is sent to the editor at every key. */
const MAX_SYNTAX_ERRORS = 100;

export interface SyntaxProblem extends Problem {
  /** The reserved word that would have fitted as a name, and whether this is where the user declares it. */
  readonly reserved?: { readonly word: string; readonly isDeclared: boolean };
  /** The names after the first in a declaration such as `int a, b;`. That they are unknown is no further mistake. */
  readonly alsoDeclares?: readonly string[];
}

/** A reserved word that is declared as a name is one mistake, however often it is then used. */
export function worthShowing(problems: readonly SyntaxProblem[]): readonly Problem[] {
  const declared = new Set(problems.flatMap(({ reserved }) => (reserved?.isDeclared ? reserved.word : [])));
  const kept = problems.filter(({ reserved }) => !reserved || reserved.isDeclared || !declared.has(reserved.word));
  const next = kept[MAX_SYNTAX_ERRORS];
  if (!next || kept.length === MAX_SYNTAX_ERRORS + 1) return kept;
  const more = (kept.length - MAX_SYNTAX_ERRORS).toLocaleString("en");
  const message = `From here on there are ${more} more syntax errors. Only the first ${MAX_SYNTAX_ERRORS} are shown.`;
  return [...kept.slice(0, MAX_SYNTAX_ERRORS), { code: "syntax-error", message, at: next.at }];
}
