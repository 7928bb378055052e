// The variables that settle: their order, which have stood still, and which a piece of code may change.

import { assignedIn } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Node } from "../../syntax/tree";
import { visit } from "../../syntax/walk";
import type { Memory, SharedSlot } from "../machine/memory";
import type { Stillness } from "./holdings";

export class Settling {
  /** In the order of settling. */
  readonly names: readonly string[];
  private readonly variables: readonly SharedSlot[];
  private readonly earlier = new Map<string, number>();
  private readonly written = new Map<Node, string | undefined>();

  constructor(
    private readonly program: Program,
    private readonly memory: Memory,
  ) {
    const order = [...program.settling].sort(([, a], [, b]) => a - b);
    for (const [name, place] of order) {
      this.earlier.set(
        name,
        order.findIndex(([, other]) => other === place),
      );
    }
    this.names = order.map(([name]) => name);
    this.variables = this.names.flatMap((name) => memory.variables.get(name) ?? []);
  }

  /** How many variables come before one that settles. */
  countBefore(name: string): number | undefined {
    return this.earlier.get(name);
  }

  now(): Stillness {
    return this.variables.map((variable) => this.memory.wordOf(variable));
  }

  /** Without the first that has another value by now, and those after it. */
  update(still: Stillness): Stillness {
    const changed = this.variables.find(
      (variable, at) => at < still.length && still[at] !== this.memory.wordOf(variable),
    );
    return changed ? still.slice(0, this.countBefore(changed.declaration.name.text)) : still;
  }

  /** The earliest that the code, or anything that it calls or forks, writes. */
  firstWrittenBy(code: Node): string | undefined {
    if (this.names.length === 0 || this.written.has(code)) return this.written.get(code);
    const { globals } = this.program;
    const reached = new Set([code]);
    for (const root of reached) {
      visit(root, (node) => {
        const callee = node.kind === "call" ? globals.get(node.callee.text) : undefined;
        if (callee) reached.add(callee);
      });
    }
    const assigned = new Set([...reached].flatMap((root) => [...assignedIn(root, globals)]));
    const first = this.names.find((name) => assigned.has(name));
    this.written.set(code, first);
    return first;
  }
}
