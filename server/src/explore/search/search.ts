// All schedules of one program at one choice of its constants.

import { DEFAULT_MAX_STATES, MAX_BYTES, outOfMemory } from "../limits";
import type { Machine } from "../machine/machine";
import type { Exploration } from "../results";
import { counted } from "../text";
import { nearestFairComponent } from "./fair-components";
import { driftingSchedule } from "./long-runs";
import { replay } from "./replay";
import { scheduleAround, scheduleToFault, turnsTo } from "./schedule";
import { type Budget, StateSpace } from "./state-space";
import type { Task } from "./task";
import type { Schedule } from "./turns";

export type Finding = Pick<Exploration, "verdict" | "states" | "trace" | "fault" | "reason">;

/**
 * Cycles are looked for when this many states are expanded, and again each time that number has grown by the factor.
 * So a program with endless states still gets its answer soon, and all the looks cost little more than the last.
 */
const FIRST_LOOK = 4096;
const LOOK_FACTOR = 4;

/** Bounds the time that wide `choose` statements can take without finding new states. */
const STEPS_PER_STATE = 64;

/** A step makes at most two new states of threads, so a program with more has too many states before reduction. */
const THREADS_PER_STATE = 2;

/** A small bound on states should not make the other bounds bite on ordinary programs. */
const LEAST_SCALE = 0.02;

/** Past this, the engine's own limits on its heap and on a `Map` would come first, and end in a crash. */
const MOST_MEMORY_SCALE = 5;

export class Search {
  private space: StateSpace | undefined;
  private found = 0;
  private readonly budget: Budget;

  /** `start` makes a new machine each time. It is told whether that may be a reduced one. */
  constructor(
    private readonly start: (mayReduce: boolean) => Machine,
    maxStates: number,
  ) {
    const scale = Math.max(maxStates / DEFAULT_MAX_STATES, LEAST_SCALE);
    const bytes = MAX_BYTES * (scale < 1 ? Math.sqrt(scale) : Math.min(scale, MOST_MEMORY_SCALE));
    const size = scale * DEFAULT_MAX_STATES;
    this.budget = { states: maxStates, bytes, steps: STEPS_PER_STATE * size, threads: THREADS_PER_STATE * size };
  }

  /** Found so far. */
  get states(): number {
    return this.space?.size ?? this.found;
  }

  *run(): Task<Finding> {
    const { schedule, states, cutBy } = yield* this.findSchedule();
    // Lets the graph go before the replay needs memory of its own.
    this.space = undefined;
    this.found = states;
    if (!schedule)
      return cutBy ? { verdict: "unknown", states, reason: this.reasonFor(cutBy) } : { verdict: "terminates", states };
    const shown = yield* replay(this.start(false), schedule);
    return { verdict: shown.fault ? "fails" : "diverges", states, ...shown };
  }

  private *findSchedule(): Task<{ schedule: Schedule | undefined; states: number; cutBy: StateSpace["cutBy"] }> {
    const space = new StateSpace(this.start(true), this.budget);
    this.space = space;
    let schedule: Schedule | undefined;
    for (let count = FIRST_LOOK; !schedule && !space.isFinished; count *= LOOK_FACTOR) {
      yield* space.expandUpTo(count);
      schedule = yield* this.badScheduleIn(space);
    }
    if (space.cutBy && !space.machine.monitor) schedule ??= yield* driftingSchedule(space, this.start(false));
    return { schedule, states: space.size, cutBy: space.cutBy };
  }

  private *badScheduleIn(space: StateSpace): Task<Schedule | undefined> {
    if (space.fault) return yield* scheduleToFault(space, space.fault.state, space.fault.move);
    if (space.deadlock !== undefined)
      return { kind: "deadlock", stem: yield* turnsTo(space, space.deadlock), cycle: [] };
    const component = yield* nearestFairComponent(space);
    return component && (yield* scheduleAround(space, component, this.start(false)));
  }

  private reasonFor(cutBy: NonNullable<StateSpace["cutBy"]>): string {
    if (cutBy === "states") return `it has more than ${counted(this.budget.states, "state")}`;
    if (cutBy === "steps")
      return `its states have more than ${counted(Math.round(this.budget.steps), "step")} between them`;
    return cutBy === "bytes" ? outOfMemory(this.budget.bytes) : cutBy.message;
  }
}
