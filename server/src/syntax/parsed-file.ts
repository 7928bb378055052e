// A source file, with what the next parse needs to know about each item.

import type { ReadItem } from "./item-reader";
import type { Problem } from "./problem";
import { worthShowing } from "./reported";
import type { SourceFile, Span } from "./source-file";
import type { Declaration, Item, Place, Statement } from "./tree";

export interface Entry extends ReadItem {
  readonly layout: string;
  /** How far from the item's start the text was looked at in order to cut it. */
  readonly reach: number;
  /** The indentation of the line on which it starts. */
  readonly indent: number;
}

/** Most versions are asked for a place or two, which a search finds sooner than a table is filled. */
const SEARCHES_BEFORE_TABLE = 16;

export class ParsedFile implements SourceFile {
  static readonly EMPTY = new ParsedFile("", [], [], [], new Int32Array());

  #searches = 0;
  #lastFound = 0;
  #indexes: Map<Item, number> | undefined;

  private constructor(
    readonly text: string,
    readonly nodes: readonly (Declaration | Statement)[],
    readonly problems: readonly Problem[],
    readonly entries: readonly Entry[],
    private readonly starts: Int32Array,
  ) {}

  span(place: Place): Span {
    const start = this.starts[this.indexOf(place.item)];
    if (start === undefined) throw new Error("This place is not in this version of the file.");
    return { start: start + place.from, end: start + place.to };
  }

  /** Past the last item, further than any offset. */
  startOf(index: number): number {
    return this.starts[index] ?? Number.POSITIVE_INFINITY;
  }

  indentOf(index: number): number {
    return this.entries[index]?.indent ?? 0;
  }

  /** The first item that an edit at this offset may change. The last item has looked at the end of the text. */
  firstReaching(offset: number): number {
    const { entries, starts } = this;
    let index = 0;
    while (index < entries.length - 1 && (starts[index] ?? 0) + (entries[index]?.reach ?? 0) <= offset) index++;
    return index;
  }

  /** The version of a new text, in which other items stand in place of those from `first` up to `resumed`. */
  spliced(text: string, first: number, resumed: number, added: Entry[], addedStarts: number[]): ParsedFile {
    const entries = this.entries.slice(0, first).concat(added, this.entries.slice(resumed));
    const addedNodes = added.map((entry) => entry.node);
    const nodes = this.nodes.slice(0, first).concat(addedNodes, this.nodes.slice(resumed));
    const starts = new Int32Array(entries.length);
    starts.set(this.starts.subarray(0, first));
    starts.set(addedStarts, first);
    starts.set(this.starts.subarray(resumed), first + added.length);
    const shift = text.length - this.text.length;
    for (let index = first + added.length; index < starts.length; index++) starts[index] = (starts[index] ?? 0) + shift;
    const suspects = this.problems.length > 0 ? entries : added;
    const problems = suspects.filter((entry) => entry.problems.length > 0).flatMap((entry) => entry.problems);
    return new ParsedFile(text, nodes, worthShowing(problems), entries, starts);
  }

  private indexOf(item: Item): number {
    if (this.nodes[this.#lastFound]?.item === item) return this.#lastFound;
    if (this.#searches++ === SEARCHES_BEFORE_TABLE) {
      this.#indexes = new Map(this.nodes.map((node, index) => [node.item, index]));
    }
    this.#lastFound = this.#indexes
      ? (this.#indexes.get(item) ?? -1)
      : this.nodes.findIndex((node) => node.item === item);
    return this.#lastFound;
  }
}
