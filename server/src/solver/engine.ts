/** Runs SMT-LIB text. Each edge decides where: in its own thread, or in a worker that it can stop. */
export interface Engine {
  /** The solver's whole reply. No script is affected by an earlier one. Rejects if the solver dies or `signal` aborts. */
  run(script: string, signal?: AbortSignal): Promise<string>;
}
