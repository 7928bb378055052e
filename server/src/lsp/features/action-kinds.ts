import type { CodeActionContext, CodeActionKind } from "vscode-languageserver";

/** Kinds form a hierarchy: `source` covers `source.fixAll.obligo`. */
export function isWanted(kind: CodeActionKind, { only }: CodeActionContext): boolean {
  return !only?.length || only.some((wanted) => wanted === "" || `${kind}.`.startsWith(`${wanted}.`));
}
