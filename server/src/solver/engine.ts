/** The reply to a script that the clock has stopped. Z3 itself never gives it, as no script sets a time limit. */
export const OUT_OF_TIME = "out of time";

/** Runs SMT-LIB text. Each edge decides where: in its own thread, or in a worker that it can stop. */
export interface Engine {
  /** The solver's whole reply. No script is affected by an earlier one. Rejects if the solver dies or `signal` aborts. */
  run(script: string, signal?: AbortSignal, seconds?: number): Promise<string>;
}
