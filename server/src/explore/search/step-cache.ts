import type { Machine, Thread, Transition } from "../machine/machine";
import type { Store } from "../machine/memory";
import type { Choices } from "./choices";

/** A power of two that fits a processor's cache. A breadth-first search meets a step again soon or not at all. */
const SLOTS = 4096;

/** Most states differ from their neighbours only in other threads, so the same step comes up again and again. */
export class StepCache {
  private readonly slots = new Map<number, { thread: Thread; store: Store; transition: Transition }>();

  constructor(private readonly machine: Machine) {}

  step(thread: Thread, store: Store, choices: Choices): Transition {
    // A plain step costs less than keeping it.
    if (!this.machine.monitor) return this.machine.step(thread, store, choices.choose);
    const slot = (thread * 61 + store) & (SLOTS - 1);
    const known = this.slots.get(slot);
    if (known?.thread === thread && known.store === store) return known.transition;
    const transition = this.machine.step(thread, store, choices.choose);
    if (!choices.wereMade) this.slots.set(slot, { thread, store, transition });
    return transition;
  }
}
