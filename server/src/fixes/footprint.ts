// What a piece of code touches, with all that it calls and forks.

import { reachable } from "../resolve/graph";
import { assignedIn, calleesIn, mentionsOf, variableOf } from "../resolve/meaning";
import type { Program } from "../resolve/program";
import type { Assign, Call, Node, Procedure, Statement } from "../syntax/tree";
import { callOf, visit } from "../syntax/walk";

export interface Footprint {
  readonly mentions: ReadonlySet<string>;
  readonly writes: ReadonlySet<string>;
  /** The signals and duties that its annotations say are owed. */
  readonly owes: ReadonlySet<string>;
  readonly exits: boolean;
  readonly waitsForExit: boolean;
}

/** In the order of the text. */
export function nodesIn<Kind extends Node["kind"]>(
  roots: readonly Node[],
  ...kinds: readonly Kind[]
): (Node & { readonly kind: Kind })[] {
  const found: (Node & { readonly kind: Kind })[] = [];
  const isWanted = (node: Node): node is Node & { readonly kind: Kind } => kinds.some((kind) => kind === node.kind);
  for (const root of roots) visit(root, (node) => !isWanted(node) || found.push(node));
  return found;
}

/** The call that a statement starts with, be it its test. */
export function firstCallOf(statement: Statement): Call | undefined {
  const test = statement.kind === "if" ? statement.arms[0]?.condition : "condition" in statement && statement.condition;
  return test && test.kind === "callTest" ? test.call : callOf(statement);
}

export function calleeOf(program: Program, statement: Statement): Procedure | undefined {
  const callee = program.globals.get(firstCallOf(statement)?.callee.text ?? "");
  return callee?.kind === "proc" ? callee : undefined;
}

export function variableWrittenBy({ target }: Assign): string {
  return variableOf(target).text;
}

/** The roots, and the procedures that they call or fork, directly or not. */
export function codeRunBy(program: Program, root: Node | readonly Node[]): readonly Node[] {
  const callees = (node: Node): Node[] => calleesIn(node).flatMap((name) => program.globals.get(name) ?? []);
  return [...reachable([root].flat(), callees)];
}

export function footprintOf(program: Program, root: Node | readonly Node[]): Footprint {
  const code = codeRunBy(program, root);
  return {
    mentions: new Set(code.flatMap((node) => mentionsOf(node))),
    writes: new Set(code.flatMap((node) => [...assignedIn(node, program.globals)])),
    owes: new Set(nodesIn(code, "obs").flatMap((obs) => mentionsOf(obs))),
    exits: nodesIn(code, "exit").length > 0,
    waitsForExit: nodesIn(code, "spin", "exitTarget").length > 0,
  };
}
