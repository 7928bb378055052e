import type { Node } from "../../syntax/tree";
import { visit } from "../../syntax/walk";

/** The nodes of some kinds in and under some roots, in the order of the text. */
export function nodesOf<Kind extends Node["kind"]>(
  roots: readonly Node[],
  ...kinds: readonly Kind[]
): (Node & { kind: Kind })[] {
  const found: (Node & { kind: Kind })[] = [];
  const isWanted = (node: Node): node is Node & { kind: Kind } => (kinds as readonly string[]).includes(node.kind);
  for (const root of roots) {
    visit(root, (node) => {
      if (isWanted(node)) found.push(node);
    });
  }
  return found;
}
