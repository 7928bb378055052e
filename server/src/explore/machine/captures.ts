import { mentionsOf } from "../../resolve/meaning";
import type { Node, Statement } from "../../syntax/tree";
import { isGhostStatement, visit } from "../../syntax/walk";
import type { LocalSlot, Scope } from "./scope";

const ANNOTATIONS: ReadonlySet<Node["kind"]> = new Set(["assertion", "decreases", "waits", "intro"]);

/** The locals that a child uses, outermost first. It is given no others, so that children that act alike are equal. */
export function capturedBy(statements: readonly Statement[], scope: Scope, withAnnotations: boolean): LocalSlot[] {
  const used = new Set<string>();
  const collect = (node: Node): boolean => {
    if (node.kind === "name") used.add(node.text);
    if (node.kind === "assert") for (const name of mentionsOf(node)) used.add(name);
    const isGhost = (node.kind === "var" || node.kind === "assign" || node.kind === "if") && isGhostStatement(node);
    return withAnnotations || !(ANNOTATIONS.has(node.kind) || isGhost);
  };
  for (const statement of statements) visit(statement, collect);
  return [...scope.locals()].filter(({ name }) => name !== undefined && used.has(name)).reverse();
}
