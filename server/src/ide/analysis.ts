// Verifying a program piece by piece, and what can be said of it before the end.

import type { Verifier } from "../explain/verifier";
import type { Program, Unit } from "../resolve/program";
import type { Report } from "../solver/report";
import type { Code, Problem } from "../syntax/problem";
import type { Place } from "../syntax/tree";

/**
 * Like `verifier.verify`, with a call after each unit that was not known already, in which the caller can show progress
 * or let other work run.
 */
export async function verifyByUnit(
  program: Program,
  verifier: Verifier,
  afterUnit: (done: number, total: number) => void | Promise<void>,
  signal?: AbortSignal,
): Promise<Report> {
  const unknown = program.units.filter((unit) => !verifier.known(unit));
  for (const [index, unit] of unknown.entries()) {
    await verifier.verifyUnit(unit, signal);
    await afterUnit(index + 1, unknown.length);
  }
  return verifier.verify(program, signal);
}

/** Those of syntax and names, and of the units that the verifier is done with, in the order of the text. */
export function problemsSoFar(program: Program, verifier: Verifier): Problem[] {
  const problems = [...program.problems, ...program.units.flatMap((unit) => verifier.known(unit)?.problems ?? [])];
  return problems.sort((a, b) => program.span(a.at).start - program.span(b.at).start);
}

export interface UnitVerdict {
  /** Missing for the main thread. */
  readonly name: string | undefined;
  /** The procedure's name, or the main thread's first statement. */
  readonly at: Place;
  /** Missing while it is not known. */
  readonly verified: boolean | undefined;
}

/**
 * For each procedure, even one whose heading is broken, and for the main thread if it has a statement. An inline
 * procedure has none: its callers' verdicts cover it.
 */
export function verdictsOf(program: Program, verifier: Verifier, report?: Report): UnitVerdict[] {
  return program.units.flatMap((unit, index) => {
    const heading = headingOf(unit);
    const verified = unit.health === "whole" && (report?.units[index] ?? verifier.known(unit))?.verified;
    return heading ? { ...heading, verified } : [];
  });
}

function headingOf(unit: Unit): Omit<UnitVerdict, "verified"> | undefined {
  if (unit.kind === "main") return unit.statements[0] && { name: undefined, at: unit.statements[0] };
  const { declaration } = unit;
  const isProcedure =
    (declaration.kind === "proc" && !declaration.inline) ||
    (declaration.kind === "brokenDeclaration" && declaration.keyword === "proc");
  return isProcedure && declaration.name ? { name: declaration.name.text, at: declaration.name } : undefined;
}

const TERMINATION_CODES: ReadonlySet<Code> = new Set<Code>([
  "missing-credit",
  "missing-obligation",
  "waits-with-obligation",
  "leaked-obligation",
  "invalid-view-shift",
  "no-progress",
  "unbounded-wait",
  "unsettled",
  "unstable-signal",
]);

/** Such an error leaves open whether the program or only its proof is wrong. */
export function doubtsTermination(problem: Problem): boolean {
  return TERMINATION_CODES.has(problem.code);
}
