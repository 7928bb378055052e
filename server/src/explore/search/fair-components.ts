// Finds a set of states in which a fair run can stay for ever.
//
// Threads in equal states can take turns, so a run can be made fair exactly if each thread state that stays occupied
// keeps being left. Within a strongly connected component, a thread state that labels no edge never loses a thread, so
// it never gains one either: it is there in every state. One state therefore shows all the threads that starve.
// That holds however many threads the component starts and ends, since no id is ever followed.

import type { Thread } from "../machine/machine";
import type { State, StateSpace } from "./state-space";
import { PIECES_PER_YIELD, type Task } from "./task";

/** Of the fair components among the states that are expanded, the one nearest to the start, with its nearest state. */
export function* nearestFairComponent(space: StateSpace): Task<Component | undefined> {
  return yield* new Finder(space).nearest();
}

export interface Component {
  readonly states: Int32Array;
  readonly entry: State;
}

const UNVISITED = 0;
const FINISHED = 2 ** 31 - 1;

/** Tarjan's algorithm, without recursion. */
class Finder {
  private readonly count: number;
  /** When each state was first visited. States outside the region that is being split are `FINISHED`. */
  private readonly visited: Int32Array;
  private readonly lowLink: Int32Array;
  private readonly nextEdge: Int32Array;
  private readonly path: Int32Array;
  private readonly open: Int32Array;
  /** Sets of states that are still to be split into components. */
  private readonly regions: Int32Array[];
  /** For each thread state, the last component in which it was seen to step. */
  private readonly stepsIn: Int32Array;
  private components = 0;
  private best: Component | undefined;
  private work = 0;

  constructor(private readonly space: StateSpace) {
    const count = space.expanded;
    this.count = count;
    this.visited = new Int32Array(count);
    this.lowLink = new Int32Array(count);
    this.nextEdge = new Int32Array(count);
    this.path = new Int32Array(count);
    this.open = new Int32Array(count);
    this.stepsIn = new Int32Array(space.machine.threadCount);
    this.regions = [new Int32Array(count).map((_, state) => state)];
  }

  *nearest(): Task<Component | undefined> {
    for (let region = this.regions.pop(); region; region = this.regions.pop()) {
      for (const state of region) this.visited[state] = UNVISITED;
      for (const state of region) if (this.visited[state] === UNVISITED) yield* this.search(state);
    }
    return this.best;
  }

  private *search(root: State): Task<void> {
    const { space, visited, lowLink, nextEdge, path, open } = this;
    let [depth, openCount, clock] = [0, 0, 0];
    const enter = (state: State): void => {
      visited[state] = ++clock;
      lowLink[state] = clock;
      nextEdge[state] = space.firstEdgeOf(state);
      path[depth++] = state;
      open[openCount++] = state;
    };
    enter(root);
    while (depth > 0) {
      const state = path[depth - 1] ?? 0;
      const edge = nextEdge[state] ?? 0;
      if (edge < space.firstEdgeOf(state + 1)) {
        const target = space.targetOf(edge);
        const seen = target < this.count ? (visited[target] ?? FINISHED) : FINISHED;
        // The edge to a new state is looked at again on the way back, when that state's link is known.
        if (seen === UNVISITED) enter(target);
        else nextEdge[state] = edge + 1;
        if (seen !== UNVISITED && seen !== FINISHED)
          lowLink[state] = Math.min(lowLink[state] ?? 0, lowLink[target] ?? 0);
        continue;
      }
      depth--;
      if (++this.work % PIECES_PER_YIELD === 0) yield;
      if (lowLink[state] !== visited[state]) continue;
      const start = open.lastIndexOf(state, openCount - 1);
      this.judge(start, openCount);
      while (openCount > start) visited[open[--openCount] ?? 0] = FINISHED;
    }
  }

  /**
   * Of the component that lies in `open` between two positions. It is not finished yet, and all else that its edges lead
   * to is. Most components are single states, so nothing is allocated until one looks fair.
   */
  private judge(start: number, end: number): void {
    const { space, open, stepsIn } = this;
    const component = ++this.components;
    let entry = FINISHED;
    let hasCycle = false;
    for (let position = start; position < end; position++) {
      const state = open[position] ?? 0;
      entry = Math.min(entry, state);
      for (let edge = space.firstEdgeOf(state), last = space.firstEdgeOf(state + 1); edge < last; edge++) {
        const target = space.targetOf(edge);
        if (target >= this.count || this.visited[target] === FINISHED) continue;
        stepsIn[space.labelOf(edge)] = component;
        hasCycle = true;
      }
    }
    if (!hasCycle || (this.best && this.best.entry < entry)) return;

    // A thread may starve only at `acquire`, and only if the run avoids the states in which its mutex is free.
    const { machine } = space;
    const waiters: Thread[] = [];
    for (let position = 0; position < space.poolSizeOf(entry); position++) {
      const thread = space.threadAt(entry, position);
      if (stepsIn[thread] === component) continue;
      if (machine.instructionOf(thread).operation.kind !== "acquire") return;
      waiters.push(thread);
    }
    const states = open.slice(start, end);
    const blocking = states.filter((state) =>
      waiters.every((thread) => machine.blockingMutex(thread, space.storeOf(state)) !== undefined),
    );
    if (blocking.length === states.length) this.best = { states, entry };
    else if (blocking.length > 0) this.regions.push(blocking);
  }
}
