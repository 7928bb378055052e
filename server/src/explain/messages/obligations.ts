// Messages for owing too much, or too little.

import type { Debt, Purpose } from "../../logic/goal";
import { isBelow, type Level, levelOf, stillOwes } from "../../logic/rules/levels";
import type { Chunk } from "../../logic/state";
import { and, less, not } from "../../logic/terms/formula";
import { type Term, TRUE, ZERO } from "../../logic/terms/term";
import { quote } from "../../resolve/expressions";
import type { ErrorCode } from "../../syntax/problem";
import type { Mutex, Signal } from "../../syntax/tree";
import { tupleText } from "../resource-text";
import type { Of } from "./assertions";
import { capitalized, type Incident, type Message } from "./incident";
import { occasionOf } from "./purposes";
import { whereDebtArose, whereDebtWent } from "./trail";

function subjectOf(debt: Debt): string {
  return "name" in debt ? debt.name : debt.kind;
}

export function debtInWords(incident: Incident, debt: Debt, chunk: Chunk = incident.state.owed): string {
  switch (debt.kind) {
    case "exit":
      return incident.amount(chunk.exits, "exit obligation");
    case "rest":
      return "`rest`, which is whatever its caller owes";
    case "mutex":
      return `the release of \`${debt.name}\``;
    case "signal":
      return incident.event(debt.name, debt.index);
  }
}

function cure(debt: Debt): string {
  if (debt.kind === "mutex") return " Release it first.";
  if (debt.kind === "signal") return " Set the signal, or hand the obligation to a thread that does.";
  return debt.kind === "exit" ? " Exit, hand it to a thread that does, or cancel it against a credit." : "";
}

function excessCode(purpose: Purpose, code: ErrorCode): ErrorCode {
  if (purpose.kind === "call") return "waits-with-obligation";
  return ["thread-end", "forked-end", "procedure-end", "iteration-end"].includes(purpose.kind)
    ? "leaked-obligation"
    : code;
}

export function owesTooMuch(incident: Incident, { debt, source, purpose }: Of<"owes-no-more">): Message {
  const occasion = occasionOf(incident, purpose, source);
  const owed = debtInWords(incident, debt);
  const allowed = source ? quote(source) : undefined;
  const sentences: Partial<Record<Purpose["kind"], string>> = {
    "thread-end": `${incident.goal.within ? "This" : "The main"} thread ends while it owes ${owed}.${cure(debt)}`,
    "forked-end": `The new thread ends with ${"procedure" in purpose ? `\`${purpose.procedure.name.text}\`` : "its procedure"}, whose \`ensures\` leaves it owing ${owed}. A thread must end owing nothing.`,
    "procedure-end": `The procedure ends while it owes ${owed}, and its contract ${allowed ? `ensures ${allowed}` : "leaves it no obligation of its own"}.${cure(debt)}`,
    "iteration-end": `An iteration ends while the thread owes ${owed}, which is more than ${allowed ? `the invariant's ${allowed}` : "it owed before the loop"}.${allowed ? "" : " To let obligations change, name `obs` in the loop's invariant."}`,
    call: `${capitalized(occasion.who)} may be called only with exactly ${allowed}, since it may wait for ever. The thread owes ${owed}.`,
    outline: `This outline step forgets ${owed}. Credits may be forgotten, but obligations may not.`,
  };
  const message =
    sentences[purpose.kind] ?? `${capitalized(occasion.who)} needs exactly ${allowed}, but the thread owes ${owed}.`;
  const related = [...occasion.related, ...(purpose.kind === "forked-end" ? [] : whereDebtArose(incident, debt))];
  return { code: excessCode(purpose, occasion.code), at: occasion.at, message, related, subject: subjectOf(debt) };
}

export function owesTooLittle(incident: Incident, { debt, named, source, purpose }: Of<"owes-enough">): Message {
  const { who, code, hasOneCode, at, related } = occasionOf(incident, purpose, source);
  const wanted =
    debt.kind === "signal" ? `the obligation for ${debtInWords(incident, debt)}` : debtInWords(incident, debt, named);
  const isUnnamed = purpose.kind === "iteration-end" && !source;
  const advice = isUnnamed
    ? " To let obligations change, name `obs` in the loop's invariant."
    : debt.kind === "mutex" || debt.kind === "rest" || hasOneCode
      ? ""
      : " An obligation is made by `ghost intro`.";
  const opening = isUnnamed ? "The next iteration" : capitalized(who);
  const verb = purpose.kind === "handover" ? "is given" : "needs";
  return {
    code: hasOneCode ? code : "missing-obligation",
    at,
    message: `${opening} ${verb} ${wanted}, but ${purpose.kind === "handover" ? "its parent" : "the thread"} holds ${incident.obs}.${advice}`,
    related: [...related, ...whereDebtWent(incident, debt)],
    subject: subjectOf(debt),
  };
}

