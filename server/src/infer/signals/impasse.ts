// Why some waits could not be justified, in the user's names.

import { listed } from "../../syntax/prose";
import type { GraphNode } from "./cases";
import { Impasse } from "./outcome";
import { ownStepsIn, type Step, targetOf } from "./steps";
import { handsDown, raisedText, type Survey, sourceOf, type Variable } from "./variables";

const NO_EXIT = "No thread is sure to reach an `exit` either.";

/** One wait that is stuck holds up others. This speaks of the one most likely to be the cause. */
export function impasseAmong(waits: readonly GraphNode[], survey: Survey): Impasse {
  const [first] = waits
    .map((wait) => ({ step: wait.step, ...explain(wait, survey) }))
    .toSorted((a, b) => a.remoteness - b.remoteness || a.step.id - b.step.id);
  return new Impasse(first?.reason ?? NO_EXIT, first?.step.statement);
}

function explain({ step, missed }: GraphNode, survey: Survey): { remoteness: number; reason: string } {
  const { statement, held } = step;
  const holding = held.length > 0 ? ` while it holds ${quoted(held)}` : "";
  if (statement.kind === "acquire") {
    const reason = `The thread takes \`${statement.mutex.text}\`${holding}, and no order of the mutexes suits every thread.`;
    return { remoteness: held.length > 0 ? 3 : 5, reason };
  }
  if (isEndless(step)) {
    const why =
      holding && statement.kind === "spin"
        ? ", which `loop skip` may not do"
        : ", and no thread is sure to reach an `exit`";
    return { remoteness: held.length > 0 ? 2 : 4, reason: `The thread waits for the program to exit${holding}${why}.` };
  }
  const flags = [...missed].flatMap((name) => survey.variables.get(name) ?? []);
  if (flags.length > 0) {
    const event = flags.map((flag) => raisedText(flag)).join(" || ");
    const reason = `The thread waits for \`${event}\`${holding}. No thread is sure to make that true, or to exit, without first waiting for something that is just as unsure.`;
    return { remoteness: 1, reason };
  }
  const inside = [step, ...ownStepsIn(step)];
  const read = survey.moves.flat().filter((access) => !access.writes && inside.includes(access.step));
  const variable = read.map((access) => access.variable).find(({ raised, isArray }) => raised === undefined || isArray);
  if (variable)
    return { remoteness: 0, reason: `This loop depends on \`${variable.name}\`, ${faultOf(variable)}. ${NO_EXIT}` };
  return {
    remoteness: 0,
    reason: `No measure was found that falls each time this loop goes round, and nothing that it waits for. ${NO_EXIT}`,
  };
}

function isEndless(step: Step): boolean {
  const leaves = ownStepsIn(step).some((jump) => jump.statement.kind === "return" && targetOf(jump) === step.frame);
  return step.heldAfter === undefined && !leaves;
}

function faultOf({ frozen, declaration, raised, isArray, writes }: Variable): string {
  if (frozen) return "which nothing ever changes";
  if (raised !== undefined) return "and it was not found which thread raises the cell that is waited for";
  const isTruth = declaration.type.type.startsWith("bool");
  if (isTruth && writes.some((write) => sourceOf(write)?.kind !== "boolean"))
    return "which is given values that are not known to keep it one way";
  if (isTruth) return "which does not stay one way once it has changed, so the loop may miss it every time";
  if (!isArray && !handsDown(writes)) return "which several threads write, and it was not found how far they take it";
  return "and it was not found that it grows as far as the loop needs";
}

function quoted(names: readonly string[]): string {
  return listed(names.map((name) => `\`${name}\``));
}
