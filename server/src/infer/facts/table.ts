// Which atoms are true in each sample. A fact is a set of atoms and negations that no sample has all of.

import { nodesIn } from "../../fixes/footprint";
import { reachable } from "../../resolve/graph";
import { variableOf } from "../../resolve/meaning";
import type { Expression } from "../../syntax/tree";
import { all, among, cell, FALSE, implies, namesOf, not, textOf } from "../formula";
import { evaluatorOf, valueIn } from "../run/store";
import type { Binder, Fact, Place } from "../sketch";
import type { Watch } from "../watch/watch";
import { type Atom, formulaOf, positionsIn, type Sample } from "./atoms";
import { type Bits, has, hittingSets, leastDifferences } from "./separate";

/** Facts about empty places that are worked out for one state and size. */
const MOST_WITH_EMPTY = 24;

interface Mirror {
  readonly position: Expression;
  readonly live: ReadonlySet<number>;
}

export interface Candidate {
  readonly fact: Fact;
  readonly cost: number;
}

export class Table {
  private readonly rows: Bits[] = [];
  private readonly mirrors = new Map<Atom, readonly Mirror[]>();
  private readonly terms: readonly {
    readonly evaluate: ReturnType<typeof evaluatorOf>;
    readonly last: number | undefined;
  }[];
  private readonly sides: readonly (readonly [number, number])[];

  constructor(
    private readonly watch: Watch,
    private readonly place: Place,
    private readonly binders: readonly Binder[],
    readonly atoms: readonly Atom[],
    samples: Iterable<Sample>,
  ) {
    const terms = new Map(atoms.flatMap(({ left, right }) => [left, right]).map((it) => [textOf(it), it]));
    const order = new Map([...terms.keys()].map((text, at) => [text, at]));
    this.terms = [...terms.values()].map((it) => ({ evaluate: evaluatorOf(it), last: positionsIn(watch, it)?.at(-1) }));
    this.sides = atoms.map(({ left, right }) => [order.get(textOf(left)) ?? 0, order.get(textOf(right)) ?? 0]);
    const [seenValues, seenRows] = [new Set<number>(), new Set<number>()];
    for (const sample of samples) {
      const values = this.valuesIn(sample);
      const row = isNew(seenValues, values) && this.bitsOf(values);
      if (row && isNew(seenRows, row)) this.rows.push(row);
    }
  }

  get size(): number {
    return this.rows.length;
  }

  /** The facts that give an atom one value in every sample, or a position only the values that it takes. */
  unitFacts(isWanted: (atom: Atom) => boolean): Fact[] {
    const [first] = this.rows;
    return this.atoms.flatMap((atom, at) => {
      if (!first || !isWanted(atom) || this.rows.some((row) => has(row, at) !== has(first, at))) return [];
      const denied =
        atom.kind === "position"
          ? !has(first, at)
          : atom.kind === "truth" || (atom.operator === "==" && has(first, at));
      return denied
        ? this.factFor(
            [at],
            first.map((word) => ~word),
            true,
          )
        : [];
    });
  }

  /** Finds the facts of a given size, over the allowed atoms, that are true in every sample and false in `state`. */
  separator(state: Sample, isAllowed: (atom: Atom, isLive: boolean) => boolean): (size: number) => Candidate[] {
    const bits = this.bitsOf(this.valuesIn(state));
    const mask = new Int32Array(bits.length);
    const isLive = (atom: Atom): boolean =>
      this.mirrorsIn(atom).every(({ position, live }) =>
        live.has(
          Math.max(
            0,
            Math.min(valueIn(position, state.values, state.locals), positionsIn(this.watch, position)?.at(-1) ?? 0),
          ),
        ),
      );
    this.atoms.forEach((atom, at) => {
      if ((atom.isTaken || isAllowed(atom, isLive(atom))) && (atom.kind !== "position" || has(bits, at)))
        mask[at >> 5] = (mask[at >> 5] as number) | (1 << (at & 31));
    });
    const bounds = [...this.atoms.keys()].filter((at) => has(mask, at) && this.atoms[at]?.isBound);
    for (const at of bounds) mask[at >> 5] = (mask[at >> 5] as number) & ~(1 << (at & 31));
    const broken = bounds.filter((at) => this.rows.every((row) => has(row, at) !== has(bits, at))).map((at) => [at]);
    const differences = leastDifferences(this.rows, bits, mask);
    // That some places are all empty counts as one atom.
    const empty = [...this.atoms.keys()].filter((at) => this.atoms[at]?.isTaken && !has(bits, at));
    const rest = differences?.filter((it) => !empty.some((at) => has(it, at))) ?? [];
    const withEmpty = (others: readonly number[]): number[] =>
      empty.reduceRight(
        (chosen, at) => {
          const fewer = chosen.filter((it) => it !== at);
          return differences?.every((it) => fewer.some((each) => has(it, each))) ? fewer : chosen;
        },
        [...empty, ...others],
      );
    return (size) => {
      const plain = [...(size === 1 ? broken : []), ...(differences ? hittingSets(differences, size) : [])];
      const others =
        !differences || empty.length < 2 || size < 2 ? [] : rest.length > 0 ? hittingSets(rest, size - 1) : [[]];
      return [...plain, ...others.slice(0, MOST_WITH_EMPTY).map(withEmpty)].flatMap((it) =>
        this.candidatesFor(it, bits),
      );
    };
  }

