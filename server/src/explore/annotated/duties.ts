// The amount of each duty in the store at hand.

import { mentionsOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Duty } from "../../syntax/tree";
import { compileExpression } from "../machine/expressions";
import type { Evaluate } from "../machine/heap";
import type { Memory, SharedSlot } from "../machine/memory";
import { Scope } from "../machine/scope";
import { type Extent, isExact, partition, pointIn } from "./extents";
import { entry, type Ledger, sum } from "./ledger";

/** A search meets the same values again soon or not at all. */
const MAX_REMEMBERED = 4096;

interface CompiledDuty {
  readonly declaration: Duty;
  readonly amountAt: Evaluate;
  readonly reads: readonly SharedSlot[];
  /** By the values of what it reads. */
  readonly known: Map<string, Ledger>;
}

export class Duties {
  private readonly duties = new Map<string, CompiledDuty>();

  constructor(
    program: Program,
    private readonly memory: Memory,
  ) {
    for (const [name, declaration] of program.globals) {
      if (declaration.kind !== "duty") continue;
      const scope = declaration.indexes.reduce((outer, index) => outer.with(index.text), Scope.EMPTY);
      this.duties.set(name, {
        declaration,
        amountAt: compileExpression(declaration.amount, { memory, scope, annotation: true }),
        reads: mentionsOf(declaration.amount).flatMap((read) => memory.variables.get(read) ?? []),
        known: new Map(),
      });
    }
  }

  has(name: string): boolean {
    return this.duties.has(name);
  }

  /** Of every duty. */
  amounts(): Ledger {
    return [...this.duties.keys()].reduce<Ledger>((all, name) => sum(all, this.amountsOf(name)), []);
  }

  amountsOf(name: string): Ledger {
    const duty = this.duties.get(name);
    if (!duty) throw new Error(`${name} is no duty.`);
    const key = duty.reads.map((variable) => this.memory.wordOf(variable)).join();
    const amounts = duty.known.get(key) ?? this.workOut(duty);
    if (duty.known.size === MAX_REMEMBERED) duty.known.clear();
    duty.known.set(key, amounts);
    return amounts;
  }

  private workOut({ declaration: { name, indexes, amount }, amountAt }: CompiledDuty): Ledger {
    const { memory } = this;
    const isUniform = (extent: Extent): boolean => isExact(extent) || extent.max <= 0n;
    const names = indexes.map(({ text }) => text);
    const boxes = partition(
      names,
      memory,
      (extentOf) => isUniform(extentOf(amount)),
      `the amounts of \`${name.text}\``,
    );
    return boxes.reduce<Ledger>((all, box) => {
      const value = amountAt(pointIn(box).map((index) => memory.heap.wordOf(index)));
      return value > 0n ? sum(all, entry(name.text, box, value)) : all;
    }, []);
  }
}
