// The shared part of a state, unpacked while a step runs.

import type { Shared } from "../../syntax/tree";
import { counted } from "../text";
import { LimitError } from "./halts";
import { Heap, UNCHANGED, type Word } from "./heap";
import { VectorTable } from "./vectors";

/** The number of one set of values for all shared variables and mutexes. */
export type Store = number;

export interface SharedSlot {
  readonly declaration: Shared;
  readonly slot: number;
  readonly isArray: boolean;
  readonly initial: Word;
}

/** Picks a value from a range that is not empty. */
export type Chooser = (low: bigint, high: bigint) => bigint;

/** Keeps one step to a few milliseconds, however its quantifiers nest. */
const MAX_QUANTIFIED_VALUES = 100_000;

export class Memory {
  readonly heap = new Heap();
  readonly variables = new Map<string, SharedSlot>();
  /** The slot of each mutex, which says whether it is taken. Its holder knows that it holds it. */
  readonly mutexes = new Map<string, number>();
  choose: Chooser = (low) => low;
  private readonly stores = new VectorTable();
  private readonly words: number[] = [];
  /** The store that `words` equals, if that is known. */
  private loaded: Store | undefined;
  private quantifiedValues = 0;

  constructor(readonly constants: ReadonlyMap<string, bigint>) {}

  get bytes(): number {
    return this.heap.bytes + this.stores.bytes;
  }

  declareVariable(declaration: Shared, value: bigint): void {
    const isArray = declaration.type.type.endsWith("[]");
    const initial = this.heap.wordOf(value);
    this.variables.set(declaration.name.text, { declaration, slot: this.words.length, isArray, initial });
    this.words.push(isArray ? UNCHANGED : initial);
  }

  declareMutex(name: string): void {
    this.mutexes.set(name, this.words.push(0) - 1);
  }

  load(store: Store): void {
    if (store !== this.loaded) this.stores.copy(store, this.words);
    this.loaded = store;
    this.quantifiedValues = 0;
  }

  save(): Store {
    this.loaded ??= this.stores.intern(this.words, this.words.length);
    return this.loaded;
  }

  /** The index counts only for an array. */
  read({ slot, isArray, initial }: SharedSlot, index: bigint): bigint {
    const word = this.words[slot] ?? 0;
    return this.heap.valueOf(isArray ? this.heap.cell(word, index, initial) : word);
  }

  write({ slot, isArray, initial }: SharedSlot, index: bigint, value: bigint): void {
    const word = this.heap.wordOf(value);
    this.set(slot, isArray ? this.heap.withCell(this.words[slot] ?? UNCHANGED, index, word, initial) : word);
  }

  changedCells({ slot, initial }: SharedSlot, limit: number): { index: bigint; value: bigint }[] {
    return this.heap
      .changedCells(this.words[slot] ?? UNCHANGED, initial, limit)
      .map(({ index, word }) => ({ index, value: this.heap.valueOf(word) }));
  }

  isTaken(store: Store, mutexSlot: number): boolean {
    return this.stores.at(store, mutexSlot) !== 0;
  }

  setTaken(mutexSlot: number, taken: boolean): void {
    this.set(mutexSlot, taken ? 1 : 0);
  }

  countQuantifiedValue(): void {
    if (++this.quantifiedValues > MAX_QUANTIFIED_VALUES) {
      throw new LimitError(`one step quantifies over more than ${counted(MAX_QUANTIFIED_VALUES, "value")}`);
    }
  }

  private set(slot: number, word: number): void {
    if (this.words[slot] === word) return;
    this.words[slot] = word;
    this.loaded = undefined;
  }
}
