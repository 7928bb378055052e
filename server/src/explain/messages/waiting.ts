// Messages for a loop, a recursion or a mutex that is not shown to let the thread go on.

import type { Wait } from "../../logic/goal";
import type { Events } from "../../logic/meaning";
import { contains, type Extent } from "../../logic/region";
import { isPending } from "../../logic/rules/duties";
import { isBelowAllOwed, isUnchanged, isValid, type Level, levelOf } from "../../logic/rules/levels";
import type { Index } from "../../logic/terms/family";
import { and, equal, not } from "../../logic/terms/formula";
import { type Term, TRUE, ZERO } from "../../logic/terms/term";
import { quote } from "../../resolve/expressions";
import { reachable } from "../../resolve/graph";
import { calleesIn, updateOf, variableOf } from "../../resolve/meaning";
import { listed } from "../../syntax/prose";
import type { Call, Node, Test } from "../../syntax/tree";
import { measureOf, textOf, visit } from "../../syntax/walk";
import type { Of } from "./assertions";
import type { Incident, Message } from "./incident";
import { anyDebt, blockedWait, blockerOfWait, levelInWords } from "./obligations";
import { whereCreditWent, whereDebtWent } from "./trail";

interface Candidate {
  readonly events: Events;
  readonly index: Index;
  readonly level: Level;
}

function signalsOf({ members }: Wait): Events[] {
  return members.filter((member) => member !== "exit");
}

/** A member of `waits` that is unset in the model, and whose level is as asked. */
function unsetMember(incident: Incident, wait: Wait, suits: (level: Level) => Term): Candidate | undefined {
  const { world, model } = incident;
  for (const events of signalsOf(wait)) {
    const levelAt = (index: Index): Level => levelOf(world, world.ranked(events.signal), index, wait.start.values);
    const index = model.find(world.terms, events.region.extents.length, (at) =>
      and(contains(events.region, at), isPending(world, wait.start, events.signal, at), suits(levelAt(at))),
    );
    if (index) return { events, index, level: levelAt(index) };
  }
  return undefined;
}

function testOf({ statement }: Wait): Test | undefined {
  return "condition" in statement ? statement.condition : undefined;
}

function withStartValues(incident: Incident, wait: Wait, sentence: string, more: readonly Node[] = []): string {
  return incident.withValues([...signalsOf(wait).map(({ source }) => source), ...more], sentence, wait.start);
}

function measureChange(incident: Incident, [before, after]: Wait["measure"]): string {
  const [old, now] = [levelInWords(incident, before), levelInWords(incident, after)];
  if (old === now) return `stays at ${old}`;
  const at = before.findIndex((part, place) => !incident.model.holds(equal(part, after[place] ?? part)));
  const wasNegative = before[at] && (incident.model.value(before[at]) ?? 0n) < 0n;
  return `goes from ${old} to ${now}${wasNegative ? ", and a part that is negative may not fall further" : ""}`;
}

export function unjustified(incident: Incident, { wait }: Of<"wait-unset">): Message {
  return { code: "no-progress", at: incident.here, message: whyUnjustified(incident, wait) };
}

