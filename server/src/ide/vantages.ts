// Where the states of a unit's text come from: its own proof or, for an inline procedure, the proofs of its callers.

import { proofViewOf } from "../explain/proof-view";
import type { ProofView, StepView } from "../explain/views";
import type { Program, Unit } from "../resolve/program";
import type { Problem } from "../syntax/problem";
import type { Procedure, Statement } from "../syntax/tree";

/** Each caller costs a walk through its proof. */
const MAX_CALLERS = 16;

export interface Vantage {
  readonly proof: ProofView;
  /** The unit whose verdict covers these states. */
  readonly checked: Unit;
  /** The calls that lead to an inline body, from the one in `checked` inward. */
  readonly calls: readonly Statement[];
}

export function inlineProcedureOf(unit: Unit): Procedure | undefined {
  return unit.kind === "declaration" && unit.declaration.kind === "proc" && unit.declaration.inline
    ? unit.declaration
    : undefined;
}

/** Calls at which the body has one of the `problems` come first, and then they are in the order of the units. */
export function vantagesOf(program: Program, unit: Unit, problems: readonly Problem[] = []): Vantage[] {
  const procedure = inlineProcedureOf(unit);
  if (!procedure) {
    const proof = proofViewOf(unit);
    return proof ? [{ proof, checked: unit, calls: [] }] : [];
  }
  const found: Vantage[] = [];
  const search = (steps: readonly StepView[], checked: Unit, outer: readonly Statement[]): void => {
    for (const { statement, inlined } of steps) {
      for (const proof of inlined) {
        const calls = [...outer, statement];
        if (proof.procedure.item === procedure.item) found.push({ proof, checked, calls });
        else search(proof.steps, checked, calls);
      }
    }
  };
  const callers = program.units.filter(
    (other) => !inlineProcedureOf(other) && other.context.globals.has(procedure.name.text),
  );
  for (const caller of callers.slice(0, MAX_CALLERS)) search(proofViewOf(caller)?.steps ?? [], caller, []);
  const inBody = problems.filter(({ at }) => at.item === procedure.item);
  const fails = ({ calls }: Vantage): number => Number(inBody.some((problem) => arisesAt(problem, calls)));
  return found.sort((a, b) => fails(b) - fails(a));
}

/** An error in an inline body names its call as a related place. */
export function arisesAt({ related = [] }: Problem, calls: readonly Statement[]): boolean {
  const [call] = calls;
  return !call || related.some(({ at }) => at.item === call.item && call.from <= at.from && at.to <= call.to);
}
