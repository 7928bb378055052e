// Tells one state from all samples: a set of atoms does so if each sample differs from the state in one of them.

/** Sets of atoms that are looked at, for one size and one state. */
const MOST_NODES = 1500;
/** Of the differences that are kept, only so many of the smallest are used to weed out others. */
const MOST_WEEDERS = 48;

export type Bits = Int32Array;

export function has(bits: Bits, atom: number): boolean {
  return (((bits[atom >> 5] as number) >> (atom & 31)) & 1) === 1;
}

export function bitsAt(width: number, atoms: readonly number[]): Bits {
  const bits = new Int32Array(width);
  for (const at of atoms) bits[at >> 5] = (bits[at >> 5] as number) | (1 << (at & 31));
  return bits;
}

function ones(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

function membersOf(bits: Bits): number[] {
  const members: number[] = [];
  bits.forEach((word, at) => {
    for (let rest = word; rest !== 0; rest &= rest - 1) members.push(at * 32 + 31 - Math.clz32(rest & -rest));
  });
  return members;
}

/**
 * The atoms of `mask` in which each row differs from the state, the fewest first, since those leave the fewest choices.
 * One that includes another says nothing new. Nothing if some row does not differ at all.
 */
export function leastDifferences(rows: readonly Bits[], state: Bits, mask: Bits): Bits[] | undefined {
  const width = state.length;
  const byDistance: Bits[][] = [];
  for (const row of rows) {
    let distance = 0;
    for (let at = 0; at < width; at++)
      distance += ones(((row[at] as number) ^ (state[at] as number)) & (mask[at] as number));
    if (distance === 0) return undefined;
    byDistance[distance] ??= [];
    byDistance[distance]?.push(row);
  }
  const kept: Bits[] = [];
  const includes = (row: Bits, part: Bits): boolean => {
    for (let at = 0; at < width; at++)
      if (((part[at] as number) & ~((row[at] as number) ^ (state[at] as number))) !== 0) return false;
    return true;
  };
  for (const row of byDistance.flat()) {
    let isNew = true;
    for (let at = 0; isNew && at < kept.length && at < MOST_WEEDERS; at++) isNew = !includes(row, kept[at] as Bits);
    if (isNew) kept.push(row.map((word, at) => (word ^ (state[at] as number)) & (mask[at] as number)));
  }
  return kept;
}

/** The sets of exactly `size` atoms that have one in each difference, and need the last to do so. */
export function hittingSets(differences: readonly Bits[], size: number): number[][] {
  const found: number[][] = [];
  let nodes = 0;
  const extend = (chosen: readonly number[], open: readonly Bits[], allowed: Bits): void => {
    const [first] = open;
    if (!first || nodes++ > MOST_NODES) return;
    const rest = allowed.slice();
    for (const atom of membersOf(first.map((word, at) => word & (rest[at] as number)))) {
      rest[atom >> 5] = (rest[atom >> 5] as number) & ~(1 << (atom & 31));
      if (chosen.length + 2 < size) {
        extend(
          [...chosen, atom],
          open.filter((it) => !has(it, atom)),
          rest,
        );
      } else if (nodes++ <= MOST_NODES)
        for (const last of common(open, atom, rest)) found.push([...chosen, atom, last]);
    }
  };
  const every = new Int32Array(differences[0]?.length ?? 0).fill(-1);
  if (size === 1) return common(differences, undefined, every).map((atom) => [atom]);
  extend([], differences, every);
  return found;
}

/** The allowed atoms that all differences have, but for those that have `taken`. None if no difference is left. */
function common(differences: readonly Bits[], taken: number | undefined, allowed: Bits): number[] {
  let shared: Bits | undefined;
  for (const difference of differences) {
    if (taken !== undefined && has(difference, taken)) continue;
    shared ??= allowed.slice();
    let any = 0;
    for (let at = 0; at < shared.length; at++) {
      shared[at] = (shared[at] as number) & (difference[at] as number);
      any |= shared[at] as number;
    }
    if (any === 0) return [];
  }
  return shared ? membersOf(shared) : [];
}
