// How much the checker walks when it follows calls into inline procedures.

import { MAX_NESTING } from "../syntax/nesting";
import type { Call, Node } from "../syntax/tree";
import { childrenOf } from "../syntax/walk";
import type { Expansion, Member, Scope } from "./scope";

/** In nodes of the tree, for one procedure or the main thread. Ten short procedures can expand to billions. */
export const MAX_EXPANSION = 100_000;

const LEVELS: ReadonlySet<Node["kind"]> = new Set(["block", "group", "fork"] as const);

export function expansionOf(node: Node, ofCallee: (name: string) => Expansion | undefined): Expansion {
  let { size, depth } = (node.kind === "call" && ofCallee(node.callee.text)) || { size: 0, depth: 0 };
  for (const child of childrenOf(node)) {
    const inner = expansionOf(child, ofCallee);
    size += inner.size;
    depth = Math.max(depth, inner.depth);
  }
  // A fork and the brackets around its body are one level.
  const isLevel =
    LEVELS.has(node.kind) && !(node.kind === "fork" && LEVELS.has(node.body.kind) && node.body.kind !== "fork");
  return { size: size + 1, depth: depth + Number(isLevel) };
}

/** Counts a call against the limits. Only the first call past the limit on size is reported. */
export function countExpansion(scope: Scope, call: Call, { expansion, tainted }: Member): void {
  if (!expansion || tainted) return;
  const wayOut = `Give \`${call.callee.text}\`, or a procedure that it calls, a contract in place of \`inline\`.`;
  if (expansion.depth > MAX_NESTING) {
    const message = `The blocks of \`${call.callee.text}\` and of the inline procedures that it calls are nested more than ${MAX_NESTING} levels deep. ${wayOut}`;
    scope.report("limit-exceeded", call, message);
    return;
  }
  const before = scope.expanded;
  scope.expanded += expansion.size;
  if (before > MAX_EXPANSION) scope.fault();
  else if (scope.expanded > MAX_EXPANSION) {
    const message = `With this call, the inline bodies to check here have more than ${MAX_EXPANSION / 1000},000 parts (statements, names, numbers and operators). ${wayOut}`;
    scope.report("limit-exceeded", call, message);
  }
}
