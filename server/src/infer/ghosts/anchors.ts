// The points at which ghost code can say that a thread has moved on: right behind what it has written or seen.

import type { Draft } from "../../edit/draft";
import { nodesIn } from "../../fixes/footprint";
import { assignedIn } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Block, Node, Statement } from "../../syntax/tree";
import { callOf, isAnnotation, ungrouped } from "../../syntax/walk";
import { type Body, ownNodes, procedureOf, statementsOf } from "../watch/threads";

export interface Anchor {
  readonly body: Body;
  /** The statement that it follows, or the block that it starts. For a side with no block, the statement that tests. */
  readonly node: Node | undefined;
  /** A `load` only fills a local, and a `test` has shown something of the shared state. */
  readonly kind: "start" | "end" | "write" | "load" | "test";
  /** What it is about, for a name. */
  readonly variable: string | undefined;
  readonly join: (draft: Draft, ghosts: readonly string[]) => void;
}

/** In the order of the text. `isRoot` says that threads start and end in the body. */
export function anchorsIn(program: Program, body: Body, isRoot: boolean, influential: ReadonlySet<string>): Anchor[] {
  const anchors: Anchor[] = [];
  const statements = ungrouped(statementsOf(program, body));
  const isShared = (name: string): boolean => program.globals.get(name)?.kind === "shared" && influential.has(name);
  const variableIn = (code: readonly Node[]): string | undefined =>
    nodesIn(code, "name").find(({ text }) => isShared(text))?.text;
  const add = (
    kind: Anchor["kind"],
    node: Node | undefined,
    variable: string | undefined,
    put: (draft: Draft, ghost: string) => unknown,
  ): void => {
    const join: Anchor["join"] = (draft, ghosts) => {
      for (const ghost of ghosts) put(draft, ghost);
    };
    anchors.push({ body, node, kind, variable, join });
  };
  const entering = (block: Block, variable: string | undefined): void => {
    if (variable) add("test", block, variable, (draft, ghost) => draft.prepend(block, ghost));
    block.statements.forEach(walk);
  };
  const walk = (node: Statement): void => {
    const after = (draft: Draft, ghost: string): Draft => draft.insertAfter(node, ghost);
    if (isAnnotation(node)) return;
    if (node.kind === "group") node.statements.forEach(walk);
    else if (node.kind === "for") node.body.statements.forEach(walk);
    else if (node.kind === "if") {
      const variable = variableIn(node.arms.map(({ condition }) => condition));
      for (const block of [...node.arms.map((arm) => arm.body), ...(node.otherwise ? [node.otherwise] : [])])
        entering(block, variable);
      const join: Anchor["join"] = (draft, ghosts) => {
        if (ghosts.length > 0) draft.extend(node, ` else { ${ghosts.map(terminated).join(" ")} }`);
      };
      if (variable && !node.otherwise) anchors.push({ body, node, kind: "test", variable, join });
    } else if (node.kind === "loop") {
      const variable = variableIn(node.condition ? [node.condition] : []);
      entering(node.body, variable);
      if (variable) add("test", node, variable, after);
    } else if (["var", "assign", "atomic", "await", "callStatement"].includes(node.kind)) {
      const isCall = program.globals.has(callOf(node)?.callee.text ?? "");
      const written = [...assignedIn(node, program.globals)].find(isShared);
      const read = isCall ? undefined : variableIn([node]);
      if (written ?? read)
        add(written ? "write" : node.kind === "await" ? "test" : "load", node, written ?? read, after);
    }
  };
  const list = procedureOf(body)?.body ?? (body as Exclude<Body, { kind: "proc" }>);
  if (isRoot) add("start", undefined, undefined, (draft, ghost) => draft.prepend(list, ghost));
  statements.forEach(walk);
  if (isRoot) {
    add("end", undefined, undefined, (draft, ghost) => {
      for (const exit of ownNodes(statements, "return")) draft.insertBefore(exit, ghost);
      if (statements.at(-1)?.kind !== "return") draft.append(list, ghost);
    });
  }
  return anchors;
}

export function terminated(statement: string): string {
  return statement.endsWith("}") ? statement : `${statement};`;
}

/** Whether the main thread may have written or waited before it comes to a statement that starts a thread. */
export function isPrepared(program: Program, start: Statement): boolean {
  const { statements } = program.main;
  const last = statements.findIndex((it) => nodesIn([it], start.kind).includes(start));
  const isStart = (it: Statement): boolean => it.kind === "fork" || it.kind === "forkCall" || it === start;
  const earlier = ownNodes(statements.slice(0, last + 1), "assign", "var", "callStatement", "await", "loop");
  return earlier.some(
    (it) =>
      !isStart(it) &&
      nodesIn([it], "name").some(({ text }) => ["shared", "proc"].includes(program.globals.get(text)?.kind ?? "")),
  );
}
