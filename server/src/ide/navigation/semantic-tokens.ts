// What each token is, and whether it is erased before the program runs.

import { isOperation } from "../../resolve/meaning";
import type { Binding, Program } from "../../resolve/program";
import type { Span } from "../../syntax/source-file";
import { type Token, tokensOf } from "../../syntax/tokens";
import type { Item, Node } from "../../syntax/tree";
import { CONTEXTUAL_WORDS } from "../../syntax/vocabulary";
import { callOf, visit } from "../../syntax/walk";
import { declaredName, isGhostName, kindOf, type NameKind } from "./describe";
import { itemIndexAt, tokensIn } from "./nearby";

export interface Classified extends Span {
  readonly kind: NameKind | "update" | "keyword" | "type" | "number" | "operator" | "comment";
  readonly ghost: boolean;
  readonly declares: boolean;
}

/** The tokens of an item, counted from its start, by its stamp. */
const known = new WeakMap<object, readonly Classified[]>();

/** The tokens that overlap a span, in order. Brackets and other punctuation are left out. */
export function classifiedTokens(program: Program, span: Span): Classified[] {
  const { file } = program;
  const result: Classified[] = [];
  const add = (token: Classified, shift: number): void => {
    const [start, end] = [token.start + shift, token.end + shift];
    if (start < span.end && end > span.start) result.push({ ...token, start, end });
  };
  const addComments = (start: number, end: number): void => {
    for (const token of tokensIn(file.text, { start, end }))
      add({ ...token, kind: "comment", ghost: false, declares: false }, 0);
  };
  const unparsed = new Set(file.problems.map(({ at }) => at.item));
  const first = itemIndexAt(file, span.start);
  let reached = first < 0 ? 0 : file.startOf(first);
  let index = Math.max(first, 0);
  for (let node = file.nodes[index]; node && file.startOf(index) < span.end; node = file.nodes[++index]) {
    const start = file.startOf(index);
    addComments(reached, start);
    for (const token of tokensOfNode(program, node, unparsed)) add(token, start);
    reached = start + node.item.text.length;
  }
  addComments(reached, index < file.nodes.length ? file.startOf(index) : file.text.length);
  return result;
}

/** A stamp says nothing of the names in text that does not parse. */
function tokensOfNode(program: Program, node: Node, unparsed: ReadonlySet<Item>): readonly Classified[] {
  const stamp = unparsed.has(node.item) ? undefined : program.stampOf(node.item);
  const tokens = (stamp && known.get(stamp)) ?? classify(program, node);
  if (stamp) known.set(stamp, tokens);
  return tokens;
}

function classify(program: Program, root: Node): Classified[] {
  const erased = new Uint8Array(root.item.text.length);
  const bindings = new Map<number, Binding | undefined>();
  const unparsed = new Uint8Array(erased.length);
  const updates = new Set<number>();
  visit(root, (node) => {
    if (node.kind === "broken" || node.kind === "brokenDeclaration") unparsed.fill(1, node.from, node.to);
    if (node.kind === "call" && isOperation(node.callee.text)) updates.add(node.callee.from);
    for (const { from, to } of erasedPartsOf(program, root, node)) erased.fill(1, from, to);
    if (node.kind === "name") bindings.set(node.from, program.bindingOf(node));
  });
  return tokensOf(root.item.text).flatMap((token): Classified | [] => {
    const { start, end } = token;
    const inGhost = erased[start] === 1;
    const isKeyword = CONTEXTUAL_WORDS.has(token.text) && !bindings.has(start) && unparsed[start] === 0;
    if (token.kind !== "name" || isKeyword) {
      const kind = isKeyword ? "keyword" : kindOfToken(token);
      return kind ? { start, end, kind, ghost: inGhost && kind !== "comment", declares: false } : [];
    }
    // In text that does not parse, a global can still be told by its spelling.
    const global = bindings.has(start) ? undefined : program.globals.get(token.text);
    const binding = global ? ({ kind: "global", declaration: global } as const) : bindings.get(start);
    if (!binding) return updates.has(start) ? { start, end, kind: "update", ghost: false, declares: false } : [];
    const { item, from } = declaredName(binding);
    const declares = item === root.item && from === start;
    return { start, end, kind: kindOf(binding), ghost: inGhost || isGhostName(binding), declares };
  });
}

function kindOfToken({ kind, text }: Token): Classified["kind"] | undefined {
  if (kind === "keyword") return text === "int" || text === "bool" ? "type" : "keyword";
  if (kind === "symbol") return /^[()[\]{};,:]$/.test(text) ? undefined : "operator";
  return kind === "number" || kind === "comment" ? kind : undefined;
}

function erasedPartsOf(program: Program, root: Node, node: Node): readonly { from: number; to: number }[] {
  switch (node.kind) {
    case "outline":
    case "assert":
    case "intro":
    case "cancel":
    case "requires":
    case "ensures":
    case "loopInvariant":
    case "decreases":
    case "waits":
    case "invariant":
    case "signal":
    case "duty":
    case "settles":
    case "token":
      return [node];
    case "mutex":
      return [{ from: (node.indexes.at(-1) ?? node.name).to, to: node.to }];
    case "proc":
      return node.inline ? [{ from: node.from, to: node.from + "inline".length }] : [];
    case "return":
      return root.kind === "proc" && root.result?.ghost && node.value && !callOf(node) ? [node.value] : [];
    case "var":
    case "assign":
      // A call that gives a ghost result still runs.
      return node.ghost ? [{ from: node.from, to: callOf(node)?.from ?? node.to }] : [];
    case "call": {
      const callee = program.globals.get(node.callee.text);
      return node.args.filter((_, index) => callee?.kind === "proc" && callee.parameters[index]?.ghost);
    }
    default:
      return "ghost" in node && node.ghost ? [node] : [];
  }
}
