// One page of the fork tree in words, and who waits for whom on it.

import type { OwedView, StateView } from "../../explain/views";
import type { Program, Unit } from "../../resolve/program";
import type { Problem } from "../../syntax/problem";
import { arisesAt, inlineProcedureOf, vantagesOf } from "../vantages";
import { cursorOf } from "./cursor";
import { type ForkTree, forkTreeOf, type Thread, type TreeEvent } from "./fork-tree";
import type { Bundle, Dependency, ThreadRef, ThreadRow, ThreadsModel } from "./model";
import { owersIn } from "./owers";
import { innermostAt, pageOf } from "./paging";
import {
  debtOf,
  isExitCredit,
  MAIN_THREAD,
  quoteChild,
  quotePart,
  quoteStatement,
  quoteUnit,
  type Site,
} from "./quotes";
import { firstDiagnostics, type Scene } from "./scene";
import { waitingState, waitsOf } from "./waits";

/** More would make one wait taller than the panel. */
const MAX_OWERS = 6;

/** A tree is kept for as long as its version of the text, so that a move of the cursor costs only a page. */
interface KnownTree extends ForkTree {
  readonly rows: readonly TreeEvent[];
  owers?: ReturnType<typeof owersIn>;
}

const trees = new WeakMap<Program, Map<Unit, KnownTree>>();

export function threadsModelOf(scene: Scene): ThreadsModel {
  const { program } = scene;
  const { unit, offset } = cursorOf(scene);
  const whole = treeOf(program, program.main);
  const apart = unit?.kind === "declaration" && unit.declaration.kind === "proc" && !whole.reached.has(unit);
  const root = apart && inlineProcedureOf(unit) ? vantagesOf(program, unit)[0]?.checked : apart && unit;
  const tree = root ? treeOf(program, root) : whole;

  const atCursor = innermostAt(tree.rows, offset, ({ kind, unit: home, step }) =>
    home === unit && step && kind !== "end" && kind !== "keep" ? program.span(step.statement) : undefined,
  );
  const inUnit = tree.rows.findIndex((event) => event.unit === unit || event.thread.home === unit);
  const nearest = atCursor ?? tree.rows.findLastIndex((event) => isBefore(program, event, unit, offset));
  const waits: Dependency[] = [];
  const page = pageOf(tree.rows, Math.max(nearest, inUnit, 0), scene.page, (event) => {
    const row = rowOf(scene, event);
    waits.push(...dependenciesOf(scene, tree, event, row));
    return row;
  });
  return {
    view: "threads",
    tree: atCursor === undefined ? { ...page, current: undefined } : page,
    waits: waits.sort((a, b) => compareLevels(b, a)),
    truncated: tree.truncated,
  };
}

function isBefore(program: Program, { unit: home, step }: TreeEvent, unit: Unit | undefined, offset: number): boolean {
  return home === unit && step !== undefined && program.span(step.statement).end <= offset;
}

function treeOf(program: Program, root: Unit): KnownTree {
  const known = trees.get(program) ?? new Map<Unit, KnownTree>();
  trees.set(program, known);
  const old = known.get(root);
  if (old) return old;
  const tree = forkTreeOf(program, root);
  const made = { ...tree, rows: tree.events.filter((event) => event.kind !== "return") };
  known.set(root, made);
  return made;
}

function rowOf(scene: Scene, event: TreeEvent): ThreadRow {
  const { thread, unit, step, state, notes } = event;
  const kind = event.kind === "return" ? "call" : event.kind;
  const site = { unit, at: step?.statement ?? thread.at };
  const before = step?.before.view();
  const after = state?.view();
  const frames = kind === "start" || kind === "end" || kind === "keep";

  const problems = kind === "end" || kind === "keep" ? [] : problemsOf(scene, event);
  return {
    kind,
    thread: threadRef(scene, thread),
    ancestors: thread.ancestors,
    statement: step ? quoteStatement(scene, step.statement) : quoteUnit(scene, unit, thread.at),
    procedure: frames || unit === thread.home ? undefined : quoteUnit(scene, unit, thread.at).text,
    holds: holdingsAt(scene, site, event),
    waits: kind === "wait" && step ? waitsOf(scene, site, step, waitingState(step).view(), problems) : undefined,
    notes:
      before?.unreachable && !(kind === "ghost" && after?.unreachable === false) ? [...notes, "unreachable"] : notes,
    problems: firstDiagnostics(scene, problems),
  };
}

function problemsOf({ verifier }: Scene, { vantage, step }: TreeEvent): Problem[] {
  const { problems = [] } = verifier.known(vantage.checked) ?? {};
  return step ? problems.filter((problem) => problem.node === step.statement && arisesAt(problem, vantage.calls)) : [];
}

/** All of it at a fork or an end. Elsewhere nothing, unless it changed, and of signal credits only the new ones. */
function holdingsAt(scene: Scene, site: Site, { kind, step, state }: TreeEvent): Bundle | undefined {
  const after = state?.view();
  if (!after || after.unreachable || kind === "call") return undefined;
  const owed = (view: StateView): OwedView[] => view.owes.filter((item) => !item.met);
  const bundle = (owes: readonly OwedView[], credits: readonly string[]): Bundle => ({
    owes: owes.map((item) => debtOf(scene, site, item)),
    credits: credits.map((text) => quotePart(scene, site, text)),
  });
  // A forked procedure has no caller, so its `rest` is empty.
  if (kind === "start" || kind === "end")
    return bundle(
      owed(after).filter((item) => item.kind !== "rest"),
      after.credits,
    );
  const before = step?.before.view();
  if (kind === "keep" || !before) return bundle(owed(after), after.credits);
  const news = kind === "ghost" ? after.credits.filter((text) => !before.credits.includes(text)) : [];
  const essence = (view: StateView): string =>
    [...owed(view).map((item) => item.text), ...view.credits.filter(isExitCredit)].join();
  if (news.length === 0 && essence(before) === essence(after)) return undefined;
  return bundle(
    owed(after),
    after.credits.filter((text) => isExitCredit(text) || news.includes(text)),
  );
}

function threadRef(scene: Scene, { id, procedure, at, ancestors }: Thread): ThreadRef {
  const { text, range } = quoteChild(scene, at);
  return { id, range, text: procedure ?? (ancestors.length > 0 ? text : MAIN_THREAD) };
}

function dependenciesOf(scene: Scene, tree: KnownTree, { step }: TreeEvent, row: ThreadRow): Dependency[] {
  if (row.notes.includes("unreachable")) return [];
  return (row.waits ?? []).map((wait, index) => {
    tree.owers ??= owersIn(tree.events);
    const all = [...(tree.owers.get(step?.waits[index]?.name ?? "") ?? [])];
    // A thread does not wait for a mutex or a duty of its own, unless it owes that very one already.
    const alone =
      (wait.target.kind === "mutex" || wait.target.kind === "duty") &&
      !wait.owing.some((debt) => debt.text === wait.target.text);
    const owers = all.filter((thread) => !alone || thread.id !== row.thread.id || thread.many);
    const first = owers.slice(0, MAX_OWERS).map((thread) => threadRef(scene, thread));
    return { ...wait, waiter: row.thread, statement: row.statement, owers: first, owerCount: owers.length };
  });
}

/** Exit is above all levels. Those that are no plain numbers compare only as far as they are. */
function compareLevels(a: Dependency, b: Dependency): number {
  const [left, right] = [a.target.level, b.target.level];
  if (left === undefined || right === undefined) return Number(left === undefined) - Number(right === undefined);
  return left.replace("(", "").localeCompare(right.replace("(", ""), "en", { numeric: true });
}
