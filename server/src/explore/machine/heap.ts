// Values as 32-bit words. Equal values have equal words, so states are compared without looking inside them.

import { VectorTable } from "./vectors";

/** An integer or a truth value: twice the value if that is small, else an odd number that names it in the heap. */
export type Word = number;

/** A compiled expression. A truth value is the integer 1 or 0. */
export type Evaluate = (locals: Word[]) => bigint;

/** An array: a node of a tree whose equal parts are shared, so that a write costs a path and not a copy. */
export type Cells = number;

/** The array in which no cell has been changed. */
export const UNCHANGED: Cells = -1;

/** Twice a smaller value is still an integer that JavaScript engines keep unboxed. */
const SMALL = 2n ** 29n;

/** Making a `bigint` allocates, so the commonest ones are made once. */
const COMMON = Array.from({ length: 1024 }, (_, value) => BigInt(value));

/** What a large value costs besides its digits: a map entry and two object headers. */
const BYTES_PER_LARGE_VALUE = 100;

export class Heap {
  private readonly large: bigint[] = [];
  private readonly wordsOfLarge = new Map<string, Word>();
  private largeBytes = 0;
  /** Each is the word of one cell and two subtrees. */
  private readonly nodes = new VectorTable();

  get bytes(): number {
    return this.largeBytes + this.nodes.bytes;
  }

  wordOf(value: bigint): Word {
    if (value < SMALL && value > -SMALL) return Number(value) << 1;
    const digits = value.toString(32);
    let word = this.wordsOfLarge.get(digits);
    if (word === undefined) {
      word = (this.large.push(value) << 1) - 1;
      this.wordsOfLarge.set(digits, word);
      this.largeBytes += BYTES_PER_LARGE_VALUE + 2 * digits.length;
    }
    return word;
  }

  valueOf(word: Word): bigint {
    const half = word >> 1;
    if (word & 1) return this.large[half] ?? 0n;
    return (half >= 0 && half < COMMON.length ? COMMON[half] : undefined) ?? BigInt(half);
  }

  cell(cells: Cells, index: bigint, initial: Word): Word {
    let node = cells;
    for (let path = this.pathTo(index); path > 1 && node !== UNCHANGED; path >>>= 1) {
      node = this.nodes.at(node, 1 + (path & 1));
    }
    return node === UNCHANGED ? initial : this.nodes.at(node, 0);
  }

  withCell(cells: Cells, index: bigint, word: Word, initial: Word): Cells {
    return this.replace(cells, this.pathTo(index), word, initial);
  }

  /** Up to `limit` of the cells that differ from `initial`, taken from those near index 0, and sorted by index. */
  changedCells(cells: Cells, initial: Word, limit: number): { index: bigint; word: Word }[] {
    const changed = [];
    const queue = cells === UNCHANGED ? [] : [{ node: cells, turns: 0, top: 1 }];
    for (const { node, turns, top } of queue) {
      if (changed.length === limit) break;
      const word = this.nodes.at(node, 0);
      if (word !== initial) changed.push({ index: this.indexAt(top + turns), word });
      for (const side of [0, 1]) {
        const child = this.nodes.at(node, 1 + side);
        if (child !== UNCHANGED) queue.push({ node: child, turns: turns + side * top, top: top * 2 });
      }
    }
    return changed.sort((a, b) => (a.index < b.index ? -1 : 1));
  }

  private replace(node: Cells, path: number, word: Word, initial: Word): Cells {
    const parts = [initial, UNCHANGED, UNCHANGED];
    if (node !== UNCHANGED) this.nodes.copy(node, parts);
    const side = 1 + (path & 1);
    if (path === 1) parts[0] = word;
    else parts[side] = this.replace(parts[side] ?? UNCHANGED, path >>> 1, word, initial);
    const isBlank = parts[0] === initial && parts[1] === UNCHANGED && parts[2] === UNCHANGED;
    return isBlank ? UNCHANGED : this.nodes.intern(parts, parts.length);
  }

  /** A positive number for each index. Its bits below the highest, from the lowest, are the turns from the root. */
  private pathTo(index: bigint): number {
    const word = this.wordOf(index);
    return word >= 0 ? 2 * word + 1 : -2 * word;
  }

  private indexAt(path: number): bigint {
    return this.valueOf(path % 2 === 1 ? (path - 1) / 2 : -path / 2);
  }
}
