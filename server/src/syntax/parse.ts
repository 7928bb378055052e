// Parses a text, reading again only the items around what changed since the previous version.

import { commonEnds } from "./common-ends";
import { cutItem, type Piece } from "./cutter";
import { readItem } from "./item-reader";
import { type Entry, ParsedFile } from "./parsed-file";
import type { Problem } from "./problem";
import type { SourceFile } from "./source-file";
import { TokenStream } from "./token-stream";
import { END } from "./vocabulary";

const NO_PROBLEMS: readonly Problem[] = [];

/** Never throws. The result is the same with or without `previous`, which stays valid and is not kept. */
export function parse(text: string, previous?: SourceFile): SourceFile {
  const old = previous instanceof ParsedFile ? previous : ParsedFile.EMPTY;
  if (old.text === text) return old;
  const { prefix, suffix } = commonEnds(old.text, text);
  const first = old.firstReaching(prefix);
  const tokensFromFirst = (): TokenStream =>
    first > 0 ? new TokenStream(text, old.startOf(first), old.indentOf(first)) : new TokenStream(text, 0, 0);

  const resumed = firstUnaffected(old, first, tokensFromFirst(), text.length - old.text.length, text.length - suffix);
  const spares = new Spares(old.entries.slice(first, resumed));
  const stop = old.startOf(resumed) + text.length - old.text.length;
  const tokens = tokensFromFirst();
  const entries: Entry[] = [];
  const starts: number[] = [];
  while (tokens.start(0) < stop && tokens.terminal(0) !== END) {
    const piece = cutItem(tokens);
    starts.push(tokens.start(0));
    entries.push(entryOf(text, tokens, piece, spares));
    tokens.drop(piece.end);
  }
  return old.spliced(text, first, resumed, entries, starts);
}

/** Cuts items until one starts after the edit, just where an old one did. From there on the old items stand. */
function firstUnaffected(old: ParsedFile, first: number, tokens: TokenStream, shift: number, editEnd: number): number {
  const count = old.entries.length;
  for (let index = first; index < count && tokens.terminal(0) !== END; tokens.drop(cutItem(tokens).end)) {
    const start = tokens.start(0);
    while (old.startOf(index) + shift < start) index++;
    if (start >= editEnd && old.startOf(index) + shift === start && old.indentOf(index) === tokens.indent(0)) {
      return index;
    }
  }
  return count;
}

function entryOf(text: string, tokens: TokenStream, piece: Piece, spares: Spares): Entry {
  const start = tokens.start(0);
  const itemText = text.slice(start, tokens.end(piece.end - 1));
  const layout = layoutOf(piece);
  const { node, problems } = spares.take(itemText, layout) ?? readItem({ text: detached(itemText) }, tokens, piece);
  // The next item's first token counts too, since a later edit resumes from where it starts.
  tokens.terminal(piece.end);
  const reach = tokens.reach() - start;
  return { node, problems: problems.length > 0 ? problems : NO_PROBLEMS, layout, reach, indent: tokens.indent(0) };
}

/** A copy that does not keep the whole text alive, as a slice of it would. */
function detached(slice: string): string {
  return ` ${slice}`.slice(1);
}

/** How an item was cut. After a mistake, that may depend on the text around it. */
function layoutOf(piece: Piece): string {
  if (piece.bodies.length === 0) return piece.cutShort ? "!" : "";
  const marks: (string | number)[] = [];
  const mark = ({ end, cutShort, bodies, laterArms }: Piece): void => {
    marks.push(cutShort ? -end : end);
    for (const body of bodies) {
      marks.push(body.opened ? "{" : "<");
      body.pieces.forEach(mark);
      marks.push(body.closed ? "}" : ">");
    }
    laterArms.forEach(mark);
  };
  mark(piece);
  return marks.join();
}

/** The old items around an edit. Each may be used again once, in order, so that no node stands twice in a file. */
class Spares {
  private readonly byText = new Map<string, Entry[]>();

  constructor(entries: readonly Entry[]) {
    for (const entry of entries.toReversed()) {
      const same = this.byText.get(entry.node.item.text);
      if (same) same.push(entry);
      else this.byText.set(entry.node.item.text, [entry]);
    }
  }

  take(text: string, layout: string): Entry | undefined {
    const same = this.byText.size > 0 ? this.byText.get(text) : undefined;
    return same?.at(-1)?.layout === layout ? same.pop() : undefined;
  }
}
