// The state at the cursor.

import type { LazyState, ProofView, StepView } from "../../explain/views";
import { lastAtMost } from "../../syntax/lines";
import type { Problem } from "../../syntax/problem";
import type { Node, Place } from "../../syntax/tree";
import { childStatements, ungrouped } from "../../syntax/walk";
import { problemsSoFar, verdictsOf } from "../analysis";
import { rangeIn } from "../diagnostics";
import type { Describe } from "../state-hover";
import { arisesAt, inlineProcedureOf, vantagesOf } from "../vantages";
import { type Cursor, cursorOf } from "./cursor";
import { ledgerOf } from "./ledger";
import type { CallState, Overview, PointFocus, StateModel, StatementFocus, UnitSummary } from "./model";
import { pageOf } from "./paging";
import { headingOf, MAIN_THREAD, quoteCall, quoteChild, quoteStatement, quoteUnit, type Site } from "./quotes";
import { firstDiagnostics, rangeOf, type Scene } from "./scene";
import { waitingState, waitsOf } from "./waits";

/** Each is one more state to put in words. */
const MAX_OTHER_CALLS = 4;

const INNER_KINDS: Partial<Record<Node["kind"], NonNullable<StatementFocus["inner"]>["of"]>> = {
  fork: "child",
  forkCall: "child",
  loop: "iteration",
  for: "iteration",
  atomic: "block",
  await: "block",
};

export async function stateModelOf(scene: Scene, describe: Describe): Promise<StateModel> {
  const cursor = cursorOf(scene);
  const { unit } = cursor;
  const all = problemsSoFar(scene.program, scene.verifier);
  const [vantage, ...otherVantages] = unit ? vantagesOf(scene.program, unit, all) : [];
  const proof = vantage?.proof;
  const heading = unit && headingOf(unit);
  const node = cursor.gap ? undefined : cursor.path.findLast((candidate) => proof?.stepAt(candidate));
  const step = node && proof?.stepAt(node);

  const here = new Set(all.filter((problem) => isAt(scene, cursor, problem, proof ? node : cursor.path[0], !proof)));
  const others = all.filter((problem) => !here.has(problem));
  const common = {
    view: "state",
    problems: firstDiagnostics(scene, [...here]),
    elsewhere: { first: firstDiagnostics(scene, others), count: others.length },
  } as const;
  if (!unit || !vantage || !proof || !heading) return { ...common, focus: overviewOf(scene, cursor) };

  const fork = cursor.path.findLast((outer) => outer.kind === "fork" && outer !== node);
  const otherCalls: CallState[] = [];
  for (const other of otherVantages.slice(0, MAX_OTHER_CALLS)) {
    const state = node ? other.proof.stepAt(node)?.after : pointAt(other.proof, cursor, heading).state;
    const call = quoteCall(scene, other.calls);
    if (state && call) otherCalls.push({ ...call, assertion: (await describe(state)).assertion });
  }
  const own = [...here].filter((problem) => arisesAt(problem, vantage.calls));
  const place = {
    call: quoteCall(scene, vantage.calls),
    otherCalls: otherCalls.length > 0 ? otherCalls : undefined,
    unit: quoteUnit(scene, unit, heading),
    child: fork && quoteChild(scene, fork),
    ...neighboursOf(scene, proof, cursor.offset, step),
  };
  const focus = step
    ? await statementFocus(scene, { unit, at: step.statement }, step, own, describe)
    : await pointFocus(scene, unit, pointAt(proof, cursor, heading), describe);
  return { ...common, focus: { ...place, ...focus } };
}

/** A problem of the node itself or on the cursor's line; or anywhere in the node, if it has no states to tell apart. */
function isAt(scene: Scene, cursor: Cursor, problem: Problem, node: Node | undefined, anywhereIn: boolean): boolean {
  const { program, lines } = scene;
  if (node && (problem.node === node || (anywhereIn && problem.at.item === node.item))) return true;
  const sharesLine = lines.positionAt(program.span(problem.at).start).line === lines.positionAt(cursor.offset).line;
  const isAnothers = node && problem.node && problem.node.kind !== "proc" && problem.node !== node;
  return sharesLine && !isAnothers;
}

