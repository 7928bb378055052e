// The verdict. A file is verified only if it has no error, and every unit is whole and had all its goals proved.

import type { Premise } from "../logic/goal";
import type { Proof } from "../logic/proof";
import { prove } from "../logic/prove";
import type { Program, Unit } from "../resolve/program";
import { isError, type Problem } from "../syntax/problem";
import type { Item } from "../syntax/tree";
import { Decider, type Failure } from "./decide";
import type { Engine } from "./engine";
import type { Report, UnitReport } from "./report";
import { Session } from "./search/session";
import { Solver } from "./solver";

/** The solver's steps for one goal: a few seconds at the most. */
export const DEFAULT_BUDGET = 3_000_000;

/** Puts what was found into words. It has no say in whether a unit is verified. */
export interface Wording {
  failure(unit: Unit, proof: Proof, failure: Failure): Problem;
  unsatisfiable(unit: Unit, premise: Premise): Problem;
  crash(unit: Unit, error: unknown): Problem[];
}

export class Judge {
  private readonly solver: Solver;
  private readonly budget: number;
  private readonly reports = new WeakMap<Unit, UnitReport>();

  constructor(
    engine: Engine,
    private readonly wording: Wording,
    options: { readonly budget?: number } = {},
  ) {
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
    const problems = distinct(found)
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
      return { unit, verified: false, problems: unit.health === "whole" ? this.wording.crash(unit, error) : [] };
    }
  }

  /** For many questions about one growing formula. No verdict rests on its answers. */
  session(signal?: AbortSignal): Session {
    return new Session(this.budget, signal);
  }

  protected decider(signal: AbortSignal | undefined): Decider {
    return new Decider(this.solver, this.budget, signal);
  }

  private async check(unit: Unit, signal: AbortSignal | undefined): Promise<UnitReport> {
    if (unit.health === "broken") return { unit, verified: false, problems: [] };
    const { proof } = prove(unit);
    const decider = this.decider(signal);
    const problems: Problem[] = [];
    for (const premise of proof.premises)
      if (await decider.isUnsatisfiable(premise)) problems.push(this.wording.unsatisfiable(unit, premise));
    const failures = await decider.failuresOf(proof.goals);
    for (const failure of [...failures, ...(await decider.unproved(proof.doubts))]) {
      const problem = this.wording.failure(unit, proof, failure);
      problems.push(problem);
    }
    return { unit, verified: unit.health === "whole" && failures.length === 0, problems: distinct(problems) };
  }
}

/** An invariant is checked in several states and an inline body at each call, and one slip fails in each. */
function distinct(problems: readonly Problem[]): Problem[] {
  const seen = new Map<Item, Set<string>>();
  return problems.filter(({ code, at, node }) => {
    const keys = seen.get(at.item) ?? new Set();
    const key = `${code} ${at.from} ${at.to}`;
    seen.set(at.item, keys);
    return !node || (!keys.has(key) && keys.add(key));
  });
}
