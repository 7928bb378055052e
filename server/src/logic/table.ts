const BITS = 4;
const WIDTH = 1 << BITS;

type Trie<V> = undefined | Leaf<V> | readonly Trie<V>[];

interface Leaf<V> {
  readonly hash: number;
  readonly entries: readonly (readonly [string, V])[];
}

/**
 * An immutable map from names. A changed copy shares the rest, so a state costs little to keep,
 * and two branches are compared in the time of what they changed.
 */
export class Table<V> {
  constructor(private readonly root: Trie<V> = undefined) {}

  static of<V>(entries: Iterable<readonly [string, V]>): Table<V> {
    let table = new Table<V>();
    for (const [name, value] of entries) table = table.with(name, value);
    return table;
  }

  get(name: string): V | undefined {
    let trie = this.root;
    for (let hash = hashOf(name); trie && !("hash" in trie); hash >>>= BITS) trie = trie[hash % WIDTH];
    return trie?.entries.find(([key]) => key === name)?.[1];
  }

  /** For a name whose absence would be a slip of the checker's own. */
  require(name: string): V {
    const value = this.get(name);
    if (value === undefined) throw new Error(`Nothing is known of ${name}.`);
    return value;
  }

  /** With no value, the name is removed. */
  with(name: string, value: V | undefined): Table<V> {
    return this.get(name) === value ? this : new Table(put(this.root, 0, hashOf(name), name, value));
  }

  entries(): readonly (readonly [string, V])[] {
    return entriesOf(this.root);
  }

  /** The names that the two tables do not map to the same object. */
  differences(other: Table<V>): string[] {
    return [...new Set(unshared(this.root, other.root))].filter((name) => this.get(name) !== other.get(name));
  }
}

function hashOf(name: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < name.length; at++) hash = Math.imul(hash ^ name.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}

function put<V>(trie: Trie<V>, shift: number, hash: number, name: string, value: V | undefined): Trie<V> {
  if (!trie || ("hash" in trie && trie.hash === hash)) {
    const others = trie?.entries.filter(([key]) => key !== name) ?? [];
    if (value === undefined) return others.length > 0 ? { hash, entries: others } : undefined;
    return { hash, entries: [...others, [name, value]] };
  }
  const slots: Trie<V>[] = "hash" in trie ? Array(WIDTH).fill(undefined) : [...trie];
  if ("hash" in trie) slots[(trie.hash >>> shift) % WIDTH] = trie;
  const slot = (hash >>> shift) % WIDTH;
  slots[slot] = put(slots[slot], shift + BITS, hash, name, value);
  return value !== undefined || slots.some(Boolean) ? slots : undefined;
}

function entriesOf<V>(trie: Trie<V>, found: (readonly [string, V])[] = []): readonly (readonly [string, V])[] {
  if (!trie) return found;
  if ("hash" in trie) found.push(...trie.entries);
  else for (const slot of trie) entriesOf(slot, found);
  return found;
}

function unshared<V>(a: Trie<V>, b: Trie<V>): string[] {
  if (a === b) return [];
  if (a && b && !("hash" in a) && !("hash" in b)) return a.flatMap((slot, at) => unshared(slot, b[at]));
  return [...entriesOf(a), ...entriesOf(b)].map(([name]) => name);
}
