// Storage in typed arrays: a million states are a few large blocks, which the garbage collector never has to walk.

const FIRST_CAPACITY = 64;

export class IntList {
  private items = new Int32Array(FIRST_CAPACITY);
  length = 0;

  at(index: number): number {
    return this.items[index] ?? 0;
  }

  push(item: number): void {
    if (this.length === this.items.length) {
      const larger = new Int32Array(this.length * 2);
      larger.set(this.items);
      this.items = larger;
    }
    this.items[this.length++] = item;
  }

  get bytes(): number {
    return this.length * Int32Array.BYTES_PER_ELEMENT;
  }
}

export const ABSENT = -1;

/** Numbers vectors of 32-bit integers from 0, in the order of their first arrival. Equal vectors get one number. */
export class VectorTable {
  private readonly items = new IntList();
  private readonly starts = new IntList();
  private readonly hashes = new IntList();
  /** Open addressing. A slot holds a vector's number plus one, or 0 if it is free. */
  private slots = new Int32Array(FIRST_CAPACITY);

  constructor() {
    this.starts.push(0);
  }

  get size(): number {
    return this.hashes.length;
  }

  get bytes(): number {
    return this.items.bytes + this.starts.bytes + this.hashes.bytes + this.slots.byteLength;
  }

  lengthOf(id: number): number {
    return this.starts.at(id + 1) - this.starts.at(id);
  }

  at(id: number, position: number): number {
    return this.items.at(this.starts.at(id) + position);
  }

  /** Copies a vector, without its first `skipped` items, to the start of `target`. */
  copy(id: number, target: number[], skipped = 0): void {
    const start = this.starts.at(id) + skipped;
    const length = this.starts.at(id + 1) - start;
    for (let position = 0; position < length; position++) target[position] = this.items.at(start + position);
  }

  /** The number of the vector made of the first `length` items, or `ABSENT`. */
  find(vector: readonly number[], length: number): number {
    return (this.slots[this.slotFor(vector, length, hashOf(vector, length))] ?? 0) - 1;
  }

  intern(vector: readonly number[], length: number): number {
    const hash = hashOf(vector, length);
    const slot = this.slotFor(vector, length, hash);
    const known = this.slots[slot];
    if (known) return known - 1;
    for (let position = 0; position < length; position++) this.items.push(vector[position] ?? 0);
    this.starts.push(this.items.length);
    this.hashes.push(hash);
    this.slots[slot] = this.size;
    if (this.size * 2 > this.slots.length) this.grow();
    return this.size - 1;
  }

  private slotFor(vector: readonly number[], length: number, hash: number): number {
    const mask = this.slots.length - 1;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const id = (this.slots[slot] ?? 0) - 1;
      if (id === ABSENT || (this.hashes.at(id) === hash && this.equals(id, vector, length))) return slot;
    }
  }

  private equals(id: number, vector: readonly number[], length: number): boolean {
    if (this.lengthOf(id) !== length) return false;
    const start = this.starts.at(id);
    for (let position = 0; position < length; position++) {
      if (this.items.at(start + position) !== vector[position]) return false;
    }
    return true;
  }

  private grow(): void {
    const slots = new Int32Array(this.slots.length * 2);
    const mask = slots.length - 1;
    for (let id = 0; id < this.size; id++) {
      let slot = this.hashes.at(id) & mask;
      while (slots[slot]) slot = (slot + 1) & mask;
      slots[slot] = id + 1;
    }
    this.slots = slots;
  }
}

/** 2^32 divided by the golden ratio: multiplying by it spreads neighbouring integers far apart. */
const SPREAD = 0x9e3779b1;

function hashOf(vector: readonly number[], length: number): number {
  let hash = length;
  for (let position = 0; position < length; position++) {
    hash = Math.imul(hash ^ (vector[position] ?? 0), SPREAD);
    hash ^= hash >>> 15;
  }
  return hash;
}
