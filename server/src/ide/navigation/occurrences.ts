// Where a name is declared and used: for definitions, references, highlights and renaming.

import { updateOf, variableOf } from "../../resolve/meaning";
import type { Binding, Program } from "../../resolve/program";
import { pathAt } from "../../syntax/locate";
import type { Span } from "../../syntax/source-file";
import type { Node } from "../../syntax/tree";
import { visit } from "../../syntax/walk";
import { cursorAt } from "./cursor";
import { declaredName } from "./describe";
import { tokensIn, wordAt } from "./nearby";
import { bindingOfSeen, visibleLocals } from "./visible-locals";

export interface Mention {
  readonly span: Span;
  readonly binding: Binding;
}

export interface Occurrence {
  readonly span: Span;
  readonly access: "declaration" | "read" | "write";
}

function isUnparsed({ kind }: Node): boolean {
  return kind === "broken" || kind === "brokenDeclaration";
}

/** The declared name at a cursor, even in text that does not parse. */
export function mentionAt(program: Program, offset: number): Mention | undefined {
  const path = pathAt(program.file, offset);
  const innermost = path.at(-1);
  if (innermost?.kind === "name") {
    const binding = program.bindingOf(innermost);
    return binding && { span: program.span(innermost), binding };
  }
  const word = path.some(isUnparsed) ? wordAt(program.file, offset) : undefined;
  if (word?.kind !== "name") return undefined;
  const declaration = program.globals.get(word.text);
  const cursor = declaration ? undefined : cursorAt(program.file, word.start);
  const local = cursor && visibleLocals(program, cursor).findLast(({ name }) => name.text === word.text);
  const binding = declaration ? program.bindingOf(declaration.name) : local && bindingOfSeen(program, local);
  return binding && { span: { start: word.start, end: word.end }, binding };
}

/** In the order of the text. */
export function occurrencesOf(program: Program, binding: Binding): Occurrence[] {
  const declared = declaredName(binding);
  const scope = scopeOf(program, binding);
  const found: Occurrence[] = [];
  const written = new Set<Node>();
  const collect = (node: Node): boolean => {
    const write = node.kind === "call" ? updateOf(node, program.globals) : node.kind === "assign" ? node : undefined;
    if (write) written.add(variableOf(write.target));
    if (node.kind === "name" && node.text === declared.text && program.bindingOf(node) === binding) {
      const access = node === declared ? "declaration" : written.has(node) ? "write" : "read";
      found.push({ span: program.span(node), access });
    }
    if (!isUnparsed(node)) return true;
    for (const { text, start, end } of tokensIn(program.file.text, program.span(node))) {
      if (text !== declared.text || start < scope.start || end > scope.end) continue;
      found.push({ span: { start, end }, access: start === program.span(declared).start ? "declaration" : "read" });
    }
    return false;
  };
  for (const root of rootsFor(program, binding)) if (root.item.text.includes(declared.text)) visit(root, collect);
  return found;
}

const SCOPES: readonly Node["kind"][] = [
  "block",
  "fork",
  "for",
  "quantifier",
  "each",
  "proc",
  "signal",
  "duty",
  "mutex",
];

/** As nothing is shadowed, a name with the same spelling in this span is the same name. */
function scopeOf({ file }: Program, binding: Binding): Span {
  if (binding.kind === "global") return { start: 0, end: file.text.length };
  const { start } = file.span(binding.name);
  const scope = pathAt(file, start).findLast(({ kind }) => SCOPES.includes(kind));
  return { start, end: scope ? file.span(scope).end : file.text.length };
}

function rootsFor(program: Program, binding: Binding): readonly Node[] {
  if (binding.kind === "global") return program.file.nodes;
  const unit = program.unitOf(binding.name);
  return unit.kind === "main" ? unit.statements : [unit.declaration];
}
