/** Measurements that are compared within one run, so that they mean the same on any machine. */
export interface Benchmark {
  /** Selects it, as in `npm run bench -- NAME`. */
  readonly name: string;
  run(): Promise<readonly Row[]>;
}

export interface Row {
  readonly work: string;
  /** The figures, and the ratio that the target is about. */
  readonly measured: string;
  readonly target: string;
  /** Missing if there is no target, or it could not be measured here. */
  readonly met?: boolean;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = sorted.slice(Math.floor((sorted.length - 1) / 2), Math.floor(sorted.length / 2) + 1);
  return middle.reduce((sum, value) => sum + value, 0) / middle.length;
}

/** How many milliseconds the work takes. */
export async function timed(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function ms(milliseconds: number): string {
  return `${milliseconds.toFixed(milliseconds < 1 ? 2 : milliseconds < 100 ? 1 : 0)} ms`;
}
