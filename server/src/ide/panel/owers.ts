// Which threads a waiter depends on. One that makes an obligation only to hand it on is not among them.

import type { Awaitable, LazyState } from "../../explain/views";
import type { Thread, TreeEvent } from "./fork-tree";

/** By the name of the signal, duty or mutex, or `exit`. Indexes are not told apart. */
export function owersIn(events: readonly TreeEvent[]): ReadonlyMap<string, ReadonlySet<Thread>> {
  const owers = new Map<string, Set<Thread>>();
  const holdings = new Map<Thread, Set<string>>();
  for (const { kind, thread, step, state } of events) {
    const held = holdings.get(thread) ?? new Set<string>();
    holdings.set(thread, held);
    if (kind !== "end" && step?.before.view().unreachable) continue;
    if (kind === "duty" || kind === "wait") for (const name of namesOwed(step?.before)) held.add(name);
    // What a thread owes while it waits, exits or ends, it has kept for itself.
    if (kind === "wait" || kind === "exit" || kind === "end") {
      for (const name of held) owers.set(name, (owers.get(name) ?? new Set<Thread>()).add(thread));
    }
    // A call's own `state` is that after it, which its `return` brings in turn.
    if (kind === "call" || kind === "end") continue;
    const owed = namesOwed(state);
    if (kind === "keep" || step?.statement.kind === "cancel") {
      for (const name of namesOwed(step?.before)) if (!owed.includes(name)) held.delete(name);
    }
    for (const name of owed) held.add(name);
    // What is left of a duty after a fork may be for the next one. If not, a later step shows it again.
    const given = kind === "keep" ? (step?.inner?.view().owes ?? []) : [];
    for (const item of given) if (item.kind === "duty") held.delete(item.name);
  }
  return owers;
}

function namesOwed(state: LazyState | undefined): Awaitable["name"][] {
  return state?.view().owes.flatMap((item) => (item.met ? [] : item.name)) ?? [];
}
