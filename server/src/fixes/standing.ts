// Telling which errors of one version are still there in the next, although annotations have moved them.

import type { Program, Unit } from "../resolve/program";
import type { Report } from "../solver/report";
import { lastAtMost } from "../syntax/lines";
import { pathAt } from "../syntax/locate";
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
  /** The same count for the end of the fork that it is in. */
  readonly threadEnd: number;
  readonly key: string;
}

/** A report will do, and so will the problems of one unit. */
export type Findings = Pick<Report, "program" | "problems">;

const known = new WeakMap<Findings, readonly Standing[]>();

export function standingOf(findings: Findings): readonly Standing[] {
  const standing = known.get(findings) ?? locateAll(findings);
  known.set(findings, standing);
  return standing;
}

/** Errors that are alike are numbered from the last, so that the first is gone as soon as there is one fewer. */
function locateAll(findings: Findings): readonly Standing[] {
  const landmarks = new Map<Node | undefined, readonly number[]>();
  const alike = new Map<string, number>();
  const located = errorsOf(findings)
    .toReversed()
    .map((problem) => {
      const error = locate(findings.program, problem, landmarks);
      alike.set(error.key, (alike.get(error.key) ?? 0) + 1);
      return { ...error, key: `${error.key} ${alike.get(error.key)}` };
    });
  return located.reverse();
}

export function ownerOf(unit: Unit): string {
  if (unit.kind === "main") return "";
  const { declaration } = unit;
  return "name" in declaration && declaration.name ? declaration.name.text : declaration.kind;
}

function locate(program: Program, problem: Problem, landmarks: Map<Node | undefined, readonly number[]>): Standing {
  const [outermost, ...inlined] = stationsOf(problem);
  const place = outermost ?? problem.at;
  const unit = program.unitOf(place);
  const declaration = unit.kind === "declaration" ? unit.declaration : undefined;
  const roots = (): readonly Node[] => (declaration ? [declaration] : program.main.statements);
  const starts = landmarks.get(declaration) ?? nodesIn(roots(), ...LANDMARKS).map((it) => program.span(it).start);
  landmarks.set(declaration, starts);
  const countBefore = (offset: number): number => 1 + lastAtMost(starts.length, (at) => starts[at] ?? 0, offset - 1);
  const { start, end } = program.span(place);
  const owner = ownerOf(unit);
  const [from, to] = [countBefore(start), countBefore(end)];
  // The end of a thread is put on whatever statement is last, which a cure may change.
  const isAtEnd =
    problem.code === "leaked-obligation" && !(problem.node && ("body" in problem.node || isDeclaration(problem.node)));
  const address = isAtEnd
    ? "end"
    : `${from} ${problem.node?.kind} ${inlined.map((node) => positionInItem(program, node))}`;
  const fork = pathAt(program.file, start).findLast((node) => node.kind === "fork" && node !== problem.node);
  const threadEnd = fork ? countBefore(program.span(fork).end) : Infinity;
  return { problem, owner, from, to, threadEnd, key: `${owner} ${address} ${problem.code} ${problem.subject}` };
}

/** Where an error is in its unit, and from there where in each inline body that leads to it. */
export function stationsOf({ calls = [], node }: Problem): readonly Node[] {
  return node ? [...calls.toReversed(), node] : [];
}

function positionInItem(program: Program, node: Node): number {
  const roots = program.file.nodes.filter(({ item }) => item === node.item);
  return nodesIn(roots, ...LANDMARKS).filter(({ from }) => from < node.from).length;
}

/** The errors of `after` that `before` did not have. */
export function newErrors(before: Findings, after: Findings): readonly Standing[] {
  const old = new Set(standingOf(before).map(({ key }) => key));
  return standingOf(after).filter(({ key }) => !old.has(key));
}

export function stands(report: Findings, error: Standing): boolean {
  return standingOf(report).some(({ key }) => key === error.key);
}
