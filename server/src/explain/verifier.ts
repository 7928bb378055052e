// The judge as the command and the editor use it: with messages, and with answers for hovers.

import type { Term } from "../logic/terms/term";
import type { Engine } from "../solver/engine";
import { Judge } from "../solver/verdict";
import { DescribedState } from "./described-state";
import { crashProblem, failureProblem, premiseProblem } from "./problems";
import type { LazyState, StateView } from "./views";

export class Verifier extends Judge {
  constructor(
    private readonly engine: Engine,
    options: { readonly budget?: number } = {},
  ) {
    super(engine, { failure: failureProblem, unsatisfiable: premiseProblem, crash: crashProblem }, options);
  }

  /** One that gives up sooner, for a search that tries many texts. */
  withBudget(budget: number): Verifier {
    return new Verifier(this.engine, { budget });
  }

  /** Like `state.view()`, but asks the solver what is met or empty. */
  async refine(state: LazyState, signal?: AbortSignal): Promise<StateView> {
    if (!(state instanceof DescribedState)) return state.view();
    const decider = this.decider(signal);
    const proved = new Set<Term>();
    for (const question of state.questions()) if (await decider.follows(state.path, question)) proved.add(question);
    return state.viewKnowing(proved);
  }
}
