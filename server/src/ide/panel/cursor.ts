// What the cursor is at. Anywhere on a statement's line counts as that statement, as indentation says nothing.

import type { Unit } from "../../resolve/program";
import { lastAtMost } from "../../syntax/lines";
import { pathAt } from "../../syntax/locate";
import type { Node } from "../../syntax/tree";
import { isDeclaration } from "../../syntax/walk";
import type { Scene } from "./scene";

export interface Cursor {
  /** Moved along its line onto the nearest code, if it was beside it. */
  readonly offset: number;
  readonly path: readonly Node[];
  /** Missing in a comment or blank line that belongs to no code. */
  readonly unit: Unit | undefined;
  /** On a line with no statement, the statements on either side of it. */
  readonly gap?: { readonly before: Node | undefined; readonly after: Node | undefined };
}

export function cursorOf(scene: Scene): Cursor {
  const { program, lines, offset } = scene;
  const path = pathAt(program.file, offset);
  const [root] = path;
  const innermost = path.at(-1);
  const unit = root && program.unitOf(root);
  if (innermost && innermost.kind !== "block" && innermost.kind !== "group") return { offset, path, unit };

  const siblings: readonly Node[] = innermost?.statements ?? program.file.nodes;
  const startOf = (index: number): number => (siblings[index] ? program.span(siblings[index]).start : 0);
  const index = lastAtMost(siblings.length, startOf, offset);
  const [before, after] = [siblings[index], siblings[index + 1]];
  const onLine = (other: number): boolean => lines.positionAt(other).line === lines.positionAt(offset).line;
  const near = [before && program.span(before).end, after && program.span(after).start].find(
    (other) => other !== undefined && onLine(other),
  );
  if (innermost && offset <= program.span(innermost).start) return { offset, path, unit };
  if (near !== undefined && near !== offset) return cursorOf({ ...scene, offset: near });
  if (innermost) {
    return onLine(program.span(innermost).start)
      ? { offset, path, unit }
      : { offset, path, unit, gap: { before, after } };
  }
  const gap = { before: statementOrNothing(before), after: statementOrNothing(after) };
  return { offset, path, unit: gap.before || gap.after ? program.main : undefined, gap };
}

function statementOrNothing(node: Node | undefined): Node | undefined {
  return node && !isDeclaration(node) ? node : undefined;
}
