// Long work is written as a generator that yields often, so that it can share a thread and be cancelled.

export type Task<Result> = Generator<undefined, Result, undefined>;

/** How many small pieces of work go between two yields. */
export const PIECES_PER_YIELD = 128;

/** Under one frame, and long enough that the timer's millisecond between slices costs little. */
const SLICE_MS = 15;

export async function perform<Result>(task: Task<Result>, signal?: AbortSignal, onPause?: () => void): Promise<Result> {
  signal?.throwIfAborted();
  let pauseAt = performance.now() + SLICE_MS;
  for (let progress = task.next(); ; progress = task.next()) {
    if (progress.done) return progress.value;
    if (performance.now() < pauseAt) continue;
    onPause?.();
    await new Promise((resume) => setTimeout(resume));
    signal?.throwIfAborted();
    pauseAt = performance.now() + SLICE_MS;
  }
}
