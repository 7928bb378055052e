// Lays out instructions one after another. There are no jumps: each instruction points straight at its successors.

import type { Node, Place, Procedure } from "../../syntax/tree";
import { visit } from "../../syntax/walk";
import type { Instruction, Label, Operation } from "./code";
import type { Memory } from "./memory";
import type { Scope } from "./scope";
import { UsageRecorder } from "./usage";

export interface Heading {
  readonly at: Place;
  readonly rule: string;
  readonly scope: Scope;
  readonly text?: string;
  /** The code that the step evaluates, which tells whether it touches shared state. */
  readonly evaluates?: readonly Node[];
  readonly atomic?: boolean;
  readonly joins?: boolean;
}

export class Emitter {
  readonly instructions: Instruction[] = [];
  /** What is compiled between two instructions belongs to the second. */
  readonly usage = new UsageRecorder();
  procedure: Procedure | undefined;
  /** The labels that lead to whatever is emitted next. */
  private open: Label[] = [];

  constructor(private readonly memory: Memory) {}

  emit(heading: Heading, operation: Operation): Instruction {
    const { at, rule, scope, text, joins = false } = heading;
    const { procedure, instructions } = this;
    const next: Label = { target: undefined };
    const opens = this.opening(heading);
    const usage = this.usage.take();
    const instruction = {
      index: instructions.length,
      at,
      text,
      rule,
      scope,
      procedure,
      opens,
      joins,
      operation,
      usage,
      next,
    };
    instructions.push(instruction);
    this.jumpTo(instruction);
    this.open = [next];
    return instruction;
  }

  jumpTo(target: Instruction): void {
    for (const label of this.detach()) label.target = target;
  }

  /** Takes away the ways into the next instruction, so that they can be led elsewhere. */
  detach(): Label[] {
    const labels = this.open;
    this.open = [];
    return labels;
  }

  attach(labels: readonly Label[]): void {
    for (const label of labels) this.open.push(label);
  }

  private opening({ atomic = false, evaluates = [] }: Heading): boolean {
    let touchesShared = atomic;
    for (const node of evaluates) {
      visit(node, (inner) => {
        touchesShared ||= inner.kind === "name" && this.memory.variables.has(inner.text);
      });
    }
    return touchesShared;
  }
}
