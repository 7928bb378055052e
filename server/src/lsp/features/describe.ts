import type { LazyState, StateView } from "../../explain/views";
import type { Describe } from "../../ide/state-hover";
import type { RequestContext } from "./feature";

/** The solver only makes a state more exact, so it gets no longer than a person would wait without noticing. */
const REFINING_MS = 250;

const refined = new WeakMap<LazyState, StateView>();

/** For one request. It never loads Z3, and never queues behind it. */
export function describerFor({ verifier }: RequestContext): Describe {
  let patience: AbortSignal | undefined;
  return async (state) => {
    if (!refined.has(state)) {
      patience ??= AbortSignal.timeout(REFINING_MS);
      await verifier.refine(state, patience).then(
        (view) => refined.set(state, view),
        () => {},
      );
    }
    return refined.get(state) ?? state.view();
  };
}
