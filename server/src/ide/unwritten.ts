// Which errors only say that a proof has not been written yet. They step back behind the answer.

import type { Program, Unit } from "../resolve/program";
import type { Code, Problem } from "../syntax/problem";
import type { Node } from "../syntax/tree";
import { visit } from "../syntax/walk";

/** What code with no annotations gets, however well the rest of the file is proved. */
const LACKS: ReadonlySet<Code> = new Set<Code>([
  "missing-permission",
  "missing-credit",
  "no-progress",
  "waits-with-obligation",
]);

/** These say that the checker had trouble, whatever is written. */
const TROUBLES: ReadonlySet<Code> = new Set<Code>(["internal-error", "limit-exceeded"]);

/** An `assert` is not among them: programmers write those too. */
const PROOF_KINDS: ReadonlySet<string> = new Set([
  "requires",
  "ensures",
  "loopInvariant",
  "decreases",
  "waits",
  "outline",
  "intro",
  "cancel",
  "invariant",
  "token",
  "signal",
  "duty",
  "settles",
  "own",
]);

/** Whether nothing of a proof is written. */
export function hasNoProof(program: Program): boolean {
  return program.units.every(isBareUnit);
}

/** Whoever has begun a proof works with its errors, so only those of code with no annotations count. */
export function unwrittenAmong(problems: readonly Problem[], program: Program): ReadonlySet<Problem> {
  if (problems.length === 0) return new Set();
  const ofText = new Set(program.problems);
  const isWhollyBare = hasNoProof(program);
  const isUnwritten = ({ code, at }: Problem): boolean =>
    isWhollyBare
      ? code !== "unsatisfiable-assumption" && !TROUBLES.has(code)
      : LACKS.has(code) && isBareUnit(program.unitOf(at));
  return new Set(problems.filter((problem) => !ofText.has(problem) && isUnwritten(problem)));
}

const bareness = new WeakMap<Unit, boolean>();

function isBareUnit(unit: Unit): boolean {
  const bare = bareness.get(unit) ?? !(unit.kind === "main" ? unit.statements : [unit.declaration]).some(holdsProof);
  bareness.set(unit, bare);
  return bare;
}

function holdsProof(root: Node): boolean {
  let found = false;
  visit(root, (node) => {
    found ||= PROOF_KINDS.has(node.kind) || ("ghost" in node && node.ghost);
    return !found;
  });
  return found;
}
