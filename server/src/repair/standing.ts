// Telling which errors of one version are still there in the next, although annotations have moved them.

import type { Program } from "../resolve/program";
import type { Report } from "../solver/report";
import { lastAtMost } from "../syntax/lines";
import type { Problem } from "../syntax/problem";
import type { Node } from "../syntax/tree";
import { isDeclaration } from "../syntax/walk";
import { errorsOf } from "./attempt";
import { nodesIn } from "./footprint";

/** No cure adds or removes a statement of these kinds, so counting them gives each error a lasting address. */
const LANDMARKS = ["exit", "spin", "fork", "forkCall", "call", "if", "loop", "for", "await", "assign"] as const;

export interface Standing {
  readonly problem: Problem;
  /** The declaration that it is in; empty for the main thread. */
  readonly owner: string;
  /** How many landmarks of its owner start before it, and before the end of its statement. */
  readonly from: number;
  readonly to: number;
  readonly key: string;
}

const known = new WeakMap<Report, readonly Standing[]>();

export function standingOf(report: Report): readonly Standing[] {
  const landmarks = new Map<Node | undefined, readonly number[]>();
  const standing = known.get(report) ?? errorsOf(report).map((problem) => locate(report.program, problem, landmarks));
  known.set(report, standing);
  return standing;
}

function locate(program: Program, problem: Problem, landmarks: Map<Node | undefined, readonly number[]>): Standing {
  const place = problem.node ?? problem.at;
  const unit = program.unitOf(place);
  const declaration = unit.kind === "declaration" ? unit.declaration : undefined;
  const roots = (): readonly Node[] => (declaration ? [declaration] : program.main.statements);
  const starts = landmarks.get(declaration) ?? nodesIn(roots(), ...LANDMARKS).map((it) => program.span(it).start);
  landmarks.set(declaration, starts);
  const countBefore = (offset: number): number => 1 + lastAtMost(starts.length, (at) => starts[at] ?? 0, offset - 1);
  const { start, end } = program.span(place);
  const owner = declaration && "name" in declaration ? (declaration.name?.text ?? "") : (declaration?.kind ?? "");
  const [from, to] = [countBefore(start), countBefore(end)];
  // The end of a thread is put on whatever statement is last, which a cure may change.
  const isAtEnd =
    problem.code === "leaked-obligation" && !(problem.node && ("body" in problem.node || isDeclaration(problem.node)));
  const address = isAtEnd ? "end" : `${from} ${problem.node?.kind}`;
  return { problem, owner, from, to, key: `${owner} ${address} ${problem.code} ${problem.subject}` };
}

/** The errors of `after` that `before` did not have. */
export function newErrors(before: Report, after: Report): readonly Standing[] {
  const old = new Set(standingOf(before).map(({ key }) => key));
  return standingOf(after).filter(({ key }) => !old.has(key));
}

export function stands(report: Report, error: Standing): boolean {
  return standingOf(report).some(({ key }) => key === error.key);
}
