// The rule that checks each statement, by the paper's name where it has one.

import type { World } from "../logic/world";
import { updateOf, variableOf } from "../resolve/meaning";
import type { Statement } from "../syntax/tree";
import { callOf } from "../syntax/walk";

export interface RuleName {
  readonly rule: string;
  readonly explanation: string;
}

const named = (rule: string, explanation: string): RuleName => ({ rule, explanation });

const FORK = named("PR-Fork", "The child takes part of what the thread holds, and must end owing nothing.");
const CALL = named("Call", "The thread gives up the procedure's `requires`, and gains its `ensures`.");
const INLINE = named("Inline", "The procedure's body is checked here, in the caller's state.");
const UPDATE = named(
  "Update",
  "One step that loads a variable and stores it. The thread or the invariant must own all of it.",
);
const LOOP = named("PR-Loop", "Waiting for the program to exit needs a credit, and the thread may owe nothing.");
const GHOST = named("Ghost", "For the proof alone: it writes ghost variables only, and joins the step before it.");
const NOTHING = named("Skip", "Nothing changes.");

const RULES: Record<Statement["kind"], RuleName> = {
  exit: named("PR-Exit", "Exiting ends every thread, and so meets every obligation."),
  spin: LOOP,
  skip: NOTHING,
  group: named("PR-Seq", "Each statement starts from what the one before it leaves."),
  broken: named("None", "This statement has an error, so no rule applies."),
  fork: FORK,
  forkCall: named(FORK.rule, "The child takes the procedure's `requires`, and must end owing nothing."),
  intro: named("VS-ObCredIntro", "An exit obligation and a credit are made together."),
  cancel: named("VS-ObCredIntro", "Read backwards: an exit obligation is cancelled against a credit."),
  outline: named(
    "PR-ViewShift",
    "Pairs may be made or cancelled, and credits and permissions forgotten, but no obligation.",
  ),
  assert: named("Assert", "The assertion must hold, and nothing changes."),
  var: named("Assign", "A read needs some share of a shared variable."),
  assign: named("Assign", "A read needs some share, and a write the whole."),
  callStatement: CALL,
  if: named("If", "Each branch is checked knowing its condition, and their states are joined."),
  loop: named(
    "While",
    "Each iteration keeps the invariant, and makes progress, waits, or retries after a change that settles.",
  ),
  for: named("For", "Each iteration keeps the invariant. The range is finite, so no measure is needed."),
  await: named(
    "Await",
    "Each failed test must wait for something that another thread owes, at a level below all that this one owes.",
  ),
  atomic: named("Atomic", "One step, which opens the invariant and must restore it."),
  acquire: named(
    "Acquire",
    "The mutex must be below all that is owed. The thread gains its invariant, and owes its release.",
  ),
  release: named("Release", "The thread gives back the mutex's invariant, and no longer owes the release."),
  break: named("Break", "The thread leaves the loop with what it holds, and what was set aside."),
  continue: named("Continue", "The iteration ends here."),
  return: named("Return", "The procedure ends here, and any `ensures` must hold."),
};

export function ruleOf(statement: Statement, isHandover: boolean, world: World): RuleName {
  if (isHandover) return named(FORK.rule, "First in a fork, an outline step says what the child is given.");
  if (statement.kind === "intro" && statement.signals.length > 0) {
    return named("Signal-Intro", "The obligation to set a signal and the credit to wait for it are made together.");
  }
  const { globals } = world.context;
  const call = callOf(statement);
  const callee = call && globals.get(call.callee.text);
  const isInline = callee?.kind === "proc" && callee.inline;
  if (statement.kind === "forkCall") {
    return isInline ? named(FORK.rule, "The child starts with nothing, and must end owing nothing.") : RULES.forkCall;
  }
  if (call) return isInline ? INLINE : updateOf(call, globals) ? UPDATE : CALL;
  if ("ghost" in statement && statement.ghost) return GHOST;
  const target = statement.kind === "assign" ? variableOf(statement.target).text : "";
  if (world.dutiesOn(target).length > 0)
    return named("Assign", "The thread takes on what a write adds to a duty, and must owe what it takes away.");
  if (world.signalsOn(target).length > 0)
    return named("Assign", "A write needs the whole variable, and may unset no signal.");
  return statement.kind === "loop" && waitsOnlyForExit(statement) ? LOOP : RULES[statement.kind];
}

function waitsOnlyForExit({ condition, clauses }: Statement & { kind: "loop" }): boolean {
  const isExit = clauses.map(
    (clause) => clause.kind === "waits" && clause.targets.every(({ kind }) => kind === "exitTarget"),
  );
  return !condition && isExit.length > 0 && !isExit.includes(false);
}
