import type { Node, Statement } from "../../syntax/tree";
import { visit } from "../../syntax/walk";
import type { LocalSlot, Scope } from "./scope";

const ANNOTATIONS: ReadonlySet<Node["kind"]> = new Set(["assertion", "decreases", "waits", "intro"]);

/** The locals that a child uses, outermost first. It is given no others, so that children that act alike are equal. */
export function capturedBy(statements: readonly Statement[], scope: Scope, withAnnotations: boolean): LocalSlot[] {
  const used = new Set<string>();
  const collect = (node: Node): boolean => {
    if (node.kind === "name") used.add(node.text);
    return withAnnotations || !(ANNOTATIONS.has(node.kind) || ("ghost" in node && node.ghost));
  };
  for (const statement of statements) visit(statement, collect);
  return [...scope.locals()].filter(({ name }) => name !== undefined && used.has(name)).reverse();
}
