// How one state differs from another, entry by entry.

import type { OwedView, StateView } from "../../explain/views";
import type { Statement } from "../../syntax/tree";
import type { Entry, Ledger } from "./model";
import { debtOf, quotePart, quoteStatement, type Site, subjectOf } from "./quotes";
import type { Scene } from "./scene";

type Draft = Omit<Entry, "change"> & {
  /** Entries on either side with the same subject are one entry that changed. Facts have none. */
  readonly subject?: string;
};

/** `takerOf` gives the statement at which an obligation was taken on. */
export function ledgerOf(
  scene: Scene,
  site: Site,
  before: StateView,
  after: StateView,
  takerOf?: (name: string) => Statement | undefined,
): Ledger {
  // A state that is `False` lists nothing, and it would mislead to show all as lost.
  const shown = after.unreachable ? before : after;
  const compared = <Item>(listOf: (view: StateView) => readonly Item[], draft: (item: Item) => Draft): Entry[] =>
    changesFrom(listOf(before).map(draft), listOf(shown).map(draft));
  const owed = (item: OwedView): Draft => {
    const taker = item.level === undefined || item.met ? undefined : takerOf?.(item.name);
    const since = taker && quoteStatement(scene, taker);
    return { ...debtOf(scene, site, item), met: item.met, since, subject: `${item.name} ${item.met}` };
  };
  const resource = (text: string): Draft => ({ ...quotePart(scene, site, text), subject: subjectOf(text) });
  return {
    reach: after.unreachable ? (before.unreachable ? "never" : "stops") : "continues",
    owes: compared((view) => view.owes, owed),
    credits: compared((view) => view.credits, resource),
    permissions: compared((view) => view.permissions, resource),
    facts: compared(
      (view) => view.facts,
      (text) => quotePart(scene, site, text),
    ),
  };
}

function changesFrom(before: readonly Draft[], after: readonly Draft[]): Entry[] {
  const unmatched = new Set(before);
  const take = (matches: (draft: Draft) => boolean): Draft | undefined => {
    const found = [...unmatched].find(matches);
    if (found) unmatched.delete(found);
    return found;
  };
  const same = after.map((draft) => take((old) => old.text === draft.text));
  const present = after.map(({ subject, ...entry }, index): Entry => {
    const kept = same[index];
    if (kept) return { ...entry, change: entry.met && !kept.met ? "met" : "kept" };
    const old = subject === undefined ? undefined : take((other) => other.subject === subject);
    return old ? { ...entry, change: "changed", was: old.text } : { ...entry, change: "gained" };
  });
  return [...[...unmatched].map(({ subject: _, ...entry }): Entry => ({ ...entry, change: "lost" })), ...present];
}
