// The whole proof of a program: analyses propose it, and the checker decides. The plainest proofs are tried first.

import type { Verifier } from "../../explain/verifier";
import { Attempts, errorsOf } from "../../fixes/attempt";
import { nodesIn } from "../../fixes/footprint";
import type { Stuck } from "../../fixes/stuck";
import { loadProgram } from "../../resolve/load";
import type { Program } from "../../resolve/program";
import { counterpart } from "../counterpart";
import { tidied } from "../layout";
import { Impasse, type Synthesis } from "./outcome";
import { type Approach, propose } from "./propose";
import { READINGS, scaffoldFor } from "./scaffold";
import { pause, settle } from "./settle";

import { MEMORIES } from "./worlds";
import { textWithoutBookkeeping, withoutWritten } from "./write";

/** A version of the program to write a proof into. */
interface Start extends Omit<Approach, "memory"> {
  readonly base: Program;
  /** It has the user's own bookkeeping, so any piece may only repeat in other words what they have said. */
  readonly isAnnotated?: boolean;
  readonly hasNewGhosts?: boolean;
}

/** Rejects only if aborted. */
export async function synthesizeProof(program: Program, verifier: Verifier, signal?: AbortSignal): Promise<Synthesis> {
  const original = await verifier.verify(program, signal);
  if (original.verified) return { kind: "proved", program };
  const [flaw] = errorsOf(program);
  if (flaw)
    return { kind: "stuck", reason: `No proof can be written until this is mended: ${flaw.message}`, at: flaw.at };

  const attempts = new Attempts(original, verifier, signal);
  let stuck: Stuck = { kind: "stuck", reason: "No annotations were found that a fix may write.", at: undefined };
  for (const start of startsFor(program)) {
    for (const memory of MEMORIES) {
      await pause(signal);
      const outcome = await attempt(attempts, start, { ...start, memory });
      if (outcome?.kind === "proved")
        return {
          kind: "proved",
          program: (await tidied(attempts, await verifier.verify(outcome.program, signal))).program,
        };
      // Ghost code that did not help would only puzzle the reader of the reason.
      if (outcome && !start.hasNewGhosts) stuck = outcome;
    }
  }
  return stuck;
}

function* startsFor(program: Program): Generator<Start> {
  const load = (text: string): Program => (text === program.file.text ? program : loadProgram(text, program));
  const cleared = load(textWithoutBookkeeping(program, false));
  yield { base: program, isAnnotated: cleared !== program, relevel: false, tallied: [] };
  if (cleared !== program) yield { base: cleared, relevel: false, tallied: [] };
  if (nodesIn(program.file.nodes, "level", "decreases").length > 0) {
    yield { base: load(textWithoutBookkeeping(program, true)), relevel: true, tallied: [] };
  }
  const tried = new Set<string>();
  for (const reading of READINGS) {
    const scaffold = scaffoldFor(cleared, reading);
    if (!scaffold || tried.has(scaffold.text)) continue;
    tried.add(scaffold.text);
    yield { base: load(scaffold.text), hasNewGhosts: true, relevel: true, tallied: scaffold.tallied };
  }
}

async function attempt(
  attempts: Attempts,
  { base, isAnnotated }: Start,
  approach: Approach,
): Promise<Synthesis | undefined> {
  const { program } = attempts.original;
  try {
    const pieces = withoutWritten(base, propose(base, approach));
    const report = await settle(attempts, base, pieces, isAnnotated ? pieces : pieces.filter(({ spare }) => spare));
    if (report?.verified) return { kind: "proved", program: report.program };
    const [problem] = report ? errorsOf(report) : [];
    if (!report || !problem) return undefined;
    const reason = `The proof that came nearest fails here. ${problem.message}`;
    return { kind: "stuck", reason, at: counterpart(problem.node ?? problem.at, report.program, program) };
  } catch (error) {
    if (!(error instanceof Impasse)) throw error;
    return { kind: "stuck", reason: error.message, at: error.statement && counterpart(error.statement, base, program) };
  }
}
