import type { Engine } from "../solver/engine";
import { type Timed, z3Engine } from "../solver/z3";

/**
 * A command is over before most of Z3's code has run, and before optimizing the rest would pay. So V8 is to validate
 * each function at its first call, and optimize only what a long query keeps busy. That saves a third of the work.
 */
const FLAGS_FOR_A_SHORT_LIFE = "--wasm-lazy-validation --wasm-tiering-budget=100000000";

/** A script's time limit also ends the WebAssembly that it calls, so this needs no second thread for Z3. */
async function watchdog(): Promise<Timed> {
  const { runInNewContext } = await import("node:vm");
  return (work, seconds) => {
    try {
      return runInNewContext("work()", { work }, { timeout: seconds * 1000 });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT") return undefined;
      throw error;
    }
  };
}

/** Z3 in the command's own thread. */
export function commandEngine(): Engine {
  let engine: Engine | undefined;
  return {
    async run(script, signal, seconds): Promise<string> {
      const { setFlagsFromString } = await import("node:v8");
      if (!engine) setFlagsFromString(FLAGS_FOR_A_SHORT_LIFE);
      engine ??= z3Engine(await watchdog());
      return engine.run(script, signal, seconds);
    },
  };
}
