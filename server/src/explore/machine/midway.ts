// One access, one step. A statement is a single instruction, which is cut short just before its second access to
// shared state. The thread keeps the values that it has worked out, and its next step goes through the statement again
// with those in hand, as far as the access after that.

import type { Evaluate, Heap, Word } from "./heap";
import type { Access } from "./memory";

/** Thrown to end a step in the middle of its statement. It is made once, since a stack trace is slow to take. */
export const PAUSE = new Error("A step ends in the middle of its statement.");

export interface MadeAccess extends Access {
  readonly kind: "load" | "store" | "update";
  /** What a store wrote, or what the others saw. */
  readonly value: bigint;
}

export class Midway {
  /** Pairs of the number of a part of the statement and its value. A part's value replaces those of its own parts. */
  readonly kept: Word[] = [];
  /** In this step. There are several only if the thread's own permissions cover all but one. */
  made: MadeAccess[] = [];
  private cursor = 0;
  private parts = 0;
  private phase: "before access" | "after load" | "closed" = "before access";

  /** An access that `covers` allows commutes with the steps of other threads, so it needs no step of its own. */
  constructor(
    private readonly heap: Heap,
    private readonly covers: (access: Access, writes: boolean) => boolean,
  ) {}

  /** With the values that a thread has kept, which are those of `words` in a range. */
  resume(words: readonly Word[], from: number, to: number): void {
    this.kept.length = 0;
    for (let position = from; position < to; position++) this.kept.push(words[position] ?? 0);
    this.made = [];
    this.cursor = 0;
    this.phase = "before access";
  }

  /** The part is evaluated once, however many steps its statement takes. */
  remembered(evaluate: Evaluate): Evaluate {
    const { kept, heap } = this;
    const part = this.parts++;
    return (locals) => {
      const start = this.cursor;
      if (start < kept.length && kept[start] === part) {
        this.cursor += 2;
        return heap.valueOf(kept[start + 1] ?? 0);
      }
      const value = evaluate(locals);
      while (kept.length > start) kept.pop();
      this.cursor = kept.push(part, heap.wordOf(value));
      return value;
    };
  }

  /** Comes before each access, and ends the step if that has made one already. */
  approach(access: Access, writes: boolean): void {
    if (this.phase === "closed") throw PAUSE;
    if (this.covers(access, writes)) return;
    if (this.phase === "after load") throw PAUSE;
    // An update may give away the very permission that covers the next access.
    this.phase = writes ? "closed" : "after load";
  }

  /** Ends the step if it has made any access. */
  pauseAfterAccess(): void {
    if (this.made.length > 0) throw PAUSE;
  }

  /** From now on, any access ends the step. */
  peek(): void {
    this.phase = "closed";
  }
}
