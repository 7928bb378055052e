import type { Awaitable, LazyState, StateView, StepView } from "../../explain/views";
import type { Problem } from "../../syntax/problem";
import type { Wait } from "./model";
import { debtOf, type Site } from "./quotes";
import type { Scene } from "./scene";

/** The state in which a statement waits: a loop does so with what its iterations hold. */
export function waitingState(step: StepView): LazyState {
  return (step.statement.kind === "loop" && step.inner) || step.before;
}

/** `problems` are those of the step. Whether the order is broken is for the checker to say, never for the panel. */
export function waitsOf(
  scene: Scene,
  site: Site,
  step: StepView,
  state: StateView,
  problems: readonly Problem[],
): Wait[] {
  const refusals = problems.filter((problem) => problem.code === "waits-with-obligation");
  const breaksOrder = ({ source }: Awaitable): boolean =>
    refusals.some(({ awaited }) => !awaited || awaited === source);
  const owing = state.owes.filter((item) => !item.met).map((item) => debtOf(scene, site, item));
  return step.waits.map((target) => ({ target: debtOf(scene, site, target), owing, breaksOrder: breaksOrder(target) }));
}
