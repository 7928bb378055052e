// How loops get on when they do not spin: a measure falls, or a variable changes that can change only finitely often.

import { nodesIn } from "../../fixes/footprint";
import { reachable } from "../../resolve/graph";
import { assignedIn, calleesIn } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Expression, Node } from "../../syntax/tree";
import { measureOf, unwrapped } from "../../syntax/walk";
import { distinct, minus, namesOf, plus } from "../formula";
import type { Site } from "../run/code";
import { type Iteration, siteOf, type Trace, valueAt } from "./trace";

/** A piece of code, and the procedures that it calls or forks. */
export function withCallees(program: Program, root: Node): Node[] {
  return [...reachable([root], (node) => calleesIn(node).flatMap((name) => program.globals.get(name) ?? []))];
}

export function writtenBy(program: Program, root: Node): Set<string> {
  const assigned = withCallees(program, root).flatMap((node) => [...assignedIn(node, program.globals)]);
  return new Set(assigned.filter((name) => program.globals.has(name)));
}

export function isNumeric(program: Program, given: Expression): boolean {
  const formula = unwrapped(given);
  if (formula.kind === "conditional") return isNumeric(program, formula.whenTrue);
  if (formula.kind === "unary") return formula.operator === "-";
  if (formula.kind !== "name" && formula.kind !== "cell")
    return formula.kind === "number" || formula.kind === "arithmetic";
  const name = formula.kind === "cell" ? formula.array : formula;
  const declaration = program.globals.get(name.text);
  if (declaration?.kind === "const" && declaration.value) return isNumeric(program, declaration.value);
  if (declaration) return !("type" in declaration && declaration.type?.type.startsWith("bool"));
  const binding = name.item.text === "" ? undefined : program.bindingOf(name);
  return !(binding?.kind === "local" && binding.type === "bool");
}

/** The iterations after which the test is true again. A call or an update always can be. */
function retriesOf(trace: Trace, site: Site): readonly Iteration[] {
  const test = site.node.kind === "loop" ? site.node.condition : undefined;
  const iterations = trace.iterations.get(site) ?? [];
  return !test || test.kind === "callTest" ? iterations : iterations.filter(({ to }) => valueAt(test, to));
}

/**
 * The user's measure, or else the gap between two sides of a comparison in the loop, if that falls now and then and
 * never rises. It may read the variables that the loop owns.
 */
export function measureFor(
  program: Program,
  trace: Trace,
  site: Site,
  isOwned: (variable: string) => boolean,
): readonly Expression[] {
  const { node, scope } = site;
  if (node.kind !== "loop") return [];
  if (measureOf(node.clauses).length > 0) return measureOf(node.clauses);
  const isReadable = (name: string): boolean =>
    scope.some(({ text }) => text === name) || program.globals.get(name)?.kind === "const" || isOwned(name);
  const gaps = nodesIn([node], "comparison")
    .filter(({ left }) => isNumeric(program, left))
    .flatMap(({ left, right }) => [minus(right, left), minus(left, right)]);
  const retries = retriesOf(trace, site);
  const falls = (gap: Expression): boolean => {
    const changes = retries.map(({ from, to }) => [valueAt(gap, from), valueAt(gap, to)] as const);
    return changes.some(([a, b]) => b < a) && changes.every(([a, b]) => b === a || (b < a && a >= 0));
  };
  const readable = distinct(gaps).filter((gap) => namesOf(gap).every(isReadable));
  return [...readable, ...readable.map((gap) => plus(gap, 1))].filter(falls).slice(0, 1);
}

/** What a retry changed, and what any thread changed meanwhile. */
export interface Retry {
  readonly changed: ReadonlySet<string>;
  readonly moved: ReadonlySet<string>;
}

/** The distinct retries that make no progress. */
export function retriesIn(program: Program, trace: Trace, measures: ReadonlyMap<Site, readonly Expression[]>): Retry[] {
  const retries = new Map<string, Retry>();
  const written = new Map<Node, Set<string>>();
  const countsAsChanging = (node: Node): Set<string> =>
    written.get(node) ?? written.set(node, writtenBy(program, node)).get(node) ?? new Set();
  for (const [site, measure] of measures) {
    for (const { from, to, steps } of retriesOf(trace, site)) {
      if (measure.some((part) => valueAt(part, from) !== valueAt(part, to))) continue;
      const [changed, moved] = [new Set<string>(), new Set<string>()];
      for (const step of steps()) {
        const isOwn = step.thread === from.thread;
        for (const { variable, index, old, value } of step.writes) {
          if (old !== value) moved.add(variable);
          const declaration = program.globals.get(variable);
          const isInteger = declaration?.kind === "shared" && declaration.type.type === "int";
          const isFree = isInteger && index === undefined && value >= 0 && value < old;
          if (isOwn && old !== value && !isFree) changed.add(variable);
        }
        const inner = siteOf(step);
        const isWhole = step.child || (inner?.role === "head" && inner !== site && inner.node.kind !== "await");
        if (isOwn && isWhole) for (const variable of countsAsChanging(step.frame.at.node)) changed.add(variable);
      }
      retries.set(`${[...changed].sort()};${[...moved].sort()}`, { changed, moved });
    }
  }
  return [...retries.values()];
}

/** Those of the variables that can settle, in an order in which a retry changes one only after an earlier one has changed. */
export function settlingOrder(
  variables: readonly string[],
  retries: readonly Retry[],
  first: readonly string[] = [],
): string[] {
  const order = [...first];
  const isExcused = (variable: string): boolean =>
    retries.every(({ changed, moved }) => !changed.has(variable) || order.some((earlier) => moved.has(earlier)));
  for (let next = variables.filter((it) => !order.includes(it) && isExcused(it)); next.length > 0; ) {
    order.push(...next);
    next = variables.filter((variable) => !order.includes(variable) && isExcused(variable));
  }
  return order;
}
