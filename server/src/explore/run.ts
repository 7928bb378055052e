// One run under the fair random scheduler.

import type { Program } from "../resolve/program";
import { ConstantTable } from "./constants";
import { type Event, Execution } from "./execution";
import { DEFAULT_MAX_STEPS, DEFAULT_SEED, MAX_BYTES, MAX_SNAPSHOTS, MAX_THREADS_IN_RUN, outOfMemory } from "./limits";
import { FaultError, LimitError } from "./machine/halts";
import { Machine } from "./machine/machine";
import { EMPTY_SNAPSHOT, faultOf, Narrator } from "./narrator";
import type { Run, RunOptions, Step } from "./results";
import { Scheduler } from "./scheduler";
import { noSmallValues, smallValuations } from "./small-values";
import { counted } from "./text";
import { invaliditiesOf } from "./validity";

export type RunStart = Pick<Run, "ghost" | "seed" | "constants" | "initial">;
export type RunEnd = Pick<Run, "outcome" | "fault" | "reason" | "diagnostics">;

export function run(program: Program, options: RunOptions = {}): Run {
  const runner = new Runner(program, options);
  const steps: Step[] = [];
  for (const step of runner.steps()) {
    const stale = steps.push(step) - 1 - MAX_SNAPSHOTS / 2;
    const { after, ...bare } = steps[stale] ?? step;
    if (after && stale >= MAX_SNAPSHOTS / 2) steps[stale] = bare;
  }
  return { ...runner.start, steps, ...runner.end };
}

/** A run that hands out its steps one at a time, so that a long one need not be kept. */
export class Runner {
  readonly start: RunStart;
  /** Final once `steps` has been gone through. */
  end: RunEnd = { outcome: "terminated" };
  private readonly running: { execution: Execution; narrator: Narrator } | undefined;
  private readonly scheduler: Scheduler;
  private readonly maxSteps: number;

  constructor(
    private readonly program: Program,
    { constants = {}, ghost = false, seed = DEFAULT_SEED, maxSteps = DEFAULT_MAX_STEPS }: RunOptions,
  ) {
    this.scheduler = new Scheduler(seed);
    this.maxSteps = maxSteps;
    this.start = { ghost, seed, constants: {}, initial: EMPTY_SNAPSHOT };
    const diagnostics = invaliditiesOf(program);
    if (diagnostics.length > 0) {
      this.end = { outcome: "invalid", diagnostics };
      return;
    }
    const table = new ConstantTable(program);
    const given = table.read(constants);
    // Of the small values, the largest make the run with the most to see.
    const valuations = smallValuations(table, given);
    const valuation =
      valuations.findLast((values) => [...values].every(([name, value]) => value >= 0n || given.has(name))) ??
      valuations.at(-1);
    this.start = { ...this.start, constants: table.write(valuation ?? given) };
    try {
      if (!valuation) throw new LimitError(noSmallValues(table, given));
      const execution = new Execution(new Machine(program, table.complete(valuation), ghost));
      this.running = { execution, narrator: new Narrator(execution) };
      this.start = { ...this.start, initial: this.running.narrator.snapshot() };
    } catch (error) {
      this.halt(error);
    }
  }

  *steps(): Generator<Step, void> {
    if (!this.running) return;
    const { execution, narrator } = this.running;
    try {
      for (let taken = 0; execution.pool.length > 0; taken++) {
        const event = this.nextEvent(execution, taken);
        if (!event) {
          this.end = { outcome: "deadlocked" };
          return;
        }
        yield narrator.step(event, true);
        if (event.fault) throw event.fault;
      }
    } catch (error) {
      this.halt(error);
    }
  }

  private nextEvent(execution: Execution, taken: number): Event | undefined {
    const { choose } = this.scheduler;
    const thread = this.scheduler.pick(execution);
    // A thread that is blocked may still be stuck, if it has no leave to wait.
    if (!thread) return execution.pool.map((blocked) => execution.step(blocked, choose)).find(({ fault }) => fault);
    if (taken >= this.maxSteps) throw new LimitError(`it is still running after ${counted(taken, "step")}`);
    if (execution.pool.length > MAX_THREADS_IN_RUN) {
      throw new LimitError(`it has more than ${counted(MAX_THREADS_IN_RUN, "thread")}`);
    }
    if (execution.machine.bytes > MAX_BYTES) throw new LimitError(outOfMemory(MAX_BYTES));
    return execution.step(thread, choose);
  }

  private halt(error: unknown): void {
    if (error instanceof LimitError) this.end = { outcome: "unknown", reason: error.message };
    else if (!(error instanceof FaultError)) throw error;
    else this.end = { outcome: error.kind === "stuck" ? "stuck" : "failed", fault: faultOf(this.program, error) };
  }
}