  private candidatesFor(chosen: readonly number[], bits: Bits): Candidate[] {
    // An equation says more as a conclusion, and less as a premise.
    const costOf = (at: number): number => {
      const { cost, kind, operator } = this.atoms[at] as Atom;
      return cost + (kind === "number" && operator === "==" ? (has(bits, at) ? 0.05 : -0.05) : 0);
    };
    const cost = chosen.reduce((sum, at) => sum + costOf(at), 0);
    const factFor = (widely: boolean): Fact => this.factFor(chosen, bits, widely);
    const named = chosen.flatMap((at) => namesOf(formulaOf(this.atoms[at] as Atom)));
    if (!this.binders.every(({ name }) => named.includes(name))) return [];
    const hasPosition = chosen.some((at) => this.atoms[at]?.kind === "position");
    return (hasPosition ? [true, false] : [false]).map((widely) => ({
      cost: cost + (widely ? 0 : 0.5),
      get fact(): Fact {
        return factFor(widely);
      },
    }));
  }

  /** It denies that the chosen atoms are all as in `bits`. `widely`, it does so for as long a stretch of positions as the samples allow. */
  private factFor(chosen: readonly number[], bits: Bits, widely: boolean): Fact {
    const { atoms } = this;
    const literals = chosen
      .toSorted((a, b) => a - b)
      .map((at) => {
        const atom = atoms[at] as Atom;
        const peers = [...atoms.keys()].filter(
          (it) => atom.kind === "position" && atoms[it]?.kind === "position" && atoms[it]?.left === atom.left,
        );
        return { at, atom, peers, taken: [at] };
      });
    const meets = (row: Bits, { at, atom, taken }: (typeof literals)[number]): boolean =>
      atom.kind === "position" ? taken.some((it) => has(row, it)) : has(row, at) === has(bits, at);
    for (const literal of literals.filter(({ peers }) => widely && peers.length > 0)) {
      const rows = this.rows.filter((row) => literals.every((other) => other === literal || meets(row, other)));
      const mirrors = literals
        .flatMap(({ atom }) => this.mirrorsIn(atom))
        .filter(({ position }) => textOf(position) === textOf(literal.atom.left));
      const isLive = (peer: number): boolean =>
        mirrors.every(({ live }) => live.has(atoms[peer]?.offset ?? 0) || !live.has(literal.atom.offset));
      const free = literal.peers.filter((peer) => isLive(peer) && !rows.some((row) => has(row, peer)));
      const moves = this.watch.trace.movesOf(namesOf(literal.atom.left)[0] ?? "");
      const offsetOf = (peer: number): number | undefined => atoms[peer]?.offset;
      const beside = (peer: number): number[] =>
        free.filter((other) =>
          moves.some(
            ({ old, value }) =>
              [old, value].includes(offsetOf(peer) ?? -1) && old + value - (offsetOf(peer) ?? 0) === offsetOf(other),
          ),
        );
      literal.taken = free.includes(literal.at) ? [...reachable([literal.at], beside)] : free;
    }
    const formulas = literals
      .toSorted((a, b) => rankOf(a.atom, this.binders) - rankOf(b.atom, this.binders))
      .map(({ at, atom, peers, taken }): Expression => {
        if (atom.kind === "position")
          return among({ position: atom.left, values: peers.map((it) => taken.includes(it)) });
        return has(bits, at) ? formulaOf(atom) : not(formulaOf(atom));
      });
    const equation = formulas.findLast(
      (it) => it.kind === "comparison" && it.operator === "!=" && !isOfBinders(it, this.binders),
    );
    const last = equation ?? formulas.at(-1);
    return {
      place: this.place,
      binders: this.binders,
      body: implies(all(formulas.filter((it) => it !== last)), last ? not(last) : FALSE),
    };
  }

  /** For each mirror that an atom of the invariant reads: the position of its thread, and where its local is still in use. */
  private mirrorsIn(atom: Atom): readonly Mirror[] {
    const found =
      this.mirrors.get(atom) ??
      nodesIn([atom.left, atom.right], "cell", "name").flatMap((it) => {
        const liveness = this.place === "invariant" ? this.watch.ghosts.liveness.get(variableOf(it).text) : undefined;
        const isArray = this.watch.variables.some(
          ({ name, type }) => name.text === variableOf(it).text && type.type.endsWith("[]"),
        );
        if (!liveness || isArray !== (it.kind === "cell")) return [];
        return { position: cell(liveness.position, it.kind === "cell" ? it.index : undefined), live: liveness.live };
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
    const bits = new Int32Array((this.atoms.length + 31) >> 5);
    for (let at = 0; at < this.atoms.length; at++) {
      const [{ operator, offset }, sides] = [this.atoms[at] as Atom, this.sides[at] as readonly [number, number]];
      const gap = (values[sides[0]] as number) - (values[sides[1]] as number) - offset;
      if (operator === "<" ? gap < 0 : gap === 0) bits[at >> 5] = (bits[at >> 5] as number) | (1 << (at & 31));
    }
    return bits;
  }
}

function isOfBinders(formula: Expression, binders: readonly Binder[]): boolean {
  return (
    formula.kind === "comparison" &&
    [formula.left, formula.right].every((side) => binders.some(({ name }) => name === textOf(side)))
  );
}

/** Which threads, then where they are, and then what holds there. */
function rankOf(atom: Atom, binders: readonly Binder[]): number {
  return isOfBinders(formulaOf(atom), binders) ? 0 : atom.kind === "position" ? 1 : 2;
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
