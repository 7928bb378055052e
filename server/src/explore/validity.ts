import type { Program } from "../resolve/program";
import { type Code, isError } from "../syntax/problem";
import type { Invalidity } from "./results";

/** These spoil only the proof: the program still has a meaning. */
const ERRORS_OF_PROOF: ReadonlySet<Code> = new Set(["misplaced-resource", "unbounded-wait", "unframed-fact"]);

/** The errors that keep a program from running. */
export function invaliditiesOf(program: Program): Invalidity[] {
  return program.problems
    .filter((problem) => isError(problem) && !ERRORS_OF_PROOF.has(problem.code))
    .map(({ code, message, at }) => ({ code, message, span: program.span(at) }));
}
