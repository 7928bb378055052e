// The program as one tree of steps, in which each call and each `fork f(…)` has its own copy of the procedure.

import { nodesIn } from "../../fixes/footprint";
import { components } from "../../resolve/graph";
import type { Program } from "../../resolve/program";
import type { Procedure, Statement } from "../../syntax/tree";
import { callOf, childStatements, ungrouped } from "../../syntax/walk";
import { Impasse } from "./outcome";

/** Procedures that each call the next twice unfold exponentially. */
const MAX_STEPS = 3_000;

/** The analyses recurse into the tree, and a chain of calls is not bound by the parser's limit on nesting. */
const MAX_DEPTH = 200;

export interface Step {
  /** Counts in the order of the unfolded text. */
  readonly id: number;
  /** The id of the last step inside this one. */
  readonly last: number;
  readonly statement: Statement;
  readonly parent: Step | undefined;
  readonly siblings: readonly Step[];
  /** The fork that started its thread; none in the main thread. */
  readonly thread: Step | undefined;
  /** The call or `fork f(…)` whose procedure holds it. */
  readonly frame: Step | undefined;
  /** None for a recursive call, which is not looked into. */
  readonly callee: Procedure | undefined;
  /** The arms of an `if` and then its `else`, or the one body of a loop, fork, call or atomic block. */
  readonly bodies: readonly (readonly Step[])[];
  /** The mutexes that the thread holds before it. */
  readonly held: readonly string[];
  /** And after it, unless no run gets past it. */
  readonly heldAfter: readonly string[] | undefined;
}

export interface Unfolding {
  readonly program: Program;
  readonly main: readonly Step[];
  /** For each procedure that no run calls, a fork of it that is not in the text, since it too needs a contract. */
  readonly orphans: readonly Step[];
  /** By id. */
  readonly steps: readonly Step[];
}

type Growing = { -readonly [Key in keyof Step]: Step[Key] };

/** `unreached` are procedures whose calls have turned out never to run. */
export function unfold(program: Program, unreached: ReadonlySet<Procedure> = new Set()): Unfolding {
  const steps: Step[] = [];

  function list(statements: readonly Statement[], parent: Step | undefined, start: readonly string[]): Step[] {
    const siblings: Step[] = [];
    for (const statement of ungrouped(statements)) {
      const held = siblings.length > 0 ? siblings.at(-1)?.heldAfter : start;
      // The checker lets anything pass that no run comes to.
      if (!held) break;
      siblings.push(add(statement, parent, siblings, held));
    }
    return siblings;
  }

  function add(statement: Statement, parent: Step | undefined, siblings: Step[], held: readonly string[]): Step {
    const declaration = program.globals.get(callOf(statement)?.callee.text ?? "");
    const outer = parent ? [parent, ...ancestorsOf(parent)] : [];
    if (steps.length >= MAX_STEPS || outer.length > MAX_DEPTH) {
      throw new Impasse("With its calls written out, the program is too large to search for a proof.", statement);
    }
    const step: Growing = {
      id: steps.length,
      last: steps.length,
      statement,
      parent,
      siblings,
      thread: parent && isFork(parent) ? parent : parent?.thread,
      frame: parent?.callee ? parent : parent?.frame,
      callee:
        declaration?.kind === "proc" && !outer.some(({ callee }) => callee === declaration) ? declaration : undefined,
      bodies: [],
      held,
      heldAfter: held,
    };
    steps.push(step);

    step.bodies = bodiesOf(step).map((body) => list(body, step, isFork(step) ? [] : held));
    step.last = steps.length - 1;
    step.heldAfter = heldAfter(step);
    return step;
  }

  const main = list(program.main.statements, undefined, []);
  const orphans: Step[] = [];
  const isLeftOut = (procedure: Procedure): boolean =>
    !steps.some((step) => step.callee === procedure && (!unreached.has(procedure) || orphans.includes(step)));
  for (const procedure of callersFirst(nodesIn(program.file.nodes, "proc"))) {
    if (isLeftOut(procedure)) orphans.push(...list([imaginedFork(procedure)], undefined, []));
  }
  return { program, main, orphans, steps };
}

function callersFirst(procedures: readonly Procedure[]): readonly Procedure[] {
  const byName = new Map(procedures.map((procedure) => [procedure.name.text, procedure]));
  const callees = (procedure: Procedure): readonly Procedure[] =>
    nodesIn([procedure], "call").flatMap(({ callee }) => byName.get(callee.text) ?? []);
  return components(procedures, callees).flat().reverse();
}

