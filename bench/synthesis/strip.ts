import { Draft } from "../../server/src/edit/draft";
import { loadProgram } from "../../server/src/resolve/load";
import { format } from "../../server/src/syntax/format";
import { parse } from "../../server/src/syntax/parse";
import type { Node } from "../../server/src/syntax/tree";
import { visit } from "../../server/src/syntax/walk";

/** A program with no annotation left, formatted. Unlike its erased text, it keeps the way in which the code is written. */
export function stripped(text: string): string {
  const draft = new Draft(loadProgram(text).file);
  for (const root of draft.file.nodes) visit(root, (node) => !strip(draft, node));
  return formatted(draft.text());
}

export function formatted(text: string): string {
  return format(parse(text)) ?? text;
}

/** Whether the node was an annotation, or had some. */
function strip(draft: Draft, node: Node): boolean {
  switch (node.kind) {
    case "shared":
    case "var":
    case "assign":
    case "if":
      if (node.ghost) draft.remove(node);
      return node.ghost;
    case "invariant":
    case "signal":
    case "token":
    case "intro":
    case "cancel":
    case "outline":
    case "assert":
      draft.remove(node);
      return true;
    case "requires":
    case "ensures":
    case "loopInvariant":
    case "decreases":
    case "waits":
      draft.removeClause(node);
      return true;
    case "mutex":
      draft.replace(node, `mutex ${node.name.text}`);
      return true;
    default:
      return false;
  }
}
