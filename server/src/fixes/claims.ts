// What the user claims about a program, which no fix may weaken.

import type { Program } from "../resolve/program";
import { print } from "../syntax/print";
import type { Declaration, Expression, Part, Statement } from "../syntax/tree";
import { clauseParts, partsOf, visit } from "../syntax/walk";

const claimsByNode = new WeakMap<Declaration | Statement, readonly string[]>();

/** Whether `after` claims all that `before` does, keeps its ghost code, and assumes no more of the constants. */
export function keepsClaims(before: Program, after: Program): boolean {
  const surplus = new Map<string, number>();
  for (const claim of after.file.nodes.flatMap(claimsOf)) surplus.set(claim, (surplus.get(claim) ?? 0) + 1);
  for (const claim of before.file.nodes.flatMap(claimsOf)) {
    const count = surplus.get(claim) ?? 0;
    if (count === 0) return false;
    surplus.set(claim, count - 1);
  }
  return true;
}

function claimsOf(node: Declaration | Statement): readonly string[] {
  const claims = claimsByNode.get(node) ?? findClaims(node);
  claimsByNode.set(node, claims);
  return claims;
}

function findClaims(node: Declaration | Statement): readonly string[] {
  switch (node.kind) {
    case "const":
    case "shared":
    case "token":
      return [print(node)];
    case "invariant":
      return labelled("invariant", partsOf(node.assertion));
    case "mutex":
      return labelled(`mutex ${node.name.text}`, node.invariant ? partsOf(node.invariant) : []);
    case "signal":
      return [`signal ${node.name.text}(${node.indexes.map(print).join()}) when ${print(node.when)}`];
    case "duty":
      return [print({ ...node, level: undefined })];
    case "proc":
      return [
        ...labelled("ensures", clauseParts(node.clauses, "ensures").filter(isNoBookkeeping)),
        ...claimsInCode(node),
      ].map((claim) => `${node.name.text} ${claim}`);
    default:
      return claimsInCode(node);
  }
}

/** Ghost code counts, since claims speak of the variables that it writes. */
function claimsInCode(root: Declaration | Statement): readonly string[] {
  const claims: string[] = [];
  visit(root, (node) => {
    if (
      node.kind === "assert" ||
      (node.kind === "return" && node.value) ||
      ((node.kind === "var" || node.kind === "assign") && node.ghost)
    ) {
      claims.push(print(node));
    }
    if (node.kind === "if" && node.ghost) claims.push(...node.arms.map((arm) => `ghost if ${print(arm.condition)}`));
    return node.kind !== "assertion";
  });
  return claims;
}

function isNoBookkeeping(part: Part): boolean {
  return part.kind !== "obs" && part.kind !== "exitCredits";
}

function labelled(label: string, parts: readonly Part[]): readonly string[] {
  return parts
    .flatMap((part) => (part.kind === "fact" ? conjunctsOf(part.expression).map(print) : print(part)))
    .filter((claim) => claim !== "True")
    .map((claim) => `${label} ${claim}`);
}

export function conjunctsOf(expression: Expression): readonly Expression[] {
  if (expression.kind === "parenthesized") return conjunctsOf(expression.inner);
  if (expression.kind === "logical" && expression.operator === "&&") return expression.operands.flatMap(conjunctsOf);
  return [expression];
}
