// From an offset to the nodes around it.

import { lastAtMost } from "./lines";
import type { SourceFile } from "./source-file";
import type { Node } from "./tree";
import { childrenOf } from "./walk";

/**
 * The nodes that hold an offset, outermost first. A node holds its end too, as a cursor just after a name is on that
 * name, unless the next node starts there.
 */
export function pathAt(file: SourceFile, offset: number): Node[] {
  const { nodes } = file;
  const root = nodes[lastAtMost(nodes.length, (index) => file.startOf(index), offset)];
  if (!root) return [];
  const within = offset - file.span(root).start + root.from;
  const path: Node[] = [];
  for (let node: Node | undefined = root; node && within <= node.to; ) {
    path.push(node);
    const children = childrenOf(node);
    node = children[lastAtMost(children.length, (index) => children[index]?.from ?? 0, within)];
  }
  return path;
}
