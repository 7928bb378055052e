// A thread lacks an obligation or a credit: get it from the parent or the caller.

import type { Name } from "../../syntax/tree";
import { calleeOf, footprintOf } from "../footprint";
import type { Candidate } from "./candidate";
import { firstOf, likelyEvents } from "./events";
import { giftTo, wholeHandovers } from "./hand-over";
import { type Site, unique } from "./site";
import { addTo, clauseSlot, contractSlot } from "./slots";

export function* askForResource(site: Site): Iterable<Candidate> {
  if (!lacksGhostResource(site)) return;
  const { program, procedure, fork } = site;
  const isSignalCredit = site.signalAtFault && !lacksObligation(site);
  // A child has all its parent's signal credits without being given them.
  if (fork && !isSignalCredit) {
    yield* wholeHandovers(site, fork);
    const owed = site.stepAt(fork)?.before.view().owes ?? [];
    const held = lacksObligation(site) ? owed.filter(({ name }) => name === site.problem.subject) : [];
    const parts = [...partsFor(site, site.localsAt(fork)), ...held.map(({ text }) => `obs(${text})`)];
    for (const part of unique([...parts, ...parts.map(firstOf)])) {
      const gift = giftTo(site, fork, part);
      if (gift) yield site.propose(`Hand ${gift.words}`, gift.write);
    }
  } else if (procedure) {
    for (const part of partsFor(site, site.localsAt(procedure))) {
      const title = `Add \`${part}\` to what \`${procedure.name.text}\` requires`;
      yield site.propose(title, (draft) => addTo(draft, contractSlot(program, procedure, "requires"), [part]));
    }
  }
  if (isSignalCredit) yield* fromCallee(site);
  const loop = site.around.slice(1).find((outer) => outer.kind === "loop" || outer.kind === "for");
  if (loop && site.problem.needed === "credit") {
    const slot = clauseSlot(loop, "loopInvariant");
    yield site.propose("Add `credit` to the loop's invariant", (draft) => addTo(draft, slot, ["credit"]));
  }
}

export function lacksGhostResource(site: Site): boolean {
  const { subject, needed } = site.problem;
  if (subject !== "exit" && !site.eventAtFault) return false;
  return site.is("missing-credit", "missing-obligation", "assertion-failed") || needed?.startsWith("credit") === true;
}

export function lacksObligation(site: Site): boolean {
  return !site.is("missing-credit") && site.problem.needed === undefined;
}

function partsFor(site: Site, locals: readonly Name[]): readonly string[] {
  const signal = site.eventAtFault;
  if (!signal) return [lacksObligation(site) ? "obs(1)" : "credit"];
  return likelyEvents(site, signal, locals).map((event) => `${lacksObligation(site) ? "obs" : "credit"}(${event})`);
}

/** An earlier call may have made the credit, and not have promised it. */
function* fromCallee(site: Site): Iterable<Candidate> {
  const calls = site.earlier().filter((statement) => statement.kind !== "forkCall");
  for (const callee of unique(calls.flatMap((statement) => calleeOf(site.program, statement) ?? []))) {
    if (!footprintOf(site.program, callee).mentions.has(site.problem.subject ?? "")) continue;
    for (const part of partsFor(site, [...site.localsAt(callee), ...(callee.result ? [callee.result.name] : [])])) {
      const slot = contractSlot(site.program, callee, "ensures");
      yield site.propose(`Add \`${part}\` to what \`${callee.name.text}\` ensures`, (it) => addTo(it, slot, [part]));
    }
  }
}
