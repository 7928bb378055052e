// Which atoms are true in each sample. A fact is a set of atoms and negations that no sample has all of.

import { nodesIn } from "../../fixes/footprint";
import { variableOf } from "../../resolve/meaning";
import type { Expression } from "../../syntax/tree";
import type { Budget } from "../budget";
import { cell, namesOf, textOf } from "../formula";
import { evaluatorOf } from "../run/store";
import type { Binder, Place } from "../sketch";
import type { Watch } from "../watch/watch";
import { type Atom, positionsIn, type Sample } from "./atoms";
import type { Bits } from "./separate";

interface Mirror {
  readonly position: Expression;
  readonly live: ReadonlySet<number>;
  readonly last: number;
}

export class Table {
  readonly rows: Bits[] = [];
  private readonly neighbours = new Map<number, readonly number[]>();
  private readonly mirrors = new Map<Atom, readonly Mirror[]>();
  private readonly terms: readonly {
    readonly evaluate: ReturnType<typeof evaluatorOf>;
    readonly last: number | undefined;
  }[];
  /** Four numbers for each atom: its two terms, its offset, and whether it says "less". */
  private readonly tests: Int32Array;

  constructor(
    private readonly watch: Watch,
    readonly place: Place,
    readonly binders: readonly Binder[],
    readonly atoms: readonly Atom[],
    samples: Iterable<Sample>,
    budget: Budget,
  ) {
    const terms = new Map(atoms.flatMap(({ left, right }) => [left, right]).map((it) => [textOf(it), it]));
    const order = new Map([...terms.keys()].map((text, at) => [text, at]));
    this.terms = [...terms.values()].map((it) => ({ evaluate: evaluatorOf(it), last: positionsIn(watch, it)?.at(-1) }));
    this.tests = Int32Array.from(
      atoms.flatMap(({ left, right, offset, operator }) => [
        order.get(textOf(left)) ?? 0,
        order.get(textOf(right)) ?? 0,
        offset,
        +(operator === "<"),
      ]),
    );
    const [seenValues, seenRows] = [new Set<number>(), new Set<number>()];
    for (const sample of samples) {
      const values = this.valuesIn(sample);
      const row = isNew(seenValues, values) && this.bitsOf(values);
      if (row && isNew(seenRows, row)) this.rows.push(row);
      budget.charge("values", values.length);
    }
    budget.charge("bits", seenValues.size * atoms.length);
  }

  bitsIn(state: Sample): Bits {
    return this.bitsOf(this.valuesIn(state));
  }

  /** The atoms for each value of the same position, in order. */
  peersOf(at: number): readonly number[] {
    const { left, offset } = this.atoms[at] as Atom;
    return positionsIn(this.watch, left)?.map((it) => at - offset + it) ?? [];
  }

  /** Those of them that a thread moves to or from. */
  besideOf(at: number): readonly number[] {
    const { left, offset } = this.atoms[at] as Atom;
    const found =
      this.neighbours.get(at) ??
      this.watch.trace
        .movesOf(namesOf(left)[0] ?? "")
        .flatMap(({ old, value }) => (old === offset || value === offset ? at + old + value - 2 * offset : []));
    this.neighbours.set(at, found);
    return found;
  }

  /** For each mirror that an atom of the invariant reads: the position of its thread, and where its local is still in use. */
  mirrorsIn(atom: Atom): readonly Mirror[] {
    const found =
      this.mirrors.get(atom) ??
      nodesIn([atom.left, atom.right], "cell", "name").flatMap((it) => {
        const liveness = this.place === "invariant" ? this.watch.ghosts.liveness.get(variableOf(it).text) : undefined;
        const isArray = this.watch.variables.some(
          ({ name, type }) => name.text === variableOf(it).text && type.type.endsWith("[]"),
        );
        if (!liveness || isArray !== (it.kind === "cell")) return [];
        const position = cell(liveness.position, it.kind === "cell" ? it.index : undefined);
        return { position, live: liveness.live, last: positionsIn(this.watch, position)?.at(-1) ?? 0 };
      });
    this.mirrors.set(atom, found);
    return found;
  }

  private valuesIn({ values, locals }: Sample): number[] {
    return this.terms.map(({ evaluate, last }) => {
      const value = evaluate(values, locals);
      return last === undefined ? value : Math.max(0, Math.min(last, value));
    });
  }

  private bitsOf(values: readonly number[]): Bits {
    const { tests } = this;
    const bits = new Int32Array((this.atoms.length + 31) >> 5);
    for (let at = 0, from = 0; from < tests.length; at++, from += 4) {
      const gap =
        (values[tests[from] as number] as number) -
        (values[tests[from + 1] as number] as number) -
        (tests[from + 2] as number);
      bits[at >> 5] = (bits[at >> 5] as number) | (+(tests[from + 3] ? gap < 0 : gap === 0) << (at & 31));
    }
    return bits;
  }
}

/** By a hash. A rare clash only loses a sample. */
function isNew(seen: Set<number>, values: ArrayLike<number>): boolean {
  let [low, high] = [17, 31];
  for (let at = 0; at < values.length; at++) {
    low = Math.imul(low ^ (values[at] as number), 0x01000193) ^ (low >>> 15);
    high = Math.imul(high + (values[at] as number), 0x5bd1e995) ^ (high >>> 13);
  }
  return seen.size < seen.add(high * 2 ** 20 + (low >>> 12)).size;
}
