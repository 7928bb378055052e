// The verdict. A file is verified only if it has no error, and every unit is whole and had all its goals proved.

import { DescribedState } from "../explain/described-state";
import { crashProblem, failureProblem, premiseProblem } from "../explain/problems";
import type { LazyState, StateView } from "../explain/views";
import { prove } from "../logic/prove";
import type { Term } from "../logic/terms/term";
import type { Program, Unit } from "../resolve/program";
import { isError, type Problem } from "../syntax/problem";
import { Decider } from "./decide";
import type { Engine } from "./engine";
import type { Report, UnitReport } from "./report";
import { Solver } from "./solver";

/** The solver's steps for one goal: a few seconds at the most. */
export const DEFAULT_BUDGET = 3_000_000;

export class Verifier {
  private readonly solver: Solver;
  private readonly budget: number;
  private readonly reports = new WeakMap<Unit, UnitReport>();

  constructor(engine: Engine, options: { readonly budget?: number } = {}) {
    this.solver = new Solver(engine);
    this.budget = options.budget ?? DEFAULT_BUDGET;
  }

  /** Rejects only if `signal` aborts. */
  async verify(program: Program, signal?: AbortSignal): Promise<Report> {
    const units: UnitReport[] = [];
    const found = [...program.problems];
    for (const unit of program.units) {
      const report = this.known(unit) ?? (await this.verifyUnit(unit, signal));
      units.push(report);
      for (const problem of report.problems) found.push(problem);
    }
    const problems = found
      .map((problem) => ({ problem, start: program.span(problem.at).start }))
      .sort((a, b) => a.start - b.start)
      .map(({ problem }) => problem);
    return { program, verified: !problems.some(isError) && units.every(({ verified }) => verified), problems, units };
  }

  known(unit: Unit): UnitReport | undefined {
    return this.reports.get(unit);
  }

  async verifyUnit(unit: Unit, signal?: AbortSignal): Promise<UnitReport> {
    signal?.throwIfAborted();
    try {
      const report = this.known(unit) ?? (await this.check(unit, signal));
      this.reports.set(unit, report);
      return report;
    } catch (error) {
      signal?.throwIfAborted();
      // Not kept, so that the next check tries again.
      return { unit, verified: false, problems: unit.health === "whole" ? crashProblem(unit, error) : [] };
    }
  }

  /** Like `state.view()`, but asks the solver what is met or empty. */
  async refine(state: LazyState, signal?: AbortSignal): Promise<StateView> {
    if (!(state instanceof DescribedState)) return state.view();
    const decider = new Decider(this.solver, this.budget, signal);
    const proved = new Set<Term>();
    for (const question of state.questions()) if (await decider.follows(state.path, question)) proved.add(question);
    return state.viewKnowing(proved);
  }

  private async check(unit: Unit, signal: AbortSignal | undefined): Promise<UnitReport> {
    if (unit.health === "broken") return { unit, verified: false, problems: [] };
    const { proof } = prove(unit);
    const decider = new Decider(this.solver, this.budget, signal);
    const problems: Problem[] = [];
    for (const premise of proof.premises)
      if (await decider.isUnsatisfiable(premise)) problems.push(premiseProblem(unit, premise));
    const failures = await decider.failuresOf(proof.goals);
    for (const failure of failures) {
      const problem = failureProblem(unit, proof, failure);
      // An invariant is checked for its meaning in several states, and one slip fails in each.
      if (!problems.some(({ code, at }) => code === problem.code && at === problem.at)) problems.push(problem);
    }
    return { unit, verified: unit.health === "whole" && failures.length === 0, problems };
  }
}
