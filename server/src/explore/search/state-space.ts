// The graph of states, built breadth first.
//
// A state is a store and a sorted list of threads. Ids are no part of it: a program cannot see them, so pools that
// differ only in their order have the same future. An edge is a stride, labelled with the state of its thread.

import { MAX_THREADS_IN_SEARCH } from "../limits";
import { FaultError, LimitError } from "../machine/halts";
import { type Machine, NO_THREAD, type Thread } from "../machine/machine";
import type { Store } from "../machine/memory";
import { ABSENT, IntList, VectorTable } from "../machine/vectors";
import { NOTHING } from "../reduce/footprints";
import { type Move, type Stride, Strider } from "../reduce/strides";
import { counted } from "../text";
import { Choices } from "./choices";
import { StrideCache } from "./stride-cache";
import { PIECES_PER_YIELD, type Task } from "./task";

/** States are numbered in the order found, so a smaller number is never further from the start. */
export type State = number;

export interface Budget {
  readonly states: number;
  readonly bytes: number;
  readonly steps: number;
  /** The states of single threads, with those that strides pass through. */
  readonly threads: number;
}

export class StateSpace {
  /** The states below this number have all their edges. */
  expanded = 0;
  /** The first bound that cut something off. */
  cutBy: "states" | "bytes" | "steps" | LimitError | undefined;
  fault: { readonly state: State; readonly move: Move } | undefined;
  deadlock: State | undefined;

  private readonly states = new VectorTable();
  private readonly parents = new IntList();
  private readonly firstEdges = new IntList();
  private readonly targets = new IntList();
  private readonly labels = new IntList();
  private readonly choices = new Choices();
  private readonly strider: Strider;
  private readonly cache: StrideCache;
  private readonly current: number[] = [];
  private readonly next: number[] = [];
  /** For each thread of the current state, the footprint of the others, where it can conflict with its own. */
  private readonly othersRead: number[] = [];
  private readonly othersWrite: number[] = [];
  private strides = 0;
  private nextPause = PIECES_PER_YIELD;
  private isSpent = false;

  constructor(
    readonly machine: Machine,
    private readonly budget: Budget,
  ) {
    this.strider = new Strider(machine);
    this.cache = new StrideCache(this.strider);
    this.states.intern([machine.initial.store, machine.initial.thread], 2);
    this.parents.push(ABSENT);
    this.firstEdges.push(0);
  }

  get size(): number {
    return this.states.size;
  }

  /** There is no more to find, or no means to find it. */
  get isFinished(): boolean {
    return this.expanded === this.size || this.isSpent || this.fault !== undefined;
  }

  storeOf(state: State): Store {
    return this.states.at(state, 0);
  }

  poolSizeOf(state: State): number {
    return this.states.lengthOf(state) - 1;
  }

  threadAt(state: State, position: number): Thread {
    return this.states.at(state, 1 + position);
  }

  parentOf(state: State): State {
    return this.parents.at(state);
  }

  /** The edges of a state run from its first edge up to the next state's. */
  firstEdgeOf(state: State): number {
    return this.firstEdges.at(Math.min(state, this.expanded));
  }

  targetOf(edge: number): State {
    return this.targets.at(edge);
  }

  labelOf(edge: number): Thread {
    return this.labels.at(edge);
  }

  /** Goes on until this many states have their edges. */
  *expandUpTo(count: number): Task<void> {
    const { current, choices } = this;
    while (this.expanded < count && !this.isFinished) {
      const length = this.load(this.expanded);
      let canStep = length === 1;
      for (let position = 1; position < length; position++) {
        if (position > 1 && current[position] === current[position - 1]) continue;
        do {
          if (this.follow(position, length)) canStep = true;
          if (++this.strides + this.strider.steps >= this.nextPause) {
            this.nextPause = this.strides + this.strider.steps + PIECES_PER_YIELD;
            this.checkBudget();
            yield;
          }
          if (this.isSpent || this.fault) return;
        } while (choices.advance());
      }
      if (!canStep) this.deadlock ??= this.expanded;
      this.firstEdges.push(this.targets.length);
      this.expanded++;
    }
  }

  /** Finds again the steps along an edge, which is cheaper than keeping them for every edge. */
  *movesAlong(from: State, edge: number): Task<Move[]> {
    const thread = this.labelOf(edge);
    const choices = new Choices();
    const length = this.load(from);
    const position = this.current.indexOf(thread, 1);
    const others = { reads: this.othersRead[position] ?? 0, writes: this.othersWrite[position] ?? 0 };
    for (let tries = 1; ; tries++) {
      try {
        const later: Move[] = [];
        const stride = this.strider.stride(thread, this.storeOf(from), others, choices.choose, later);
        const target = this.states.find(this.next, this.successor(position, length, stride));
        if (target === this.targetOf(edge)) return [{ thread, chosen: choices.chosen }, ...later];
      } catch (error) {
        if (!(error instanceof LimitError)) throw error;
      }
      if (!choices.advance()) throw new Error("An edge of the state graph cannot be taken again.");
      if (tries % PIECES_PER_YIELD === 0) yield;
    }
  }

