// From paths in the state graph, whose threads have no ids, to schedules that name a thread for each step.

import { Execution, type LiveThread } from "../execution";
import type { Machine, Thread } from "../machine/machine";
import type { Move } from "../reduce/strides";
import type { Component } from "./fair-components";
import { stateOf } from "./replay";
import type { State, StateSpace } from "./state-space";
import { PIECES_PER_YIELD, type Task } from "./task";
import { type Schedule, type Turn, takeTurn } from "./turns";

/**
 * One round may bring the state back with equal threads in each other's places. A few more usually put every thread
 * back in its own, which is easier to follow. If they do not, the first rounds that bring it back are shown.
 */
const MAX_ROUNDS = 6;

/** An edge, with the state that it leaves. */
interface Hop {
  readonly from: State;
  readonly edge: number;
}

export function* scheduleToFault(space: StateSpace, state: State, move: Move): Task<Schedule> {
  const walker = new Walker(space);
  yield* walker.walkTo(state);
  walker.take(move);
  return { kind: "fault", stem: walker.turns, cycle: [] };
}

/** By a path with the fewest edges. */
export function* turnsTo(space: StateSpace, state: State): Task<Turn[]> {
  const walker = new Walker(space);
  yield* walker.walkTo(state);
  return walker.turns;
}

/** The cycle must close on `unreduced`, whose dead locals may take a round or more to repeat. */
export function* scheduleAround(space: StateSpace, { states, entry }: Component, unreduced: Machine): Task<Schedule> {
  const walker = new Walker(space);
  const inside = new Uint8Array(space.size);
  for (const state of states) inside[state] = 1;
  yield* walker.walkTo(entry);
  const lasso = (from: number | undefined, to: number | undefined): Schedule => ({
    kind: "cycle",
    stem: walker.turns.slice(0, from),
    cycle: walker.turns.slice(from, to),
  });
  const execution = new Execution(unreduced);
  // By how many turns it took to get there: the pool in its order, and the state whatever the order.
  const [orders, repeats] = [new Map<string, number>(), new Map<string, number>()];
  let reordered: Schedule | undefined;
  for (let round = 0, taken = 0; !reordered || round <= MAX_ROUNDS; round++) {
    for (const turn of walker.turns.slice(taken)) {
      takeTurn(execution, turn);
      if (++taken % PIECES_PER_YIELD === 0) yield;
    }
    const [order, state] = [execution.pool.map((thread) => thread.state).join(), stateOf(execution)];
    if (orders.has(order)) return lasso(orders.get(order), taken);
    if (repeats.has(state)) reordered ??= lasso(repeats.get(state), taken);
    orders.set(order, taken);
    repeats.set(state, taken);
    yield* walker.goRound(inside);
  }
  return reordered;
}

class Walker {
  readonly execution: Execution;
  readonly turns: Turn[] = [];
  private state: State = 0;
  /** By lane, the state in which each thread began the round, and those that have yet to step in it. */
  private home = new Map<number, Thread>();
  private due = new Set<number>();

  constructor(private readonly space: StateSpace) {
    this.execution = new Execution(space.machine);
  }

  /** From the start, by a shortest path. */
  *walkTo(goal: State): Task<void> {
    const { space } = this;
    const hops: Hop[] = [];
    for (let state = goal; state !== 0; state = space.parentOf(state)) {
      const from = space.parentOf(state);
      let edge = space.firstEdgeOf(from);
      while (space.targetOf(edge) !== state) edge++;
      hops.push({ from, edge });
    }
    yield* this.follow(hops.reverse());
  }

  /** Gives a step to each thread that can have one inside the component, nearest first, and comes back. */
  *goRound(inside: Uint8Array): Task<void> {
    const { space, execution } = this;
    const start = this.state;
    this.home = new Map(execution.pool.map(({ lane, state }) => [lane, state]));
    this.due = new Set(this.home.keys());
    while (this.due.size > 0) {
      const wanted = new Set([...this.due].map((lane) => this.home.get(lane)));
      const hops = yield* this.shortestWay(inside, (edge) => wanted.has(space.labelOf(edge)));
      if (hops.length === 0) break;
      yield* this.follow(hops);
    }
    if (this.state === start) return;
    yield* this.follow(yield* this.shortestWay(inside, (edge) => space.targetOf(edge) === start));
  }

  /** Of equal threads it picks one in the stride at hand, or one that is due, or one that is away from home. */
  take({ thread: state, chosen }: Move, striding = new Set<number>()): void {
    const equal = this.execution.pool.filter((thread) => thread.state === state);
    const thread: LiveThread | undefined =
      equal.find(({ lane }) => striding.has(lane)) ??
      equal.find(({ lane }) => this.due.has(lane)) ??
      equal.find(({ lane }) => this.home.get(lane) !== state) ??
      equal[0];
    if (!thread) throw new Error("A path names a thread that is not in the pool.");
    const choices = [...chosen];
    const { child } = this.execution.step(thread, (low) => choices.shift() ?? low);
    striding.add(thread.lane).add((child ?? thread).lane);
    this.due.delete(thread.lane);
    this.turns.push({ thread: thread.id, chosen });
  }

  private *follow(hops: readonly Hop[]): Task<void> {
    for (const { from, edge } of hops) {
      const striding = new Set<number>();
      for (const move of yield* this.space.movesAlong(from, edge)) {
        this.take(move, striding);
        if (this.turns.length % PIECES_PER_YIELD === 0) yield;
      }
      this.state = this.space.targetOf(edge);
    }
  }

  /** The shortest path inside the component that ends with an edge that is wanted; empty if there is none. */
  private *shortestWay(inside: Uint8Array, isWanted: (edge: number) => boolean): Task<Hop[]> {
    const { space } = this;
    const reachedBy = new Map<State, Hop | undefined>([[this.state, undefined]]);
    let work = 0;
    for (const from of reachedBy.keys()) {
      for (let edge = space.firstEdgeOf(from); edge < space.firstEdgeOf(from + 1); edge++) {
        const target = space.targetOf(edge);
        if (!inside[target]) continue;
        if (isWanted(edge)) {
          const hops = [{ from, edge }];
          for (let hop = reachedBy.get(from); hop; hop = reachedBy.get(hop.from)) hops.push(hop);
          return hops.reverse();
        }
        if (!reachedBy.has(target)) reachedBy.set(target, { from, edge });
      }
      if (++work % PIECES_PER_YIELD === 0) yield;
    }
    return [];
  }
}
