// The locals that are in scope at a cursor.

import type { Binding, Program } from "../../resolve/program";
import { pathAt } from "../../syntax/locate";
import { DECLARATION_WORDS } from "../../syntax/vocabulary";
import { isDeclaration, ungrouped } from "../../syntax/walk";
import { type Cursor, headOf, type SeenLocal } from "./cursor";

export interface VisibleLocal extends SeenLocal {
  readonly writable: boolean;
}

/** In the order of their declarations. */
export function visibleLocals(program: Program, { frames, item }: Cursor): VisibleLocal[] {
  const lastFork = frames.findLastIndex((frame) => frame.forked);
  const inDeclaration = frames[0] !== undefined && DECLARATION_WORDS.has(headOf(frames[0]) ?? "");
  return frames.flatMap((frame, depth) => {
    const earlier = depth > 0 ? frame.locals : inDeclaration ? [] : [...localsOfMain(program, item), ...frame.locals];
    const own = frame.pending.filter(({ role }) => role !== "variable");
    return [...earlier, ...own].map((local) => ({
      ...local,
      writable: depth > lastFork && (local.role === "variable" || local.role === "result"),
    }));
  });
}

function localsOfMain({ file }: Program, beforeItem: number): SeenLocal[] {
  const locals: SeenLocal[] = [];
  for (const [index, node] of file.nodes.entries()) {
    if (index >= beforeItem) break;
    for (const statement of isDeclaration(node) ? [] : ungrouped([node])) {
      const name =
        statement.kind === "var" ? statement.name : statement.kind === "broken" ? statement.declares : undefined;
      if (!name) continue;
      const ghost = statement.kind === "var" && statement.ghost;
      locals.push({ name: { text: name.text, start: file.startOf(index) + name.from }, role: "variable", ghost });
    }
  }
  return locals;
}

/** Nothing if the local's declaration did not parse. */
export function bindingOfSeen(program: Program, { name }: SeenLocal): Binding | undefined {
  const node = pathAt(program.file, name.start).at(-1);
  return node?.kind === "name" ? program.bindingOf(node) : undefined;
}