function whyUnjustified(incident: Incident, wait: Wait): string {
  const { statement, members, measure } = wait;
  const parts = statement.kind === "loop" ? measureOf(statement.clauses) : [];
  const test = testOf(wait);
  if (members.length === 0 && parts.length === 0) {
    return statement.kind === "await"
      ? `This \`await\` may find ${quote(statement.condition)} false every time it looks. Say which signal or duty it waits for with \`waits\`, or that it \`waits exit\`.`
      : `Nothing shows that this loop ends. Give it a measure that falls with \`decreases\`, or say what it waits for with \`waits\`.${retryAdvice(incident, statement)}`;
  }
  if (members.length === 0 || !incident.model.holds(isUnchanged(...measure))) {
    const change = `the measure \`${parts.map(textOf).join(", ")}\` ${measureChange(incident, measure)}`;
    return `An iteration may make no progress. ${incident.withValues(parts, change, wait.start)}.`;
  }
  if (incident.model.holds(not(wait.sameMembers))) {
    return "An iteration changes what `waits` names, so the loop could wait for ever new signals. An iteration that does so must make a `decreases` measure fall.";
  }
  const negative = unsetMember(incident, wait, (level) => not(isValid(level)));
  if (negative) {
    const event = incident.event(negative.events.signal, negative.index);
    const sentence = `the thread waits for ${event} at level ${levelInWords(incident, negative.level)}`;
    return `${withStartValues(incident, wait, sentence)}. No part of a level that is waited at may be negative.`;
  }
  const named = signalsOf(wait).map(({ source }) => quote(source));
  const isRange = signalsOf(wait).some(({ region }) => region.extents.some((extent) => !("exactly" in extent)));
  const kinds = new Set(signalsOf(wait).map(({ signal }) => incident.world.ranked(signal).kind));
  const pending = [...kinds].map((kind) => (kind === "duty" ? "due" : "unset")).join(" or ");
  const isOver = kinds.has("duty") ? "is not due" : "is set";
  const allSet =
    named.length === 1 && !isRange ? `${named.join()} ${isOver}` : `nothing in ${listed(named, "or")} is ${pending}`;
  const goesOn =
    statement.kind === "await" ? "the test fails" : `the loop goes on${parts.length > 0 ? " with no progress" : ""}`;
  const example = withStartValues(incident, wait, `${goesOn} although ${allSet}`, test ? [test] : []);
  return `${example}. So it may wait for ever for something else: \`waits\` must name the event that ends the wait.`;
}

/** A loop that retries an update goes on only as long as others change its variable. */
function retryAdvice({ world }: Incident, loop: Node): string {
  const { context } = world;
  const callsIn = (code: Node): Call[] => {
    const calls: Call[] = [];
    visit(code, (node) => node.kind !== "call" || calls.push(node));
    return calls;
  };
  const inlined = (code: Node): Node[] =>
    calleesIn(code)
      .flatMap((name) => world.find("proc", name) ?? [])
      .filter(({ inline }) => inline);
  const updates = [...reachable([loop], inlined)].flatMap(callsIn).map((call) => updateOf(call, context.globals));
  const cas = updates.find((update) => update?.operation === "cas");
  const retried = cas && variableOf(cas.target).text;
  return retried && !context.settling.has(retried)
    ? ` If it tries again only when another thread has changed \`${retried}\`, declare \`settles ${retried};\`.`
    : "";
}

export function waitsTooHigh(incident: Incident, { wait }: Of<"wait-order">): Message {
  const candidate = unsetMember(incident, wait, isValid);
  if (!candidate && wait.members.includes("exit")) {
    return blockedWait(incident, "This loop waits for the program to exit", anyDebt(incident), undefined);
  }
  const events = candidate?.events ?? signalsOf(wait)[0];
  const what = candidate
    ? `${incident.event(candidate.events.signal, candidate.index)} at level ${levelInWords(incident, candidate.level)}`
    : listed(
        signalsOf(wait).map(({ source }) => quote(source)),
        "or",
      );
  const anyIndex = (extent: Extent, at: number): Term =>
    "exactly" in extent ? extent.exactly : (candidate?.index[at] ?? extent.low ?? ZERO);
  const { world } = incident;
  const bound =
    events && levelOf(world, world.ranked(events.signal), events.region.extents.map(anyIndex), wait.start.values)[0];
  const opening = withStartValues(incident, wait, `the thread waits for ${what}`);
  const blocker = candidate && blockerOfWait(incident, candidate.level, wait.start.values);
  const message = blockedWait(incident, opening, blocker, bound);
  return candidate ? { ...message, awaited: candidate.events.source } : message;
}