function imaginedFork({ name }: Procedure): Statement {
  const place = { item: name.item, from: name.from, to: name.to };
  return { ...place, kind: "forkCall", call: { ...place, kind: "call", callee: name, args: [] } };
}

function bodiesOf({ statement, callee }: Step): readonly (readonly Statement[])[] {
  if (callee) return [callee.body.statements];
  switch (statement.kind) {
    case "fork":
      return [childStatements(statement)];
    case "if":
      return [...statement.arms.map((arm) => arm.body.statements), statement.otherwise?.statements ?? []];
    case "loop":
    case "for":
    case "atomic":
    case "await":
      return [statement.body?.statements ?? []];
    default:
      return [];
  }
}

function heldAfter(step: Step): readonly string[] | undefined {
  const { statement, held } = step;
  const jumps = stepsIn(step).filter((inner) => targetOf(inner) === step && inner.statement.kind !== "continue");
  switch (statement.kind) {
    case "acquire":
      return [...held, statement.mutex.text];
    case "release":
      return held.filter((mutex) => mutex !== statement.mutex.text);
    case "exit":
    case "spin":
    case "break":
    case "continue":
    case "return":
      return undefined;
    case "loop": {
      const endless = !statement.condition || (statement.condition.kind === "boolean" && statement.condition.value);
      return endless ? jumps[0]?.held : held;
    }
    case "fork":
    case "forkCall":
    case "for":
      return held;
    default: {
      if (step.bodies.length === 0) return held;
      const through = step.bodies.find(runsThrough);
      return through ? (through.at(-1)?.heldAfter ?? held) : jumps[0]?.held;
    }
  }
}

export function runsThrough(body: readonly Step[]): boolean {
  return body.every((step) => step.heldAfter !== undefined);
}

export function isFork({ statement }: Step): boolean {
  return statement.kind === "fork" || statement.kind === "forkCall";
}

/** A call that comes back to its own thread. */
export function isCall(step: Step): boolean {
  return step.callee !== undefined && !isFork(step);
}

export function isLoop({ statement }: Step): boolean {
  return statement.kind === "loop" || statement.kind === "for";
}

/** Where the checker needs to be told what goes in. */
export function isBoundary(step: Step): boolean {
  return isFork(step) || isCall(step) || isLoop(step);
}

export function isAtomic(step: Step): boolean {
  return [step, ...ancestorsOf(step)].some(({ statement }) => ["atomic", "await"].includes(statement.kind));
}

/** Innermost first. */
export function ancestorsOf(step: Step): readonly Step[] {
  const ancestors: Step[] = [];
  for (let outer = step.parent; outer; outer = outer.parent) ancestors.push(outer);
  return ancestors;
}

/** Whether `inner` lies strictly inside `outer`. */
export function contains(outer: Step, inner: Step): boolean {
  return outer.id < inner.id && inner.id <= outer.last;
}

export function stepsIn(step: Step): readonly Step[] {
  return step.bodies.flat().flatMap((inner) => [inner, ...stepsIn(inner)]);
}

/** The steps inside a call or a loop that its own thread runs, or inside a fork those that the child runs. */
export function ownStepsIn(step: Step): readonly Step[] {
  const thread = isFork(step) ? step : step.thread;
  return stepsIn(step).filter((inner) => inner.thread === thread);
}

/** The loop that `break` or `continue` speaks of, or the call that `return` ends. */
export function targetOf(jump: Step): Step | undefined {
  if (jump.statement.kind === "return") return jump.frame;
  if (jump.statement.kind !== "break" && jump.statement.kind !== "continue") return undefined;
  return ancestorsOf(jump).find(isLoop);
}

/** The innermost loop around a step, within its own procedure and thread. */
export function loopAround(step: Step): Step | undefined {
  const boundary = ancestorsOf(step).find(isBoundary);
  return boundary && isLoop(boundary) ? boundary : undefined;
}

/** The variable, or the array, that a step stores to. */
export function assignedBy({ statement }: Step): string | undefined {
  if (statement.kind !== "assign") return undefined;
  return statement.target.kind === "cell" ? statement.target.array.text : statement.target.text;
}

/** The variables that a loop may change, its own counter first. */
export function assignedIn(loop: Step): readonly string[] {
  const counter = loop.statement.kind === "for" ? [loop.statement.variable.text] : [];
  const stores = ownStepsIn(loop).filter(({ frame }) => frame === loop.frame);
  return [...new Set([...counter, ...stores.flatMap((store) => assignedBy(store) ?? [])])];
}
