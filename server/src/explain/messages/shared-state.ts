// Messages for reading and writing shared variables, and for expressions that may have no value.

import { invariantOf } from "../../logic/rules/mutexes";
import { countIn } from "../../logic/state";
import type { Index } from "../../logic/terms/family";
import { ZERO } from "../../logic/terms/term";
import { ownsIn } from "../../logic/world";
import { quote } from "../../resolve/expressions";
import { variableOf } from "../../resolve/meaning";
import type { Related } from "../../syntax/problem";
import type { Mutex, Node } from "../../syntax/tree";
import { textOf, visit } from "../../syntax/walk";
import { type Of, shareInWords } from "./assertions";
import type { Incident, Message } from "./incident";
import { whereShareWent } from "./trail";

export function unframed(incident: Incident, { access, by }: Of<"framed">): Message {
  const needed = `own(${textOf(access)})`;
  const why = {
    assertion: `no earlier part of this assertion owns it, so another thread could change it. Put \`${needed}\`, or a share of it, first.`,
    thread: incident.world.guarded.has(variableOf(access).text)
      ? "the thread has no share of it. What the invariant owns can be read inside `atomic`, and by an `assert` of facts alone."
      : "the thread has no share of it, so another thread could change it.",
    "loop-invariant": `this loop's invariant does not own it. Add \`invariant ${needed}\`, or a share of it.`,
  }[by];
  return {
    code: "unframed-fact",
    at: access,
    message: `${quote(access)} is read here, but ${why}`,
    subject: variableOf(access).text,
    needed,
  };
}

export function noPermission(incident: Incident, { condition, access, index }: Of<"may-read" | "may-write">): Message {
  const { world, state, model } = incident;
  const name = variableOf(access).text;
  const needed = `own(${textOf(access)})`;
  const share = model.value(state.shares.get(name)?.at(index) ?? ZERO);
  const need =
    condition === "may-write"
      ? `Writing ${quote(access)} needs all of it`
      : `Reading ${quote(access)} needs a share of it`;
  const holder = world.guarded.has(name) ? "the thread and the invariant hold" : "the thread holds";
  const lack = `${holder} ${shareInWords(incident, share)}${index.length > 0 ? ` of ${incident.cell(name, index)}` : ""}`;

  const memberOf = ({ indexes }: Mutex): Index => index.slice(0, indexes.length);
  const keepers = world.mutexes.flatMap((mutex) =>
    ownsIn(invariantOf(mutex))
      .filter(
        (own) => own.name.text === name && !model.value(countIn(state.owed.mutexes, mutex.name.text, memberOf(mutex))),
      )
      .map((own) => ({
        own,
        mutex:
          mutex.name.text + (mutex.indexes.length > 0 && access.kind === "cell" ? `(${textOf(access.index)})` : ""),
      })),
  );
  const isAside = (model.value(state.aside.shares.get(name)?.at(index) ?? ZERO) ?? 0n) > 0n;
  const advice = keepers[0]
    ? `Acquire \`${keepers[0].mutex}\` first.`
    : !world.guarded.has(name) && isUsedByAChild(incident, name)
      ? `Threads that share a variable reach it through the invariant: declare \`invariant own(${name});\`.`
      : isAside
        ? `A loop has set it aside: name \`${needed}\` in the loop's invariant.`
        : world.guarded.has(name)
          ? ""
          : `Give the thread \`${needed}\`, or let the invariant own it.`;
  const related: Related[] = keepers.map(({ own, mutex }) => ({ at: own, message: `The mutex \`${mutex}\` owns it.` }));
  return {
    code: "missing-permission",
    at: access,
    message: `${need}. ${incident.withValues(access.kind === "cell" ? [access.index] : [], lack)}. ${advice}`.trimEnd(),
    related: related.length > 0 ? related : whereShareWent(incident, name, index),
    subject: name,
    needed,
  };
}

/** Whether a forked thread and its parent both name a variable, and no annotation says who has it. */
function isUsedByAChild({ unit }: Incident, name: string): boolean {
  const code = unit.kind === "main" ? unit.statements : [unit.declaration];
  if (ownsIn(code).some((own) => own.name.text === name)) return false;
  const users = new Set<Node | undefined>();
  const search = (root: Node, thread: Node | undefined): void =>
    visit(root, (node) => {
      if (node.kind === "name" && node.text === name) users.add(thread);
      if (node.kind !== "fork" || node === thread) return true;
      search(node, node);
      return false;
    });
  for (const root of code) search(root, undefined);
  return users.size > 1;
}

export function lostUpdate(incident: Incident, { load, store }: Of<"lost-update">): Message {
  const message =
    `This loads ${quote(load)} and then stores ${textOf(load) === textOf(store) ? "it" : `${quote(store)}, which may be the same cell`}. ` +
    "If another thread writes in between, its update is lost. To make it one step, use `fetchAdd`, `cas` or `atomic`.";
  return { code: "data-race", at: incident.here, message, subject: variableOf(store).text };
}

export function unstable(incident: Incident, { signal, index, access }: Of<"stable">): Message {
  const example = incident.withValues([signal.when], `this write unsets ${incident.event(signal.name.text, index)}`);
  return {
    code: "unstable-signal",
    at: incident.here,
    message: `${example}. A signal that is set must stay set, or a waiting thread could miss it.`,
    related: [{ at: signal.when, message: `This condition reads \`${variableOf(access).text}\`, and must stay true.` }],
    subject: signal.name.text,
  };
}

export function zeroDivisor(incident: Incident, { divisor }: Of<"divisor">): Message {
  const message = `${incident.withValues([divisor], `the divisor ${quote(divisor)} is zero`)}.`;
  return { code: "division-by-zero", at: divisor, message };
}

export function emptyChoice(incident: Incident, { choose }: Of<"choice">): Message {
  const message = `${incident.withValues([choose], "the range of this `choose` is empty")}. It includes its lower end, and not its upper end.`;
  return { code: "assertion-failed", at: choose, message };
}

export function negativeSupply(incident: Incident, { token }: Of<"supply">): Message {
  const message = `${incident.withValues([token.supply], `the supply of \`${token.name.text}\` is negative`)}. It must be at least 0.`;
  return { code: "assertion-failed", at: token.supply, message, subject: token.name.text };
}
