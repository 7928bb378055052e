import type { LazyState, StateView } from "../../explain/views";
import type { Describe } from "../../ide/state-hover";
import type { RequestContext } from "./feature";

/** The solver only makes a state more exact, so it gets no longer than a person would wait without noticing. */
const REFINING_MS = 250;

const refined = new WeakMap<LazyState, StateView>();

/** For one request. It never loads the solver, and never queues behind a proof. */
export function describerFor({ verifier, solverIsFree }: RequestContext): Describe {
  let patience: AbortSignal | undefined;
  return async (state) => {
    if (!refined.has(state) && solverIsFree()) {
      patience ??= AbortSignal.timeout(REFINING_MS);
      // What the solver did answer in time is remembered, so the next request gets further.
      await verifier.refine(state, patience).then(
        (view) => refined.set(state, view),
        () => {},
      );
    }
    return refined.get(state) ?? state.view();
  };
}
