// Views of a parsed file that tests can compare.

import { parse } from "../../server/src/syntax/parse";
import { print } from "../../server/src/syntax/print";
import type { SourceFile } from "../../server/src/syntax/source-file";
import type { Node } from "../../server/src/syntax/tree";
import { childrenOf, visit } from "../../server/src/syntax/walk";

/** Set `OBLIGO_RUNS` for a longer round. */
export const seeded = (runs: number) => ({ seed: 20_200_720, numRuns: Number(process.env.OBLIGO_RUNS ?? runs) });

export function nodesIn(file: SourceFile): Node[] {
  const nodes: Node[] = [];
  for (const root of file.nodes) visit(root, (node) => nodes.push(node));
  return nodes;
}

/** The trees without their places. */
export function structureOf(file: SourceFile): string {
  const skipped = new Set(["item", "from", "to"]);
  return JSON.stringify(file.nodes, (key, value) =>
    skipped.has(key) ? undefined : typeof value === "bigint" ? String(value) : value,
  );
}

/** All that a caller can see of a file. */
export function everythingIn(file: SourceFile) {
  return {
    structure: structureOf(file),
    items: file.nodes.map((node) => node.item.text),
    spans: nodesIn(file).map((node) => Object.values(file.span(node)).join()),
    problems: file.problems.map(({ code, message, at, replacement }) => ({
      code,
      message,
      at: file.span(at),
      replacement: replacement && { ...file.span(replacement.at), text: replacement.text },
    })),
  };
}

/** Such as `fork(exit)`. Names and numbers stand for themselves. */
export function sketch(node: Node): string {
  const children = childrenOf(node);
  if (node.kind === "name" || node.kind === "number") return print(node);
  return children.length > 0 ? `${node.kind}(${children.map(sketch).join(" ")})` : node.kind;
}

export const sketchOf = (text: string) => parse(text).nodes.map(sketch).join(" ");

export function problemsOf(text: string) {
  const file = parse(text);
  return file.problems.map(({ code, message, at }) => {
    const { start, end } = file.span(at);
    return { code, message, on: text.slice(start, end) };
  });
}
