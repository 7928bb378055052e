// A waiter that did not make a signal's credit gets it from the invariant, where its maker left it.

import { mentionsOf } from "../../resolve/meaning";
import { print } from "../../syntax/print";
import type { Signal, Statement } from "../../syntax/tree";
import { nodesIn, variableWrittenBy } from "../footprint";
import type { Candidate } from "./cure";
import { eventsIn } from "./events";
import { type Site, substituted, unique } from "./site";

export function* creditFromInvariant(site: Site): Iterable<Candidate> {
  const signal = site.signalAtFault;
  const invariant = site.program.invariants.at(-1);
  if (!signal || !invariant || !site.is("missing-credit")) return;
  const makers = nodesIn(site.program.file.nodes, "atomic", "await").filter(
    (step) => eventsIn(nodesIn([step], "intro"), signal).length > 0,
  );
  const parts = unique(makers.flatMap((step) => partsLeftBy(site, step, signal)));
  for (const part of parts.filter((text) => site.canSay(text, []))) {
    yield site.propose(`Let the invariant hold \`${part}\``, (draft) => draft.addPart(invariant.assertion, part));
  }
}

/** The credit is there from the time of the step on, so under some condition that the step makes true. */
function partsLeftBy(site: Site, step: Statement, signal: Signal): readonly string[] {
  const stores = nodesIn([step], "assign").filter((store) => site.program.globals.has(variableWrittenBy(store)));
  const written = stores.map(variableWrittenBy);
  const flags = stores.flatMap(({ target, source }) =>
    source.kind === "boolean" ? (source.value ? "" : "!") + print(target) : [],
  );
  const conditions = site
    .declarations("signal")
    .filter((other) => other !== signal && mentionsOf(other.when).some((name) => written.includes(name)))
    .flatMap((other) => conditionsOf(site, other));
  const counters = stores.flatMap(({ target }) => (target.kind === "name" && site.isNumber(target) ? target.text : []));
  const lows = [...mentionsOf(signal.when).filter((name) => site.program.globals.has(name)), "0"];
  const ranges = counters.flatMap((high) => lows.map((low) => `credit(${signal.name.text}(${low}..${high}))`));
  const events = eventsIn(nodesIn([step], "intro"), signal);
  return [
    ...(signal.indexes.length === 1 ? ranges : []),
    ...[...flags, ...conditions].flatMap((when) => events.map((event) => `(${when} ==> credit(${event}))`)),
  ];
}

/** A signal's condition, for each of its events that the file names. */
function conditionsOf(site: Site, signal: Signal): readonly string[] {
  if (signal.indexes.length === 0) return [print(signal.when)];
  return nodesIn(site.program.file.nodes, "signalRef")
    .filter(({ name, indexes }) => name.text === signal.name.text && indexes.every(({ kind }) => kind !== "range"))
    .map(({ indexes }) => {
      const values = new Map(signal.indexes.map((name, at) => [name.text, print(indexes[at] ?? name)]));
      return substituted(print(signal.when), values);
    });
}
