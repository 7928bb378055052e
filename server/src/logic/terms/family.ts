import { Table } from "../table";
import { ite } from "./formula";
import { nth } from "./nth";
import { isLiteral, same, type Term } from "./term";

export type Index = readonly Term[];

type Change = (index: Index, old: Term) => Term;

type Layer =
  | { readonly base: (index: Index) => Term }
  | { readonly below: Family; readonly change: Change; readonly written?: { index: Index; value: Term } };

/** Layers in a row that each change one numbered cell, as `own(a[0]) * own(a[1]) * …` does. A number skips them all at once. */
interface Run {
  readonly cells: Table<Term>;
  readonly under: Family;
}

function numbered(cell: Term | undefined): Term | undefined {
  return cell && isLiteral(cell) ? cell : undefined;
}

/**
 * A term for each index: an array's cells, the shares held of them, or which of a signal's events are owed.
 * A scalar is a family whose only index is empty. Changes pile up as layers, and are worked out only where asked.
 */
export class Family {
  /** Made when first needed, as most families are scalars, which have no layers. */
  private known: Map<string, Term> | undefined;
  private readonly run: Run | undefined;

  private constructor(
    readonly arity: number,
    private readonly layer: Layer,
    /** A number such that the layer leaves all other numbered cells as they were, or a base has zero in them. */
    private readonly cell?: Term,
  ) {
    if (!cell || "base" in layer) return;
    const { below, change, written } = layer;
    const { cells, under } = below.run ?? { cells: new Table<Term>(), under: below };
    this.run = { cells: cells.with(cell.key, written?.value ?? change([cell], below.at([cell]))), under };
  }

  /** If `cell` is given, the family is zero at every other index. */
  static of(arity: number, base: (index: Index) => Term, cell?: Term): Family {
    return arity === 0 ? Family.constant(0, base([])) : new Family(arity, { base }, numbered(cell));
  }

  static constant(arity: number, term: Term): Family {
    return new Family(arity, { base: () => term });
  }

  static choice(condition: Term, whenTrue: Family, whenFalse: Family): Family {
    if (whenTrue === whenFalse) return whenTrue;
    return whenFalse.changed((index, old) => ite(condition, whenTrue.at(index), old));
  }

  changed(change: Change): Family {
    if (this.arity > 0) return new Family(this.arity, { below: this, change });
    const old = this.at([]);
    const value = change([], old);
    return same(value, old) ? this : Family.constant(0, value);
  }

  /** Index by index. Combining a term with zero must leave it as it is. */
  combined(other: Family, combine: (own: Term, others: Term) => Term): Family {
    const change: Change = (index, old) => combine(old, other.at(index));
    const isOneCell = other.cell && "base" in other.layer;
    return isOneCell ? new Family(this.arity, { below: this, change }, other.cell) : this.changed(change);
  }

  /** `isTarget` says whether an index equals `target`. */
  written(target: Index, value: Term, isTarget: (index: Index) => Term): Family {
    if (this.arity === 0) return Family.constant(0, value);
    const change: Change = (index, old) => ite(isTarget(index), value, old);
    return new Family(this.arity, { below: this, change, written: { index: target, value } }, numbered(target[0]));
  }

  /** The cells written in the top few layers. */
  latestWrites(layers: number): Index[] {
    if ("base" in this.layer || layers === 0) return [];
    const { below, written } = this.layer;
    return [...below.latestWrites(layers - 1), ...(written ? [written.index] : [])];
  }

  at(index: Index): Term {
    if ("base" in this.layer) return this.layer.base(index);
    const key = index.length === 1 ? nth(index, 0).key : index.map((term) => term.key).join();
    // A loop and no recursion, as there is a layer for each statement.
    const above: [Family, Change][] = [];
    let family: Family = this;
    let term = family.known?.get(key);
    while (!term) {
      const { layer, run } = family;
      if ("base" in layer) term = layer.base(index);
      else if (run && index.every(isLiteral)) {
        family = run.under;
        term = run.cells.get(key) ?? family.known?.get(key);
      } else if (layer.written?.index.every((part, at) => part.key === index[at]?.key)) term = layer.written.value;
      else {
        above.push([family, layer.change]);
        family = layer.below;
        term = family.known?.get(key);
      }
    }
    for (let layer = above.pop(); layer; layer = above.pop()) {
      term = layer[1](index, term);
      layer[0].known ??= new Map();
      layer[0].known.set(key, term);
    }
    return term;
  }
}
