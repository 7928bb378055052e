// Messages for reading and writing shared variables, and for expressions that may have no value.

import { variableOf } from "../../logic/evaluate";
import { invariantOf } from "../../logic/rules/mutexes";
import { ZERO } from "../../logic/terms/term";
import { ownsIn } from "../../logic/world";
import { quote } from "../../resolve/expressions";
import type { Related } from "../../syntax/problem";
import { listed } from "../../syntax/prose";
import { textOf } from "../../syntax/walk";
import { type Of, shareInWords } from "./assertions";
import type { Incident, Message } from "./incident";
import { whereShareWent } from "./trail";

export function unframed(incident: Incident, { access, by }: Of<"framed">): Message {
  const needed = `own(${textOf(access)})`;
  const why = {
    assertion: `no earlier part of this assertion owns it, so another thread could change it. Put \`${needed}\`, or a share of it, first.`,
    thread: incident.world.guarded.has(variableOf(access))
      ? "the thread has no share of it. Inside `atomic`, it has what the invariant owns."
      : "the thread has no share of it, so another thread could change it.",
    "loop-invariant": `this loop's invariant does not own it. Add \`invariant ${needed}\`, or a share of it.`,
  }[by];
  return {
    code: "unframed-fact",
    at: access,
    message: `${quote(access)} is read here, but ${why}`,
    subject: variableOf(access),
    needed,
  };
}

export function noPermission(incident: Incident, { condition, access, index }: Of<"may-read" | "may-write">): Message {
  const { world, state, model } = incident;
  const name = variableOf(access);
  const needed = `own(${textOf(access)})`;
  const share = model.value(state.shares.get(name)?.at(index) ?? ZERO);
  const need =
    condition === "may-write"
      ? `Writing ${quote(access)} needs all of it`
      : `Reading ${quote(access)} needs a share of it`;
  const holder = world.guarded.has(name) ? "the thread and the invariant hold" : "the thread holds";
  const lack = `${holder} ${shareInWords(incident, share)}${index.length > 0 ? ` of ${incident.cell(name, index)}` : ""}`;

  const keepers = world.mutexes.flatMap((mutex) =>
    ownsIn(invariantOf(mutex))
      .filter((own) => own.name.text === name && !model.value(state.owed.mutexes.get(mutex.name.text)?.at([]) ?? ZERO))
      .map((own) => ({ own, mutex: mutex.name.text })),
  );
  const isAside = (model.value(state.aside.shares.get(name)?.at(index) ?? ZERO) ?? 0n) > 0n;
  const advice = keepers[0]
    ? `Acquire \`${keepers[0].mutex}\` first.`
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

export function race(incident: Incident, { uncovered }: Of<"one-access">): Message {
  const happening = uncovered.filter(({ happens }) => incident.model.value(happens) !== 0n).map(({ access }) => access);
  const names = [...new Set(happening.map(quote))];
  const message =
    `This step makes ${happening.length} accesses to ${listed(names)}, and other threads can come between them. ` +
    "Only one load or store is atomic: wrap the step in `atomic`, or use a local for each access.";
  const related = happening.map((at) => ({ at, message: "The thread's own permissions do not cover this access." }));
  return {
    code: "data-race",
    at: incident.here,
    message,
    related,
    ...(happening[0] && { subject: variableOf(happening[0]) }),
  };
}

export function unstable(incident: Incident, { signal, index, access }: Of<"stable">): Message {
  const example = incident.withValues([signal.when], `this write unsets ${incident.event(signal.name.text, index)}`);
  return {
    code: "unstable-signal",
    at: incident.here,
    message: `${example}. A signal that is set must stay set, or a waiting thread could miss it.`,
    related: [{ at: signal.when, message: `This condition reads \`${variableOf(access)}\`, and must stay true.` }],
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
