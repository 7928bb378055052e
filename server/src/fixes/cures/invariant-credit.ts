// A waiter that did not make a signal's credit gets it from the invariant, or the mutex, where its maker left it.

import { assignedIn, mentionsOf } from "../../resolve/meaning";
import { pathAt } from "../../syntax/locate";
import { print } from "../../syntax/print";
import type { Intro, Mutex, Node, Signal } from "../../syntax/tree";
import { nodesIn, variableWrittenBy } from "../footprint";
import type { Candidate } from "./candidate";
import { eventsIn } from "./events";
import { type Site, substituted, unique, wordsIn } from "./site";

/** Each guess costs a check. */
const MAX_GUESSES = 12;

export function* creditFromInvariant(site: Site): Iterable<Candidate> {
  const { program, statement, signalAtFault } = site;
  if (!signalAtFault || !site.is("missing-credit")) return;
  const waited = (statement && site.stepAt(statement)?.waits) ?? [];
  const signals = site.declarations("signal").filter(({ name }) => waited.some((it) => it.name === name.text));
  const kept = [...program.invariants, ...site.declarations("mutex")];
  const isKept = (signal: Signal): number => Number(eventsIn(kept, signal).length > 0);
  for (const signal of unique([signalAtFault, ...signals]).sort((a, b) => isKept(a) - isKept(b))) {
    for (const intro of nodesIn(program.file.nodes, "intro")) {
      const made = eventsIn([intro], signal).length > 0 ? makerOf(site, intro) : undefined;
      if (!made) continue;
      const who = made.mutex ? `the mutex \`${made.mutex.name.text}\`` : "the invariant";
      const written = nodesIn(kept, "guarded", "signalCredit").map(print);
      const parts = unique(partsLeftBy(site, made.step, intro, signal)).filter((part) => !written.includes(part));
      for (const part of parts.slice(0, MAX_GUESSES)) {
        const owns = (invariant: Node): boolean =>
          nodesIn([invariant], "own").some(({ name }) => wordsIn(part).includes(name.text));
        const keeper = made.mutex ?? (program.invariants.findLast(owns) ?? program.invariants.at(-1))?.assertion;
        if (keeper) yield site.propose(`Let ${who} hold \`${part}\``, (draft) => draft.addPart(keeper, part));
      }
    }
  }
}

/** The atomic step that makes the pair, or else the block that does so under a mutex, or after a write that it joins. */
function makerOf(site: Site, intro: Intro): { readonly step: Node; readonly mutex?: Mutex } | undefined {
  const { program } = site;
  const path = pathAt(program.file, program.span(intro).start);
  const atomic = path.find((node) => node.kind === "atomic" || node.kind === "await");
  if (atomic) return { step: atomic };
  for (const step of path.toReversed()) {
    const acquire = step.kind === "block" ? step.statements.find((it) => it.kind === "acquire") : undefined;
    const mutex = acquire?.kind === "acquire" ? program.globals.get(acquire.mutex.text) : undefined;
    if (mutex?.kind === "mutex") return { step, mutex };
  }
  const block = path.findLast((node) => node.kind === "block");
  return block && nodesIn([block], "assign", "call").some(({ from }) => from < intro.from)
    ? { step: block }
    : undefined;
}

/** The credit is there from the time of the step on, so under some condition that the step makes true. */
function partsLeftBy(site: Site, step: Node, intro: Intro, signal: Signal): readonly string[] {
  const stores = nodesIn([step], "assign").filter((store) => site.program.globals.has(variableWrittenBy(store)));
  const written = [...assignedIn(step, site.program.globals)];
  const settings = stores.flatMap(({ target, operator, source }) => {
    if (operator !== "=") return [];
    if (source.kind === "boolean") return (source.value ? "" : "!") + print(target);
    return source.kind === "number" ? `${print(target)} == ${print(source)}` : [];
  });
  const conditions = site
    .declarations("signal")
    .filter((other) => other !== signal && mentionsOf(other.when).some((name) => written.includes(name)))
    .flatMap((other) => conditionsOf(site, other));
  const counters = site
    .declarations("shared")
    .flatMap(({ name }) => (written.includes(name.text) && site.isNumber(name) ? name.text : []));
  const read = site.declarations("shared").filter(({ name }) => mentionsOf(signal.when).includes(name.text));
  const lows = ["0", ...read.flatMap(({ name }) => (site.isNumber(name) ? name.text : []))];
  const ranges = counters.flatMap((high) =>
    lows.filter((low) => low !== high).map((low) => `credit(${signal.name.text}(${low}..${high}))`),
  );
  const events = eventsIn([intro], signal);
  const guarded = [...settings, ...conditions].flatMap((when) => events.map((it) => `(${when} ==> credit(${it}))`));
  return [...(signal.indexes.length === 1 ? ranges : []), ...guarded.flatMap((part) => forEachCaller(site, part))];
}

/** An invariant cannot name a parameter, but it can speak of each number that is passed for one. */
function forEachCaller(site: Site, part: string): readonly string[] {
  const [local, ...more] = unique(wordsIn(part)).filter((name) => !site.program.globals.has(name));
  if (local === undefined) return [part];
  if (more.length > 0) return [];
  const args = nodesIn(site.program.file.nodes, "call").flatMap((call) => call.args);
  const numbers = unique(args.filter(({ kind }) => kind === "number").map(print));
  const parts = numbers.map((number) => substituted(part, new Map([[local, number]])));
  return parts.length > 1 ? [...parts, parts.join(" * ")] : parts;
}

/** A signal's condition, for each of its events that the file names. */
function conditionsOf(site: Site, signal: Signal): readonly string[] {
  if (signal.indexes.length === 0) return [print(signal.when)];
  return nodesIn(site.program.file.nodes, "signalRef")
    .filter(({ name, indexes }) => name.text === signal.name.text && indexes.every(({ kind }) => kind !== "range"))
    .map(({ indexes }) => {
      const values = new Map(signal.indexes.map((name, at) => [name.text, print(indexes[at] ?? name)]));
      return substituted(print(signal.when), values);
    })
    .filter((condition) => site.canSay(condition, []));
}
