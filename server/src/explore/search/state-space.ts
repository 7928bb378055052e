// The graph of states, built breadth first.
//
// A state is a store and a sorted list of threads. Ids are no part of it: a program cannot see them, so pools that
// differ only in their order have the same future. An edge is labelled with the state of the thread that steps.

import { MAX_THREADS_IN_SEARCH } from "../limits";
import { FaultError, LimitError } from "../machine/halts";
import { type Machine, NO_THREAD, type Thread, type Transition } from "../machine/machine";
import type { Store } from "../machine/memory";
import { ABSENT, IntList, VectorTable } from "../machine/vectors";
import { counted } from "../text";
import { Choices } from "./choices";
import { StepCache } from "./step-cache";
import { PIECES_PER_YIELD, type Task } from "./task";

/** States are numbered in the order found, so a smaller number is never further from the start. */
export type State = number;

/** A step of some thread that is in the state `thread`. */
export interface Move {
  readonly thread: Thread;
  readonly chosen: readonly bigint[];
}

export interface Budget {
  readonly states: number;
  readonly bytes: number;
  readonly steps: number;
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
  private readonly cache: StepCache;
  private readonly current: number[] = [];
  private readonly next: number[] = [];
  private steps = 0;
  private isSpent = false;

  constructor(
    readonly machine: Machine,
    private readonly budget: Budget,
  ) {
    this.cache = new StepCache(machine);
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
          if (++this.steps % PIECES_PER_YIELD === 0) {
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

  /** Finds again what was chosen along an edge, which is cheaper than keeping it for every edge. */
  *moveAlong(from: State, edge: number): Task<Move> {
    const thread = this.labelOf(edge);
    const choices = new Choices();
    const length = this.load(from);
    const position = this.current.indexOf(thread, 1);
    for (let tries = 1; ; tries++) {
      try {
        const transition = this.machine.step(thread, this.storeOf(from), choices.choose);
        const target = this.states.find(this.next, this.successor(position, length, transition));
        if (target === this.targetOf(edge)) return { thread, chosen: choices.chosen };
      } catch (error) {
        if (!(error instanceof LimitError)) throw error;
      }
      if (!choices.advance()) throw new Error("An edge of the state graph cannot be taken again.");
      if (tries % PIECES_PER_YIELD === 0) yield;
    }
  }

  private load(state: State): number {
    this.states.copy(state, this.current);
    return this.states.lengthOf(state);
  }

  /** Adds the edge for one step of one thread of the current state. Says whether there is such a step. */
  private follow(position: number, length: number): boolean {
    const thread = this.current[position] ?? NO_THREAD;
    let transition: Transition;
    try {
      transition = this.cache.step(thread, this.current[0] ?? 0, this.choices);
    } catch (error) {
      if (error instanceof FaultError)
        this.fault = { state: this.expanded, move: { thread, chosen: this.choices.chosen } };
      else if (error instanceof LimitError) this.cutBy ??= error;
      else throw error;
      return true;
    }
    if (transition.kind === "blocked") return false;
    const staysPut =
      transition.thread === thread && transition.store === this.current[0] && transition.child === NO_THREAD;
    const target = staysPut ? this.expanded : this.add(this.successor(position, length, transition));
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

  /** Writes the state after a transition to `next`, and gives its length. */
  private successor(position: number, length: number, { kind, store, thread, child }: Transition): number {
    const { current, next } = this;
    next[0] = store;
    let count = 1;
    if (kind === "exited") return count;
    for (let other = 1; other < length; other++) if (other !== position) next[count++] = current[other] ?? NO_THREAD;
    if (thread !== NO_THREAD) insertSorted(next, count++, thread);
    if (child !== NO_THREAD) insertSorted(next, count++, child);
    return count;
  }

  private checkBudget(): void {
    const bytes = this.machine.bytes + this.states.bytes + 2 * (this.parents.bytes + this.targets.bytes);
    if (bytes <= this.budget.bytes && this.steps <= this.budget.steps) return;
    this.cutBy ??= bytes > this.budget.bytes ? "bytes" : "steps";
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