export function cannotPass(incident: Incident, { debt, source, purpose }: Of<"stays-with-thread">): Message {
  const { at, related } = occasionOf(incident, purpose, source);
  const message = `A new thread cannot be given ${debtInWords(incident, debt)}. That stays with the thread that owes it.`;
  return { code: "misplaced-resource", at, related, message, subject: subjectOf(debt) };
}

export function levelInWords(incident: Incident, level: Level): string {
  return tupleText(level.map((part) => incident.value(part)));
}

export interface Blocker {
  readonly debt: Debt;
  readonly words: string;
  readonly declaration?: Signal | Mutex;
}

/** Something that the thread owes in the model, at a level that `blocks`. */
export function findBlocker(incident: Incident, blocks: (level: Level) => Term): Blocker | undefined {
  const { world, state, model } = incident;
  const blocker = (debt: Debt, declaration: Signal | Mutex, level: Level): Blocker => {
    return { debt, declaration, words: `${debtInWords(incident, debt)} at level ${levelInWords(incident, level)}` };
  };
  for (const [name, times] of state.owed.mutexes.entries()) {
    const mutex = world.get("mutex", name);
    const level = levelOf(world, mutex, []);
    if (model.holds(and(less(ZERO, times.at([])), blocks(level))))
      return blocker({ kind: "mutex", name }, mutex, level);
  }
  for (const [name, { arity }] of state.owed.signals.entries()) {
    const signal = world.get("signal", name);
    const index = model.find(world.terms, arity, (at) =>
      and(stillOwes(world, state, name, at), blocks(levelOf(world, signal, at))),
    );
    if (index) return blocker({ kind: "signal", name, index }, signal, levelOf(world, signal, index));
  }
  return model.holds(state.owed.rest)
    ? { debt: { kind: "rest" }, words: debtInWords(incident, { kind: "rest" }) }
    : undefined;
}

export function anyDebt(incident: Incident): Blocker | undefined {
  if (!incident.model.holds(less(ZERO, incident.state.owed.exits))) return findBlocker(incident, () => TRUE);
  return { debt: { kind: "exit" }, words: "an exit itself" };
}

export function blockerOfWait(incident: Incident, level: Level): Blocker | undefined {
  return findBlocker(incident, (owed) => not(isBelow(level, owed)));
}

/** The error for a wait, or a call that may wait, that `blocker` forbids. `bound` is what `rest` must be above. */
export function blockedWait(
  incident: Incident,
  opening: string,
  blocker: Blocker | undefined,
  bound: Term | undefined,
): Message {
  const above = bound && incident.naming.text(bound);
  const needed = above && `rest above ${/^[\p{L}\p{N}_]+$/u.test(above) ? above : `(${above})`}`;
  const isRest = blocker?.debt.kind === "rest";
  const advice = !bound
    ? `A thread that waits for the program to exit may owe nothing${isRest ? ", so the procedure must require `obs(0)`" : ""}.`
    : isRest
      ? `The procedure must require ${needed ? `\`${needed}\`` : "`rest above` that level"}.`
      : "A thread may wait only at a level below all that it owes.";
  const declared = blocker?.declaration;
  return {
    code: "waits-with-obligation",
    at: incident.here,
    message: `${opening} while it owes ${blocker?.words ?? incident.obs}. ${advice}`,
    related: [
      ...(blocker ? whereDebtArose(incident, blocker.debt) : []),
      ...(declared && bound
        ? [{ at: declared.level ?? declared.name, message: `The level of \`${declared.name.text}\` is set here.` }]
        : []),
    ],
    ...(blocker && { subject: subjectOf(blocker.debt) }),
    ...(isRest && needed && { needed }),
  };
}

export function restTooLow(incident: Incident, { bound, source, purpose }: Of<"rest-above">): Message {
  const { who, related } = occasionOf(incident, purpose, source);
  const blocker = findBlocker(incident, ([first = ZERO]) => not(less(bound, first)));
  const opening = `${who} requires ${quote(source)}, as it may wait at level ${incident.value(bound)}. The thread calls it`;
  const message = blockedWait(incident, opening, blocker, bound);
  return { ...message, related: [...related, ...(message.related ?? [])] };
}
