// The shared part of a state, unpacked while a step runs.

import type { Mutex, Place, Shared } from "../../syntax/tree";
import { counted, textOfValue } from "../text";
import { LimitError } from "./halts";
import { type Cells, Heap, UNCHANGED, type Word } from "./heap";
import { VectorTable } from "./vectors";

/** The number of one set of values for all shared variables and mutexes. */
export type Store = number;

export interface SharedSlot {
  readonly declaration: Shared;
  readonly slot: number;
  readonly isArray: boolean;
  readonly initial: Word;
}

export interface Access {
  readonly variable: SharedSlot;
  /** It counts only for an array. */
  readonly index: bigint;
  readonly at: Place;
}

/** One mutex: a member of a family, or one that stands alone. */
export interface Lock {
  readonly name: string;
  /** Its index in the family, if it has one. */
  readonly point: readonly bigint[];
  /** Such as `m` or `fork(2)`. */
  readonly text: string;
  /** Mutexes are numbered as they are met. */
  readonly number: bigint;
}

/** Told of each load and store, and of each use of a mutex, which counts as a store. */
export type Watcher = (name: string, index: bigint, writes: boolean) => void;

/** Every use of integers but adding, storing and indexing. `range` is that of a quantifier. */
export type Calculation = "comparison" | "product" | "division" | "range";

export type Observer = (kind: Calculation, left: bigint, right: bigint) => void;

/** Picks a value from a range that is not empty. */
export type Chooser = (low: bigint, high: bigint) => bigint;

/** Keeps one step to a few milliseconds, however its quantifiers nest. */
const MAX_QUANTIFIED_VALUES = 100_000;

/** The slot of the array that says, by their numbers, which mutexes are taken. A holder knows what it holds. */
const TAKEN = 0;

/** A map entry, and an object with an array and two strings. */
const BYTES_PER_LOCK = 250;

export class Memory {
  readonly heap = new Heap();
  readonly variables = new Map<string, SharedSlot>();
  readonly mutexes = new Map<string, Mutex>();
  choose: Chooser = (low) => low;
  watcher: Watcher | undefined;
  observer: Observer | undefined;
  private readonly locks: Lock[] = [];
  private readonly locksByKey = new Map<string, Lock>();
  private readonly stores = new VectorTable();
  private readonly words: number[] = [UNCHANGED];
  /** The store that `words` equals, if that is known. */
  private loaded: Store | undefined;
  private quantifiedValues = 0;

  constructor(readonly constants: ReadonlyMap<string, bigint>) {}

  get bytes(): number {
    return this.heap.bytes + this.stores.bytes + this.locks.length * BYTES_PER_LOCK;
  }

  declareVariable(declaration: Shared, value: bigint): void {
    const isArray = declaration.type.type.endsWith("[]");
    const initial = this.heap.wordOf(value);
    this.variables.set(declaration.name.text, { declaration, slot: this.words.length, isArray, initial });
    this.words.push(isArray ? UNCHANGED : initial);
  }

  lockOf(name: string, index: bigint | undefined): Lock {
    const key = index === undefined ? name : `${name} ${this.heap.wordOf(index)}`;
    let lock = this.locksByKey.get(key);
    if (!lock) {
      const [point, text] = index === undefined ? [[], name] : [[index], `${name}(${textOfValue(index)})`];
      lock = { name, point, text, number: BigInt(this.locks.length) };
      this.locks.push(lock);
      this.locksByKey.set(key, lock);
    }
    return lock;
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
  read({ declaration, slot, isArray, initial }: SharedSlot, index: bigint): bigint {
    this.watcher?.(declaration.name.text, index, false);
    const word = this.words[slot] ?? 0;
    return this.heap.valueOf(isArray ? this.heap.cell(word, index, initial) : word);
  }

  write({ declaration, slot, isArray, initial }: SharedSlot, index: bigint, value: bigint): void {
    this.watcher?.(declaration.name.text, index, true);
    const word = this.heap.wordOf(value);
    this.set(slot, isArray ? this.heap.withCell(this.words[slot] ?? UNCHANGED, index, word, initial) : word);
  }

  /** It is the same exactly if the variable's value is, or that of all its cells. */
  wordOf({ slot }: SharedSlot): Word {
    return this.words[slot] ?? 0;
  }

  changedCells({ slot, initial }: SharedSlot, limit: number): { index: bigint; value: bigint }[] {
    return this.heap
      .changedCells(this.words[slot] ?? UNCHANGED, initial, limit)
      .map(({ index, word }) => ({ index, value: this.heap.valueOf(word) }));
  }

  /** Equal for stores in which the same mutexes are taken. */
  takenIn(store: Store): Cells {
    return this.stores.at(store, TAKEN);
  }

  isTaken(store: Store, { number }: Lock): boolean {
    return this.heap.cell(this.takenIn(store), number, 0) !== 0;
  }

  takenLocks(store: Store, limit: number): Lock[] {
    const cells = this.heap.changedCells(this.takenIn(store), 0, limit);
    return cells.flatMap(({ index }) => this.locks[Number(index)] ?? []);
  }

  setTaken({ name, point, number }: Lock, taken: boolean): void {
    this.watcher?.(name, point[0] ?? 0n, true);
    this.set(TAKEN, this.heap.withCell(this.words[TAKEN] ?? UNCHANGED, number, taken ? 1 : 0, 0));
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
