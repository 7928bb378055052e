// The outline of a file: its declarations and its main thread, with the threads and locals in them.

import type { SourceFile, Span } from "../../syntax/source-file";
import type { Declaration, Name, Node, Place } from "../../syntax/tree";
import { childrenOf, isDeclaration, textOf } from "../../syntax/walk";
import { type NameKind, summaryOf } from "./describe";

export interface Outline {
  readonly name: string;
  readonly kind: NameKind | "invariant" | "settles" | "thread";
  readonly detail?: string;
  readonly span: Span;
  /** What to select when going there. */
  readonly selection: Span;
  readonly children: readonly Outline[];
}

/** The outline is a narrow column. */
const MAX_DETAIL_LENGTH = 80;

export function outlineOf(file: SourceFile): Outline[] {
  const outline: Outline[] = [];
  let run: Node[] = [];
  const endRun = (): void => {
    const [first, last] = [run[0], run.at(-1)];
    if (!first || !last) return;
    const { start } = file.span(first);
    const children = run.flatMap((node) => inside(file, node));
    const span = { start, end: file.span(last).end };
    outline.push({ name: "main thread", kind: "thread", span, selection: { start, end: start }, children });
    run = [];
  };
  for (const node of file.nodes) {
    if (isDeclaration(node)) {
      endRun();
      const symbol = declared(file, node);
      if (symbol) outline.push({ ...symbol, children: node.kind === "proc" ? inside(file, node.body) : [] });
    } else run.push(node);
  }
  endRun();
  return outline;
}

/** The named declarations whose names hold the letters of the query in order, in any case. */
export function declarationsMatching(file: SourceFile, query: string): Outline[] {
  const letters = [...query.toLowerCase().replace(/\s/g, "")];
  const matches = (name: string): boolean => {
    let matched = 0;
    for (const letter of name.toLowerCase()) if (letter === letters[matched]) matched++;
    return matched === letters.length;
  };
  return file.nodes.flatMap((node) =>
    isDeclaration(node) && "name" in node && node.name && matches(node.name.text) ? (declared(file, node) ?? []) : [],
  );
}

function declared(file: SourceFile, declaration: Declaration): Outline | undefined {
  if (declaration.kind === "invariant") {
    return { ...unnamed(file, declaration, "invariant", "invariant"), detail: brief(textOf(declaration.assertion)) };
  }
  if (declaration.kind === "settles") {
    const detail = brief(declaration.variables.map(({ text }) => text).join(", "));
    return { ...unnamed(file, declaration, "settles", "settles"), detail };
  }
  if (declaration.kind === "brokenDeclaration") {
    return declaration.name && named(file, declaration, declaration.name, declaration.keyword);
  }
  const { name, kind } = declaration;
  const afterName = summaryOf({ kind: "global", declaration })
    .replace(/^(ghost |inline )?\w+ /, "")
    .slice(name.text.length);
  return { ...named(file, declaration, name, kind), detail: brief(afterName.replace(/^:/, "")) };
}

function inside(file: SourceFile, node: Node): Outline[] {
  switch (node.kind) {
    case "var":
      return [named(file, node, node.name, "variable")];
    case "fork":
      return [{ ...unnamed(file, node, "fork", "thread"), children: inside(file, node.body) }];
    case "forkCall":
      return [{ ...unnamed(file, node, "fork", "thread"), detail: brief(textOf(node.call)) }];
    default:
      return childrenOf(node).flatMap((child) => inside(file, child));
  }
}

function named(file: SourceFile, whole: Place, name: Name, kind: Outline["kind"]): Outline {
  return { name: name.text, kind, span: file.span(whole), selection: file.span(name), children: [] };
}

function unnamed(file: SourceFile, whole: Place, keyword: string, kind: Outline["kind"]): Outline {
  const span = file.span(whole);
  return {
    name: keyword,
    kind,
    span,
    selection: { start: span.start, end: span.start + keyword.length },
    children: [],
  };
}

function brief(text: string): string | undefined {
  const letters = [...text.replace(/\s+/g, " ").trim()];
  return letters.slice(0, MAX_DETAIL_LENGTH).join("") + (letters.length > MAX_DETAIL_LENGTH ? "…" : "") || undefined;
}
