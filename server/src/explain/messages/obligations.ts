// Messages for owing too much, or too little.

import type { Debt, Purpose } from "../../logic/goal";
import { isBelow, type Level, levelOf, rankedDebts, stillOwes } from "../../logic/rules/levels";
import { type Chunk, countIn } from "../../logic/state";
import type { Index } from "../../logic/terms/family";
import { and, less, not } from "../../logic/terms/formula";
import { type Term, TRUE, ZERO } from "../../logic/terms/term";
import { quote } from "../../resolve/expressions";
import type { ErrorCode } from "../../syntax/problem";
import type { Duty, Mutex, Signal } from "../../syntax/tree";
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
      return `the release of ${incident.event(debt.name, debt.index)}`;
    case "duty": {
      const times = incident.model.value(countIn(chunk.duties, debt.name, debt.index)) ?? 1n;
      return (
        incident.event(debt.name, debt.index) +
        (times > 1n ? ` ${times} times` : incident.world.get("duty", debt.name).form === "times" ? " once" : "")
      );
    }
    case "signal":
      return incident.event(debt.name, debt.index);
  }
}

function cure({ world }: Incident, debt: Debt): string {
  if (debt.kind === "duty") {
    const { form, amount } = world.get("duty", debt.name);
    return ` ${form === "while" ? `Make ${quote(amount)} false` : `Lower ${quote(amount)}`} first, or hand the obligation to a thread that does.`;
  }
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
    "thread-end": `${incident.goal.within ? "This" : "The main"} thread ends while it owes ${owed}.${cure(incident, debt)}`,
    "forked-end": `The new thread ends with ${"procedure" in purpose ? `\`${purpose.procedure.name.text}\`` : "its procedure"}, whose \`ensures\` leaves it owing ${owed}. A thread must end owing nothing.`,
    "procedure-end": `The procedure ends while it owes ${owed}, and its contract ${allowed ? `ensures ${allowed}` : "leaves it no obligation of its own"}.${cure(incident, debt)}`,
    "iteration-end": `An iteration ends while the thread owes ${owed}, which is more than ${allowed ? `the invariant's ${allowed}` : "it owed before the loop"}.${debt.kind === "duty" || debt.kind === "mutex" ? cure(incident, debt) : ""}${allowed ? "" : " To let obligations change, name `obs` in the loop's invariant."}`,
    call: `${capitalized(occasion.who)} may be called only with exactly ${allowed}, since it may wait for ever. The thread owes ${owed}.`,
    outline: `This outline step forgets ${owed}. Credits may be forgotten, but obligations may not.`,
  };
  const message =
    sentences[purpose.kind] ??
    (debt.kind === "duty" && source
      ? `${capitalized(occasion.who)} needs exactly ${allowed}. ${incident.withValues([source], `the thread owes ${owed}`)}.`
      : `${capitalized(occasion.who)} needs exactly ${allowed}, but the thread owes ${owed}.`);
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
      : debt.kind === "duty"
        ? " A duty is taken on only by a step that raises its amount."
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
  readonly declaration?: Signal | Mutex | Duty;
}

/** Something that the thread owes in the model, at a level that `blocks`. */
export function findBlocker(
  incident: Incident,
  blocks: (level: Level) => Term,
  values = incident.state.values,
): Blocker | undefined {
  const { world, state, model } = incident;
  for (const declaration of rankedDebts(world, state)) {
    const name = declaration.name.text;
    const levelAt = (index: Index): Level => levelOf(world, declaration, index, values);
    const index = model.find(world.terms, declaration.indexes.length, (at) =>
      and(stillOwes(world, state, name, at), blocks(levelAt(at))),
    );
    if (!index) continue;
    const debt = { kind: declaration.kind, name, index };
    return {
      debt,
      declaration,
      words: `${debtInWords(incident, debt)} at level ${levelInWords(incident, levelAt(index))}`,
    };
  }
  return model.holds(state.owed.rest)
    ? { debt: { kind: "rest" }, words: debtInWords(incident, { kind: "rest" }) }
    : undefined;
}

export function anyDebt(incident: Incident): Blocker | undefined {
  if (!incident.model.holds(less(ZERO, incident.state.owed.exits))) return findBlocker(incident, () => TRUE);
  return { debt: { kind: "exit" }, words: "an exit itself" };
}

export function blockerOfWait(incident: Incident, level: Level, values = incident.state.values): Blocker | undefined {
  return findBlocker(incident, (owed) => not(isBelow(level, owed)), values);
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
