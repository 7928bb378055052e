// The edges of the state graph. A stride is any step of a thread, and then those of its next steps that no other
// thread can get in the way of: local steps, forks, releases, and accesses that conflict with nothing that the others
// may still do. The threads that it starts take such steps too, up to a fork of their own.
//
// This keeps every verdict. Such a step stays possible, with the same outcome, whatever the others do first. So a run
// in which it comes later can be reordered to take it at once, and each thread and each mutex sees what it saw before:
// a fair run stays fair, and a deadlock stays one. A run that fails before it takes the step fails as well after it,
// as the step is no `exit`. And since every thread gets a stride from every state, none can be put off for ever.

import type { Instruction } from "../machine/code";
import { FaultError, LimitError } from "../machine/halts";
import { type Machine, NO_THREAD, type Thread, type Transition } from "../machine/machine";
import type { Chooser, Store, Watcher } from "../machine/memory";
import { conflict, type Footprint, Footprints, joined, NOTHING } from "./footprints";

export interface Stride {
  /** `blocked` is no step at all. */
  readonly kind: "moved" | "exited" | "blocked";
  readonly store: Store;
  /** What has become of the thread, and those that it started. */
  readonly threads: readonly Thread[];
}

/** A step of some thread that is in the state `thread`. */
export interface Move {
  readonly thread: Thread;
  readonly chosen: readonly bigint[];
}

/** A stride may stop anywhere. This keeps it short, yet lets a main thread start a dozen others. */
const MAX_STEPS = 128;

/** About 10 MB of what is known of threads' next steps. When that is full it starts afresh. */
const MAX_KNOWN_STEPS = 2 ** 16;

/** What a thread's next step does, as far as the thread alone decides it. */
type NextStep = { readonly local: Transition } | { readonly local?: undefined; readonly firstAccess: Footprint };

export class Strider {
  /** Nothing if each stride is a single step. */
  readonly footprints: Footprints | undefined;
  /** All that it has taken or tried. */
  steps = 0;
  private readonly nextSteps = new Map<Thread, NextStep>();
  // Of the step that is being tried.
  private touched = NOTHING;
  private firstAccess: Footprint | undefined;
  private releases = false;
  private chooses = false;

  constructor(private readonly machine: Machine) {
    this.footprints = machine.isReduced ? new Footprints(machine) : undefined;
  }

  /**
   * `others` covers the rest of the pool. It throws what the first step throws, and adds the later ones to `moves`.
   */
  stride(thread: Thread, from: Store, others: Footprint, choose: Chooser, moves?: Move[]): Stride {
    const { machine, footprints } = this;
    const lastStep = this.steps++ + MAX_STEPS;
    const first = machine.step(thread, from, choose);
    let { store } = first;
    if (first.kind === "exited" || first.kind === "blocked") return { kind: first.kind, store, threads: [] };
    const threads = first.child === NO_THREAD ? [first.thread] : [first.thread, first.child];
    for (let position = 0; footprints && position < threads.length; position++) {
      let rivals = others;
      for (const [place, other] of threads.entries()) {
        if (place !== position && other !== NO_THREAD) rivals = joined(rivals, footprints.of(other));
      }
      const passed =
        position === 0 && mayRecur(machine.instructionOf(thread), first) ? [machine.instructionOf(thread)] : [];
      for (let state = threads[position] ?? NO_THREAD; state !== NO_THREAD && this.steps < lastStep; ) {
        const instruction = machine.instructionOf(state);
        // A chain of threads that each start the next would fill the stride, and make a trace long for nothing.
        if (position > 0 && instruction.rule === "ST-Fork") break;
        const step = this.uncontestedStep(instruction, state, store, rivals);
        if (!step) break;
        if (mayRecur(instruction, step)) {
          if (passed.includes(instruction)) break;
          passed.push(instruction);
        }
        moves?.push({ thread: state, chosen: [] });
        ({ store, thread: state } = step);
        threads[position] = state;
        if (step.child === NO_THREAD) continue;
        threads.push(step.child);
        rivals = joined(rivals, footprints.of(step.child));
      }
    }
    return { kind: "moved", store, threads: threads.filter((state) => state !== NO_THREAD) };
  }

  /** A step that chooses, fails, exits or gets nowhere is left to start a stride of its own. */
  private uncontestedStep(at: Instruction, thread: Thread, store: Store, rivals: Footprint): Transition | undefined {
    const { machine, nextSteps } = this;
    this.steps++;
    const known = nextSteps.get(thread);
    if (known?.local) return { ...known.local, store };
    if (known && conflict(known.firstAccess, rivals)) return undefined;
    this.touched = NOTHING;
    this.firstAccess = undefined;
    this.releases = at.operation.kind === "release";
    this.chooses = false;
    machine.memory.watcher = this.watch;
    try {
      const step = machine.step(thread, store, this.noteChoice);
      const goesOn = step.kind === "ended" || (step.kind === "moved" && step.thread !== thread);
      if (this.chooses) return undefined;
      if (nextSteps.size === MAX_KNOWN_STEPS) nextSteps.clear();
      if (this.firstAccess) nextSteps.set(thread, { firstAccess: this.firstAccess });
      else if (goesOn) nextSteps.set(thread, { local: step });
      return goesOn && !conflict(this.touched, rivals) ? step : undefined;
    } catch (error) {
      if (error instanceof FaultError || error instanceof LimitError) return undefined;
      throw error;
    } finally {
      machine.memory.watcher = undefined;
    }
  }

  /** Nobody else can use a mutex before its holder releases it, so that conflicts with nothing. */
  private readonly watch: Watcher = (name, index, writes) => {
    const access = writes && this.releases ? NOTHING : this.footprints?.ofAccess(name, index, writes);
    if (!access) throw new Error("A stride of several steps has no footprints.");
    this.firstAccess ??= access;
    this.touched = joined(this.touched, access);
  };

  private readonly noteChoice: Chooser = (low) => {
    this.chooses = true;
    return low;
  };
}

/** A stride takes such a step only once, so that a loop that spins comes back to the state that it left. */
function mayRecur({ operation, rule }: Instruction, { tested }: Transition): boolean {
  if (operation.kind !== "test") return operation.kind === "call";
  return tested === true && operation.isOfLoop && rule !== "ST-For";
}
