// Messages for a fact, a permission or a credit that an assertion needs.

import type { Reason } from "../../logic/goal";
import type { Events } from "../../logic/meaning";
import { FALSE, ZERO } from "../../logic/terms/term";
import { quote } from "../../resolve/expressions";
import { listed } from "../../syntax/prose";
import { textOf } from "../../syntax/walk";
import { eventsText, shareText, UNSAID } from "../resource-text";
import { capitalized, type Incident, type Message } from "./incident";
import { occasionOf } from "./purposes";
import { whereCreditWent, whereShareWent } from "./trail";
import { witnessAgainst } from "./witness";

export type Of<Condition extends Reason["condition"]> = Reason & { readonly condition: Condition };

const ADVICE: Partial<Record<Of<"fact">["purpose"]["kind"], string>> = {
  "iteration-end": " If that cannot happen, the invariant must say more.",
};

export function failedFact(incident: Incident, { condition, source, purpose, locals }: Of<"fact" | "count">): Message {
  const state = { values: incident.state.values, locals: locals ?? incident.state.locals };
  const witness =
    source.kind === "quantifier" || source.kind === "parenthesized"
      ? witnessAgainst(incident, source, state)
      : undefined;
  const { who, code, at, related } = occasionOf(incident, purpose, source, witness?.conjunct);
  const opening = capitalized(who);
  if (source.kind === "obs")
    return {
      code,
      at,
      related,
      message: `${opening} names \`obs\` twice, and no thread holds two chunks. List all in one.`,
    };
  if (source.kind === "truth") {
    const isEnd = purpose.kind === "procedure-end";
    return {
      code,
      at,
      related,
      message: `${opening} needs \`False\`, but ${isEnd ? "the procedure can return" : "a run can come here"}.`,
    };
  }
  if (witness) {
    const variables = witness.quantifiers.map(({ variable }) => variable);
    const example = incident.withValues([...variables, witness.conjunct], "that is false", witness.state);
    const message = `${opening} needs ${quote(witness.conjunct)} for each ${listed(variables.map(quote))} in range. ${example}.`;
    return { code, at, related, message: message + (ADVICE[purpose.kind] ?? "") };
  }
  const need = condition === "count" ? `${quote(source)} to be at least 0, as it is a count` : quote(source);
  const example = incident.withValues([source], condition === "count" ? "it is negative" : "that is false", state);
  const verdict = example.startsWith("With") || incident.goal.claim === FALSE ? example : "That does not follow here";
  return { code, at, related, message: `${opening} needs ${need}. ${verdict}.${ADVICE[purpose.kind] ?? ""}` };
}

export function shareInWords(incident: Incident, share: bigint | undefined): string {
  const { whole } = incident.world;
  if (share === undefined) return "too little";
  return share <= 0n ? "no share" : share >= whole ? "all" : `only ${shareText(share, whole).slice(2)}`;
}

export function missingShare(
  incident: Incident,
  { source, index, amount, purpose, locals }: Of<"permission">,
): Message {
  const { who, code, hasOneCode, at, related } = occasionOf(incident, purpose, source);
  const name = source.name.text;
  const held = incident.state.shares.get(name)?.at(index) ?? ZERO;
  const has = incident.world.find("token", name)
    ? `${incident.amount(held, "unit")} of \`${name}\`, and not ${incident.value(amount)}`
    : `${shareInWords(incident, incident.model.value(held))} of ${incident.cell(name, index)}`;
  const isAtStart = purpose.kind === "start" || purpose.kind === "mutex-start";
  const lack = isAtStart ? `there is ${has} left` : `the thread holds ${has}`;
  const values = { values: incident.state.values, locals: locals ?? incident.state.locals };
  const isInvariant = code === "invariant-broken" && purpose.kind !== "loop-entry" && purpose.kind !== "iteration-end";
  return {
    code: hasOneCode || isInvariant ? code : "missing-permission",
    at,
    message: `${capitalized(who)} needs ${quote(source)}. ${incident.withValues([source], lack, values)}.`,
    related: [...related, ...(isAtStart ? [] : whereShareWent(incident, name, index))],
    subject: name,
    ...(source.index || incident.world.find("token", name) ? {} : { needed: textOf(source) }),
  };
}

/** The events as the thread's own names can say them. */
export function inOwnNames(incident: Incident, { signal, region }: Events): string | undefined {
  const text = eventsText(signal, region.extents, incident.naming);
  return text.includes(UNSAID) ? undefined : text;
}

export function missingSignal(
  incident: Incident,
  { condition, events, index, purpose, locals }: Of<"set" | "signal-credit">,
): Message {
  const { who, code, hasOneCode, at, related } = occasionOf(incident, purpose, events.source);
  const word = condition === "set" ? "holds" : "credit";
  const event = incident.event(events.signal, index);
  const lack =
    condition === "set" ? `${event} may be unset` : `the thread has no credit for ${event}, which may be unset`;
  const values = { values: incident.state.values, locals: locals ?? incident.state.locals };
  const example = incident.withValues([events.source], lack, values);
  const advice = condition === "set" ? "" : " A credit is made by `ghost intro`, together with its obligation.";
  const needed = inOwnNames(incident, events);
  return {
    code: condition === "set" || hasOneCode ? code : "missing-credit",
    at,
    message: `${capitalized(who)} needs \`${word}(${textOf(events.source)})\`. ${example}.${advice}`,
    related,
    subject: events.signal,
    ...(needed && { needed: `${word}(${needed})` }),
  };
}

export function missingExitCredits(incident: Incident, { needed, source, purpose }: Of<"exit-credits">): Message {
  const { who, code, hasOneCode, at, related } = occasionOf(
    incident,
    purpose,
    purpose.kind === "outline" ? undefined : source,
  );
  const count = incident.naming.text(needed);
  const message =
    purpose.kind === "outline"
      ? `This outline step does not follow: the thread holds ${incident.holdings}. A credit is made only together with an obligation, and an obligation goes only together with a credit.`
      : `${capitalized(who)} needs ${incident.amount(needed, "credit")}. The thread holds ${incident.holdings}.`;
  return {
    code: hasOneCode ? code : "missing-credit",
    at,
    message,
    related: [...related, ...whereCreditWent(incident)],
    subject: "exit",
    ...(count && { needed: count === "1" ? "credit" : `credits(${count})` }),
  };
}
