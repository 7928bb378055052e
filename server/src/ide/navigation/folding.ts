// The runs of lines that can be folded away.

import type { Lines } from "../../syntax/lines";
import type { SourceFile, Span } from "../../syntax/source-file";
import { tokensOf } from "../../syntax/tokens";
import type { Node } from "../../syntax/tree";
import { visit } from "../../syntax/walk";

export interface Fold {
  /** The line that stays visible. */
  readonly firstLine: number;
  readonly lastLine: number;
  readonly isComment: boolean;
}

const FOLDED: ReadonlySet<Node["kind"]> = new Set<Node["kind"]>([
  ...(["proc", "invariant", "mutex", "signal", "duty", "settles", "brokenDeclaration"] as const),
  ...(["block", "group", "arm", "loop", "for", "await", "outline", "assert", "broken"] as const),
  ...(["requires", "ensures", "loopInvariant"] as const),
]);

/** In the order of their first lines, with at most one for each. */
export function foldsOf(file: SourceFile, lines: Lines): Fold[] {
  const folds = new Map<number, Fold>();
  const add = (firstLine: number, lastLine: number, isComment: boolean): void => {
    if (lastLine > (folds.get(firstLine)?.lastLine ?? firstLine))
      folds.set(firstLine, { firstLine, lastLine, isComment });
  };
  for (const root of file.nodes) {
    if (!/[\r\n]/.test(root.item.text)) continue;
    visit(root, (node) => {
      if (!FOLDED.has(node.kind)) return;
      const { start, end } = file.span(node);
      const last = lines.positionAt(end).line;
      // A closing bracket stays visible, with any `else` after it.
      const closes = /[})]/.test(file.text.charAt(end - 1)) && startsLine(file, lines, end - 1);
      const sharesLine = !closes && /^[\s;]*[^\s;/]/.test(file.text.slice(end, lines.endOf(last)));
      add(lines.positionAt(start).line, closes || sharesLine ? last - 1 : last, false);
    });
  }
  for (const { start, end } of commentRuns(file, lines))
    add(lines.positionAt(start).line, lines.positionAt(end).line, true);
  return [...folds.values()].sort((left, right) => left.firstLine - right.firstLine);
}

function startsLine({ text }: SourceFile, lines: Lines, offset: number): boolean {
  return !/\S/.test(text.slice(lines.startOf(lines.positionAt(offset).line), offset));
}

/** Comments that have their lines to themselves, joined where no line lies between them. */
function commentRuns(file: SourceFile, lines: Lines): Span[] {
  const runs: Span[] = [];
  for (const { kind, start, end } of tokensOf(file.text)) {
    if (kind !== "comment" || !startsLine(file, lines, start)) continue;
    const last = runs.at(-1);
    const follows = last && lines.positionAt(last.end).line + 1 === lines.positionAt(start).line;
    if (follows && !/\S/.test(file.text.slice(last.end, start))) runs[runs.length - 1] = { start: last.start, end };
    else runs.push({ start, end });
  }
  return runs;
}
