// The state at any point of a trace, made from what each step changed. A position is a number of steps taken.

import type {
  Change,
  MutexState,
  Range,
  TraceModel,
  TraceThread,
  Variable,
} from "../../../../server/src/ide/panel/model";

export interface Moment {
  readonly shared: ReadonlyMap<string, Variable>;
  readonly mutexes: ReadonlyMap<string, MutexState>;
  /** By lane. */
  readonly threads: ReadonlyMap<number, TraceThread>;
  readonly poolSize: number;
}

/** Nothing, where the state was not recorded. */
export function momentAt(trace: TraceModel, position: number): Moment | undefined {
  const changes: (Change | undefined)[] = [trace.initial, ...trace.steps.slice(0, position).map((step) => step.change)];
  const last = changes.at(-1);
  if (!last || position < 0) return undefined;
  const shared = new Map<string, Variable>();
  const mutexes = new Map<string, MutexState>();
  const threads = new Map<number, TraceThread>();
  for (const change of changes) {
    if (!change) continue;
    for (const variable of change.shared) shared.set(variable.name, variable);
    for (const mutex of change.mutexes) mutexes.set(mutex.name, mutex);
    for (const thread of change.threads) threads.set(thread.lane, thread);
    for (const lane of change.gone) threads.delete(lane);
  }
  return { shared, mutexes, threads, poolSize: last.poolSize };
}

/** After the last step of a cycle comes its first again. */
export function positionAfter(trace: TraceModel, position: number): number | undefined {
  if (position < trace.steps.length) return position + 1;
  return trace.cycleStart === undefined ? undefined : trace.cycleStart + 1;
}

/** Where the story is: the start of a cycle, or the end of a run that went wrong. */
export function openingPosition(trace: TraceModel): number {
  if (trace.cycleStart !== undefined) return trace.cycleStart + 1;
  return trace.ending === "fault" || trace.ending === "deadlock" ? trace.steps.length : Math.min(1, trace.steps.length);
}

/** A local is declared above its uses and shadows nothing, so the nearest declaration above is the right one. */
export function declarationOf(trace: TraceModel, name: string | undefined, place?: Range): Range | undefined {
  const ranges = trace.declarations.filter(({ text }) => text === name).map(({ range }) => range);
  return ranges.findLast(({ start }) => place && start.line <= place.start.line) ?? ranges[0];
}

export function nameOf(trace: TraceModel, lane: number): string {
  return trace.lanes[lane] ?? `thread ${lane}`;
}

export function inCycle(trace: TraceModel, index: number): boolean {
  return trace.cycleStart !== undefined && index >= trace.cycleStart;
}

export function isFaulty(trace: TraceModel, index: number): boolean {
  return trace.ending === "fault" && index === trace.steps.length - 1;
}