export function waitsWithoutCredit(incident: Incident, { wait }: Of<"wait-credit">): Message {
  const { proof, state, here: at } = incident;
  const candidate = unsetMember(incident, wait, (level) =>
    and(isValid(level), isBelowAllOwed(proof, state, level, wait.start.values)),
  );
  const events =
    candidate?.events ??
    (wait.members.includes("exit")
      ? undefined
      : (unsetMember(incident, wait, () => TRUE)?.events ?? signalsOf(wait)[0]));
  if (!events) {
    const message = `This loop waits for the program to exit, and that needs a credit. The thread holds ${incident.holdings}.`;
    return {
      code: "missing-credit",
      at,
      message,
      related: whereCreditWent(incident),
      subject: "exit",
      needed: "credit",
    };
  }
  // Only a solver's doubt leads here for a duty, which needs no credit.
  if (incident.world.find("duty", events.signal)) return waitsTooHigh(incident, { condition: "wait-order", wait });
  const event = candidate ? incident.event(events.signal, candidate.index) : quote(events.source);
  const needed = `credit(${textOf(events.source)})`;
  const source = incident.unit.kind === "main" ? "" : ", and a procedure gets it through `requires`";
  const hasOthers = signalsOf(wait).length > 1 || events.region.extents.some((extent) => !("exactly" in extent));
  if (hasOthers && signalsOf(wait).some(({ signal }) => state.signalCredits.get(signal))) {
    const sentence = `no member of \`waits\` that the thread has a credit for need be unset. It has none for ${event}`;
    const message = `${withStartValues(incident, wait, sentence)}. Either \`waits\` lacks the event that ends this wait, or that credit is missing.`;
    return { code: "missing-credit", at, message, subject: events.signal, needed };
  }
  const opening = withStartValues(incident, wait, `the thread waits for ${event}, but has no credit for it`);
  const message = `${opening}: nobody is known to owe that signal. \`ghost intro\` makes the credit together with the obligation${source}.`;
  return { code: "missing-credit", at, message, subject: events.signal, needed };
}

export function endlessRecursion(incident: Incident, { call, measure }: Of<"recursion">): Message {
  const callee = incident.world.get("proc", call.callee);
  const [own, next] = measure;
  // In an inline body the measure is the caller's, and the names at hand are not.
  const { unit, goal } = incident;
  const caller =
    goal.calls.length > 0 && unit.kind === "declaration" && unit.declaration.kind === "proc"
      ? unit.declaration
      : undefined;
  const opening = `\`${callee.name.text}\` can lead back to ${caller ? `\`${caller.name.text}\`, in which this is inlined` : "this procedure"}`;
  const why =
    own.length === 0 || next.length === 0
      ? "so the calls could nest for ever. Give each procedure on the way a `decreases` measure that falls."
      : own.length !== next.length
        ? `so their \`decreases\` must have the same length, and they have ${next.length} and ${own.length} parts.`
        : `so the measure must fall. ${incident.withValues(caller ? [] : call.args, `it ${measureChange(incident, measure)}`)}.`;
  const declared = callee.clauses.find(({ kind }) => kind === "decreases");
  const related = [
    { at: declared ?? callee.name, message: declared ? "This is its measure." : "It has no `decreases`." },
  ];
  return { code: "no-progress", at: incident.here, message: `${opening}, ${why}`, related, subject: callee.name.text };
}

export function mutexMisused(
  incident: Incident,
  { condition, mutex, index }: Of<"mutex-level" | "mutex-order" | "mutex-held">,
): Message {
  const name = mutex.name.text;
  const level = levelOf(incident.world, mutex, index);
  const base = { at: incident.here, subject: name };
  if (condition === "mutex-held") {
    const message = `The thread releases ${incident.event(name, index)}, but may not hold it. It holds ${incident.obs}.`;
    return {
      ...base,
      code: "missing-obligation",
      message,
      related: whereDebtWent(incident, { kind: "mutex", name, index }),
    };
  }
  const opening = incident.withValues(
    [mutex.level],
    `the thread waits for the mutex ${incident.event(name, index)} at level ${levelInWords(incident, level)}`,
  );
  if (condition === "mutex-order") return blockedWait(incident, opening, blockerOfWait(incident, level), level[0]);
  return { ...base, code: "no-progress", message: `${opening}. No part of a level that is waited at may be negative.` };
}
