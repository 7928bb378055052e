// The locals that one top-level statement leaves to the next. They are indexed only when somebody asks.

import type { Item, Name } from "../syntax/tree";
import { visit } from "../syntax/walk";
import { append } from "./graph";
import type { CheckedItem } from "./items";
import type { Local } from "./program";
import { OUT_OF_SCOPE, type Variable } from "./scope";
import type { Neighbours } from "./spelling";

interface Index {
  readonly positions: ReadonlyMap<Item, number>;
  /** A name has several entries only if it is a duplicate. */
  readonly byName: ReadonlyMap<string, readonly { readonly position: number; readonly variable: Variable }[]>;
  readonly byDeclaration: ReadonlyMap<Name, Local>;
}

export class MainLocals {
  private built: Index | undefined;

  constructor(private readonly items: readonly CheckedItem[]) {}

  checkOf(item: Item): CheckedItem | undefined {
    return this.items[this.positionOf(item)];
  }

  declaredAt(name: Name): Local | undefined {
    return this.index.byDeclaration.get(name);
  }

  seenFrom(item: Item, name: string): Variable | undefined {
    const position = this.positionOf(item);
    return this.index.byName.get(name)?.findLast((entry) => entry.position < position)?.variable;
  }

  /** What could explain an unknown name in a statement's item, or in a declaration if there is no item. */
  around(item: Item | undefined, unknown: string): Omit<Neighbours, "globals"> {
    // A name is unknown at most keystrokes, and one pass costs less than the index.
    const position = item ? this.items.findIndex(({ node }) => node.item === item) : 0;
    const visible: string[] = [];
    let name: Name | undefined;
    this.items.forEach(({ declares }, index) => {
      for (const { local } of declares) {
        if (index < position) visible.push(local.name.text);
        else if (local.name.text === unknown) name ??= local.name;
      }
    });
    const expired = name ? undefined : this.nestedLocal(unknown, position);
    if (expired) return { visible, hidden: { name: expired, reason: OUT_OF_SCOPE } };
    const reason = item
      ? "a local can be used only after its declaration."
      : "it is a local of the main thread, which declarations do not see. Pass it as an argument, or declare it `shared` or `const`.";
    return { visible, hidden: name && { name, reason } };
  }

  private nestedLocal(text: string, before: number): Name | undefined {
    const node = this.items.findLast(({ mentions }, position) => position < before && mentions.includes(text))?.node;
    let found: Name | undefined;
    if (node) {
      visit(node, (inner) => {
        const name = inner.kind === "var" ? inner.name : inner.kind === "for" ? inner.variable : undefined;
        if (name?.text === text) found = name;
      });
    }
    return found;
  }

  private positionOf(item: Item): number {
    return this.index.positions.get(item) ?? this.items.length;
  }

  private get index(): Index {
    if (this.built) return this.built;
    const positions = new Map<Item, number>();
    const byName = new Map<string, { position: number; variable: Variable }[]>();
    const byDeclaration = new Map<Name, Local>();
    for (const [position, { node, declares }] of this.items.entries()) {
      positions.set(node.item, position);
      for (const variable of declares) {
        append(byName, variable.local.name.text, { position, variable });
        byDeclaration.set(variable.local.name, variable.local);
      }
    }
    this.built = { positions, byName, byDeclaration };
    return this.built;
  }
}