  private load(state: State): number {
    const { current, othersRead, othersWrite } = this;
    const { footprints } = this.strider;
    const length = this.states.lengthOf(state);
    this.states.copy(state, current);
    // The bits that at least one thread has, and those that at least two have.
    let [read, readTwice, written, writtenTwice] = [0, 0, 0, 0];
    for (let position = 1; position < length; position++) {
      const { reads, writes } = footprints && length > 2 ? footprints.of(current[position] ?? NO_THREAD) : NOTHING;
      othersRead[position] = reads;
      othersWrite[position] = writes;
      readTwice |= read & reads;
      writtenTwice |= written & writes;
      read |= reads;
      written |= writes;
    }
    for (let position = 1; position < length; position++) {
      const [reads, writes] = [othersRead[position] ?? 0, othersWrite[position] ?? 0];
      othersRead[position] = (readTwice | (read & ~reads)) & writes;
      othersWrite[position] = (writtenTwice | (written & ~writes)) & (reads | writes);
    }
    return length;
  }

  /** Adds the edge for one stride of one thread of the current state. Says whether the thread can step. */
  private follow(position: number, length: number): boolean {
    const { current, othersRead, othersWrite } = this;
    const thread = current[position] ?? NO_THREAD;
    const store = current[0] ?? 0;
    let stride: Stride;
    try {
      stride = this.cache.stride(thread, store, othersRead[position] ?? 0, othersWrite[position] ?? 0, this.choices);
    } catch (error) {
      if (error instanceof FaultError)
        this.fault = { state: this.expanded, move: { thread, chosen: this.choices.chosen } };
      else if (error instanceof LimitError) this.cutBy ??= error;
      else throw error;
      return true;
    }
    if (stride.kind === "blocked") return false;
    const staysPut = stride.store === store && stride.threads.length === 1 && stride.threads[0] === thread;
    const target = staysPut ? this.expanded : this.add(this.successor(position, length, stride));
    if (target === ABSENT) {
      this.choices.reset();
    } else if (!this.repeatsLastEdge(thread, target)) {
      this.targets.push(target);
      this.labels.push(thread);
    }
    return true;
  }

  /** As when a wide choice makes no difference. */
  private repeatsLastEdge(thread: Thread, target: State): boolean {
    const last = this.targets.length - 1;
    return last >= this.firstEdgeOf(this.expanded) && this.targetOf(last) === target && this.labelOf(last) === thread;
  }

  private add(length: number): State {
    const { states, next, size } = this;
    if (length - 1 > MAX_THREADS_IN_SEARCH) {
      this.cutBy ??= new LimitError(`it can have more than ${counted(MAX_THREADS_IN_SEARCH, "thread")}`);
      return ABSENT;
    }
    const state = size < this.budget.states ? states.intern(next, length) : states.find(next, length);
    if (state === ABSENT) this.cutBy ??= "states";
    else if (state === size) this.parents.push(this.expanded);
    return state;
  }

  /** Writes the state after a stride to `next`, and gives its length. */
  private successor(position: number, length: number, { kind, store, threads }: Stride): number {
    const { current, next } = this;
    next[0] = store;
    let count = 1;
    if (kind === "exited") return count;
    for (let other = 1; other < length; other++) if (other !== position) next[count++] = current[other] ?? NO_THREAD;
    for (const thread of threads) insertSorted(next, count++, thread);
    return count;
  }

  private checkBudget(): void {
    const { machine, states, parents, targets, strider } = this;
    const bytes = machine.bytes + states.bytes + 2 * (parents.bytes + targets.bytes) + (strider.footprints?.bytes ?? 0);
    const { budget } = this;
    const steps = Math.max(this.strides, strider.steps);
    if (machine.threadCount > budget.threads) this.cutBy ??= "states";
    else if (bytes > budget.bytes) this.cutBy ??= "bytes";
    else if (steps > budget.steps) this.cutBy ??= "steps";
    else return;
    this.isSpent = true;
  }
}

/** Into the threads of a state, which start at position 1. */
function insertSorted(state: number[], length: number, thread: Thread): void {
  let position = length;
  for (; position > 1 && (state[position - 1] ?? NO_THREAD) > thread; position--) {
    state[position] = state[position - 1] ?? NO_THREAD;
  }
  state[position] = thread;
}
