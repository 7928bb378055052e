// A procedure waits, so its contract must bound what its callers may owe.

import { print } from "../../syntax/print";
import { clauseParts } from "../../syntax/walk";
import { obsText } from "../exits/counts";
import { nodesIn } from "../footprint";
import type { Candidate } from "./candidate";
import type { Site } from "./site";
import { addTo, contractSlot, isCalled } from "./slots";

export function* boundRest(site: Site): Iterable<Candidate> {
  const { program, procedure, problem } = site;
  if (!procedure || problem.subject !== "rest" || !site.is("waits-with-obligation")) return;
  const name = procedure.name.text;
  const { needed } = problem;
  const above: Candidate[] = [];
  if (needed && site.canSay(needed, site.localsAt(procedure))) {
    const slot = contractSlot(program, procedure, "requires");
    above.push(site.propose(`Add \`${needed}\` to what \`${name}\` requires`, (it) => addTo(it, slot, [needed])));
  }
  const chunks = nodesIn(procedure.clauses, "obs");
  const required = clauseParts(procedure.clauses, "requires").find((part) => part.kind === "obs");
  const withoutRest = (obs: (typeof chunks)[number]): string =>
    obsText(obs.items.filter(({ kind }) => kind !== "rest").map(print));
  const exact = site.propose(`Make \`${name}\` require \`${required ? withoutRest(required) : "obs(0)"}\``, (draft) => {
    for (const obs of chunks) draft.replace(obs, withoutRest(obs));
    if (!required) draft.addClausePart(procedure, "requires", "obs(0)");
  });
  // A thread's own procedure has no caller whose obligations are worth allowing for.
  yield* isCalled(program, procedure) ? [...above, exact] : [exact, ...above];
}
