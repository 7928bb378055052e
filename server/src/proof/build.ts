import { proofViewOf } from "../explain/proof-view";
import type { Verifier } from "../explain/verifier";
import type { Report } from "../solver/report";
import { derive } from "./derive";
import { outlineOf } from "./outline";
import type { Proof, UnitOutline } from "./proof";

/** None unless the program verifies. Rejects if aborted, and if the kernel refuses the checker's proof. */
export async function proofOf(report: Report, verifier: Verifier, signal?: AbortSignal): Promise<Proof | undefined> {
  if (!report.verified) return undefined;
  const { program } = report;
  const outlines: UnitOutline[] = [];
  for (const unit of program.units) {
    const procedure = unit.kind === "declaration" && unit.declaration.kind === "proc" ? unit.declaration : undefined;
    const view = procedure || unit.kind === "main" ? proofViewOf(unit) : undefined;
    if (view) outlines.push(await outlineOf(program, procedure, view, (state) => verifier.refine(state, signal)));
  }
  return { outlines, ...derive(program) };
}
