import type { Evaluate, Word } from "./heap";
import type { Memory } from "./memory";
import type { Scope } from "./scope";

/** The state of a `for` loop: two slots without names hold the counter's next value and the bound. */
export class Counter {
  /** Between iterations. In the body, the counter itself follows. */
  readonly scope: Scope;
  private readonly next: number;
  private readonly bound: number;

  constructor(
    private readonly memory: Memory,
    outer: Scope,
  ) {
    this.scope = outer.with(undefined).with(undefined);
    this.next = outer.size;
    this.bound = outer.size + 1;
  }

  start(locals: Word[], low: bigint, high: bigint): void {
    locals[this.next] = this.memory.heap.wordOf(low);
    locals[this.bound] = this.memory.heap.wordOf(high);
  }

  /** Gives the counter its next value, which is the one that the loop's invariant speaks of. */
  readonly preview = (locals: Word[]): void => {
    locals[this.scope.size] = locals[this.next] ?? 0;
  };

  /** The loop's test. */
  readonly advance: Evaluate = (locals) => {
    const value = this.memory.heap.valueOf(locals[this.next] ?? 0);
    this.preview(locals);
    locals[this.next] = this.memory.heap.wordOf(value + 1n);
    const bound = this.memory.heap.valueOf(locals[this.bound] ?? 0);
    this.memory.observer?.("comparison", value, bound);
    return value < bound ? 1n : 0n;
  };
}