function neighboursOf(
  scene: Scene,
  { steps }: ProofView,
  offset: number,
  step: StepView | undefined,
): Pick<StatementFocus, "previous" | "next"> {
  const startOf = (index: number): number => (steps[index] ? scene.program.span(steps[index].statement).start : 0);
  const at = step ? steps.indexOf(step) : lastAtMost(steps.length, startOf, offset);
  const [previous, next] = [steps[step ? at - 1 : at], steps[at + 1]];
  return { previous: previous && rangeOf(scene, previous.statement), next: next && rangeOf(scene, next.statement) };
}

async function statementFocus(
  scene: Scene,
  site: Site,
  step: StepView,
  problems: readonly Problem[],
  describe: Describe,
): Promise<Omit<StatementFocus, "unit">> {
  const { statement, rule, explanation } = step;
  const before = await describe(step.before);
  const after = await describe(step.after);
  const inner = step.inner && (await describe(step.inner));
  const of = statement.kind === "await" && !statement.body ? undefined : INNER_KINDS[statement.kind];
  const own = problems.filter((problem) => problem.node === statement);
  // After an error in a loop's test, the checker may take for unreachable a body that runs.
  const isMisleading = own.length > 0 && inner?.assertion === "False";
  return {
    kind: "statement",
    statement: quoteStatement(scene, statement),
    rule,
    explanation,
    before: before.assertion,
    after: after.assertion,
    ledger: ledgerOf(scene, site, before, after, (name) => step.takenOnAt(name, "after")),
    inner:
      inner && of && !isMisleading
        ? { of, assertion: inner.assertion, range: rangeOf(scene, innerStart(scene, step)) }
        : undefined,
    waits: waitsOf(scene, site, step, (waitingState(step) === step.inner && inner) || before, own),
  };
}

function innerStart({ program }: Scene, { statement }: StepView): Place {
  if (statement.kind === "forkCall") return program.globals.get(statement.call.callee.text)?.name ?? statement;
  if (statement.kind === "fork") return childStatements(statement)[0] ?? statement;
  return ("body" in statement && statement.body?.statements[0]) || statement;
}

interface Point {
  readonly where: PointFocus["where"];
  readonly state: LazyState;
  readonly at: Place;
}

function pointAt(proof: ProofView, { gap, path }: Cursor, heading: Place): Point {
  const stepsIn = (node: Node | undefined): StepView[] =>
    (node?.kind === "group" ? ungrouped(node.statements) : node ? [node] : []).flatMap(
      (one) => proof.stepAt(one) ?? [],
    );
  const [before, after] = [stepsIn(gap?.before).at(-1), stepsIn(gap?.after)[0]];
  const enclosing = path.flatMap((node) => proof.stepAt(node) ?? []).at(-1);
  if (after)
    return {
      where: before || enclosing ? "between" : "start",
      state: after.before,
      at: before?.statement ?? after.statement,
    };
  if (before) return { where: enclosing ? "between" : "end", state: before.after, at: before.statement };
  if (enclosing) return { where: "between", state: enclosing.inner ?? enclosing.before, at: enclosing.statement };
  const clause = path[1];
  if (clause?.kind === "ensures") return { where: "end", state: proof.end, at: clause };
  return {
    where: "start",
    state: proof.start,
    at: path[0]?.kind === "proc" ? (path[0].clauses.at(-1) ?? heading) : heading,
  };
}

async function pointFocus(
  scene: Scene,
  unit: Site["unit"],
  { where, state, at }: Point,
  describe: Describe,
): Promise<Omit<PointFocus, "unit">> {
  const view = await describe(state);
  const ledger = ledgerOf(scene, { unit, at }, view, view);
  return { kind: "point", where, assertion: view.assertion, range: rangeOf(scene, at), ledger };
}

function overviewOf(scene: Scene, { unit, offset }: Cursor): Overview {
  const { program, verifier, lines } = scene;
  const verdicts = verdictsOf(program, verifier);
  const before = verdicts.findLastIndex(({ name, at }) => name !== undefined && program.span(at).start <= offset);
  const units = pageOf(verdicts, Math.max(before, 0), scene.page, ({ name, at, verified }): UnitSummary => {
    const state = verified === undefined ? "checking" : verified ? "verified" : "failed";
    return { text: name ?? MAIN_THREAD, range: rangeIn(lines, program.span(at)), state };
  });
  const isInline = unit && inlineProcedureOf(unit);
  const isBroken = unit?.health === "broken" || (isInline && unit.health !== "whole");
  const reason = isBroken ? "broken" : isInline ? "uncalled" : verdicts.length === 0 ? "empty" : "outside";
  return { kind: "overview", reason, units: { ...units, current: undefined } };
}
