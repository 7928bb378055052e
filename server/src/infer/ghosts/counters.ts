// Ghost counters. Duties over them count threads, for which the logic has no sum.

import type { Draft } from "../../edit/draft";
import { nodesIn } from "../../fixes/footprint";
import { append } from "../../resolve/graph";
import { updateOf, variableOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Expression, Statement } from "../../syntax/tree";
import { callOf } from "../../syntax/walk";
import { replaced, textOf } from "../formula";
import type { Names } from "../names";
import type { Hints, Kinds } from "./setting";

/** A place where a variable is written, and how to put ghost code into that step. */
interface Event {
  readonly verb: string;
  readonly join: (ghost: string) => void;
}

/**
 * Counts each write to a watched variable. Keeps each gauge, which may fall for free. Stamps each cell with
 * the time at which a pointer last came to name it, which orders a chain of waiters. It gives the new variables, and
 * the formula that each always equals, if there is one.
 */
export function countEvents(
  program: Program,
  draft: Draft,
  names: Names,
  { watched, gauges, pointers }: Hints,
  kinds: Kinds,
  hasChains: boolean,
): Map<string, Expression | undefined> {
  const counters = new Map<string, Expression | undefined>();
  for (const [variable, events] of eventsIn(program, draft)) {
    const [gauge, declaration] = [gauges.get(variable), program.globals.get(variable)];
    if (declaration?.kind !== "shared" || declaration.ghost) continue;
    const declare = (word: string, initial: string, type = "int"): string => {
      const counter = names.fresh(variable, word);
      draft.declare(`ghost shared ${counter}: ${type} = ${initial}`);
      counters.set(counter, undefined);
      return counter;
    };
    if (gauge) {
      const left = declare("left", textOf(replaced(gauge, variable, declaration.initial)));
      counters.set(left, gauge);
      for (const { join } of events) join(`ghost ${left} = ${textOf(gauge)}`);
    }
    if (
      kinds.threads !== "none" &&
      hasChains &&
      pointers.has(variable) &&
      events.every(({ verb }) => verb === "writes")
    ) {
      const [clock, stamp] = [declare("clock", "0"), declare("stamp", "0", "int[]")];
      for (const { join } of events)
        for (const ghost of [`${clock} += 1`, `${stamp}[${variable}] = ${clock}`]) join(`ghost ${ghost}`);
      continue;
    }
    const isItsOwnCount = events.length === 1 && events[0]?.verb !== "writes";
    if (!kinds.counters || !watched.has(variable) || isItsOwnCount) continue;
    for (const { verb, join } of events) join(`ghost ${declare(verb, "0")} += 1`);
  }
  return counters;
}

function eventsIn(program: Program, draft: Draft): Map<string, Event[]> {
  const events = new Map<string, Event[]>();
  const after = (statement: Statement) => (ghost: string) => void draft.insertAfter(statement, ghost);
  for (const node of nodesIn(program.file.nodes, "assign", "var", "callStatement", "arm", "loop", "await")) {
    if (node.kind === "assign" && !callOf(node)) {
      const { target, operator, source } = node;
      const step =
        source.kind === "arithmetic" && textOf(source.first) === textOf(target)
          ? source.rest[0]?.operator
          : operator[0];
      append(events, variableOf(target).text, { verb: verbFor(step), join: after(node) });
    }
    const test = "condition" in node && node.condition?.kind === "callTest" ? node.condition : undefined;
    const call = test?.call ?? (node.kind === "arm" ? undefined : callOf(node));
    const update = call && updateOf(call, program.globals);
    if (!update) continue;
    const verb = verbFor(update.operation !== "fetchAdd" ? "=" : update.operands[0]?.kind === "unary" ? "-" : "+");
    const add = (join: Event["join"]): void => append(events, variableOf(update.target).text, { verb, join });
    const result = node.kind === "var" ? node.name : node.kind === "assign" ? node.target : undefined;
    if (node.kind === "arm") {
      if (update.operation !== "fetchAdd" && !test?.negated) add((ghost) => void draft.prepend(node.body, ghost));
    } else if (update.operation === "cas" && result)
      add((ghost) => after(node)(`ghost if ${textOf(result)} { ${ghost}; }`));
    else add(after(node));
  }
  return events;
}

function verbFor(operator: string | undefined): string {
  return operator === "+" ? "ups" : operator === "-" ? "downs" : "writes";
}
