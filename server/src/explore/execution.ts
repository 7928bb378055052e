// One run in progress: a store, and a pool of threads with their ids.

import type { Instruction } from "./machine/code";
import { FaultError } from "./machine/halts";
import { type Machine, NO_THREAD, type Thread, type Transition } from "./machine/machine";
import type { Chooser, Store } from "./machine/memory";

export interface LiveThread {
  readonly id: number;
  readonly lane: number;
  readonly state: Thread;
  /** The exit credits that the proof has thrown away in it. */
  readonly discarded: bigint;
}

/** A step that was tried. It has a transition or a fault. */
export interface Event {
  /** As it was before. */
  readonly thread: LiveThread;
  readonly instruction: Instruction;
  readonly chosen: readonly bigint[];
  readonly transition?: Transition;
  readonly child?: LiveThread | undefined;
  readonly fault?: FaultError;
}

export class Execution {
  store: Store;
  /** By id. */
  readonly pool: LiveThread[];
  private lanes = 1;

  constructor(readonly machine: Machine) {
    this.store = machine.initial.store;
    this.pool = [{ id: 0, lane: 0, state: machine.initial.thread, discarded: 0n }];
  }

  /** One that goes on from here by itself. */
  copy(): Execution {
    const copy = new Execution(this.machine);
    copy.store = this.store;
    copy.lanes = this.lanes;
    copy.pool.splice(0, 1, ...this.pool);
    return copy;
  }

  blockingMutex({ state }: LiveThread): string | undefined {
    return this.machine.blockingMutex(state, this.store);
  }

  /** Changes nothing if the step has a fault or the thread is blocked. */
  step(thread: LiveThread, choose: Chooser): Event {
    const instruction = this.machine.instructionOf(thread.state);
    const chosen: bigint[] = [];
    try {
      const transition = this.machine.step(thread.state, this.store, (low, high) => {
        const value = choose(low, high);
        chosen.push(value);
        return value;
      });
      return { thread, instruction, chosen, transition, child: this.apply(thread, transition) };
    } catch (error) {
      if (error instanceof FaultError) return { thread, instruction, chosen, fault: error };
      throw error;
    }
  }

  /** Gives the thread that it starts, if any. */
  private apply(thread: LiveThread, { kind, store, thread: state, child }: Transition): LiveThread | undefined {
    const { pool } = this;
    const position = pool.indexOf(thread);
    const discarded = thread.discarded + (this.machine.monitor?.discarded ?? 0n);
    this.store = store;
    if (kind === "exited") pool.length = 0;
    else if (kind === "ended") pool.splice(position, 1);
    else if (kind === "moved") pool[position] = { ...thread, state, discarded };
    if (child === NO_THREAD) return undefined;
    pool.push({ id: (pool.at(-1)?.id ?? 0) + 1, lane: this.lanes++, state: child, discarded: 0n });
    return pool.at(-1);
  }
}
