// Messages for a step that ends a duty that is not the thread's, and for retries that keep each other going.

import type { Change } from "../../logic/iteration";
import { amountOf } from "../../logic/rules/duties";
import { isExcused } from "../../logic/rules/settling";
import { countIn } from "../../logic/state";
import { subtract } from "../../logic/terms/arithmetic";
import { quote } from "../../resolve/expressions";
import { listed } from "../../syntax/prose";
import type { Of } from "./assertions";
import { headingOf, type Incident, type Message } from "./incident";
import { whereDebtWent } from "./trail";

export function dutyNotOwed(incident: Incident, { duty, index, start }: Of<"duty-owed">): Message {
  const { world, state } = incident;
  const name = duty.name.text;
  const member = incident.event(name, index);
  const fall = subtract(amountOf(world, duty, start, index), amountOf(world, duty, state.values, index));
  const owed = incident.value(countIn(state.owed.duties, name, index));
  const sentence =
    duty.form === "while"
      ? `This step ends ${member}, which the thread does not owe. Only the thread that made ${quote(duty.amount)} true, or was handed the obligation, may make it false.`
      : `This step takes ${incident.value(fall)} off ${member}, ${owed === "0" ? "which the thread does not owe" : `of which the thread owes only ${owed}`}. A thread may take off only what it added to ${quote(duty.amount)}, or was handed.`;
  return {
    code: "missing-obligation",
    at: incident.writeTo(duty.amount),
    message: sentence,
    related: [
      { at: duty.amount, message: `This is the amount of \`${name}\`.` },
      ...whereDebtWent(incident, { kind: "duty", name, index }),
    ],
    subject: name,
  };
}

export function unsettled(incident: Incident, { wait: { iteration } }: Of<"settled">): Message {
  const { world, model } = incident;
  const changes = iteration.changes
    .entries()
    .toSorted(([a], [b]) => Number(a) - Number(b))
    .map(([, change]) => change);
  const verdicts = changes.map((change) => model.value(isExcused(world, iteration, change)));
  // A model leaves claims about whole arrays open.
  const change = changes[verdicts.indexOf(0n)] ?? changes[verdicts.indexOf(undefined)] ?? changes[0];
  if (!change) throw new Error("An iteration is unsettled, but changes nothing.");
  const { variable, by } = change;
  const earlier = [...world.context.settling].filter(([other]) => world.settlesBefore(other, variable));
  const names = listed(
    earlier.map(([name]) => `\`${name}\``),
    "or",
  );
  const excuse = earlier.length > 0 ? `, although nobody has changed ${names}` : "";
  const cure =
    earlier.length > 0
      ? "Make a `decreases` measure fall, or change it only after one of those has changed."
      : `Make a \`decreases\` measure fall, or let \`settles\` list before \`${variable}\` a variable whose change causes the retry.`;
  return {
    code: "unsettled",
    at: incident.here,
    message: `This loop can go round again after ${culprit(change)}${excuse}. Threads that undo each other's work can do so for ever. ${cure}`,
    related: [
      {
        at: headingOf(by),
        message: `${isWrite(change) ? "This write changes" : "This counts as changing"} \`${variable}\`, which must settle.`,
      },
    ],
    subject: variable,
  };
}

function isWrite({ by }: Change): boolean {
  return by.kind === "name" || by.kind === "cell";
}

function culprit(change: Change): string {
  const { by, variable } = change;
  if (isWrite(change)) return `it has changed ${quote(by)}`;
  const what = by.kind === "call" ? quote(by) : by.kind === "fork" ? "a thread that it forks" : "a loop inside it";
  return `${what} may have changed \`${variable}\``;
}
