// The assertions through which resources pass: a child's outline step, a contract, a loop's invariant.

import { joinParts } from "../../edit/assertions";
import type { Draft } from "../../edit/draft";
import type { Program } from "../../resolve/program";
import { print } from "../../syntax/print";
import type { AssertionClause, For, Fork, Loop, Part, Procedure } from "../../syntax/tree";
import { clauseParts, handoverOf, partsOf } from "../../syntax/walk";
import { obsText } from "../exits/counts";
import { nodesIn } from "../footprint";

export interface Slot {
  readonly parts: readonly Part[];
  /** What a new `obs` must list to mean no less than having none. */
  readonly impliedItems: readonly string[];
  write(draft: Draft, parts: readonly string[]): void;
}

export function handoverSlot(fork: Fork): Slot {
  const handover = handoverOf(fork);
  return {
    parts: handover ? partsOf(handover.assertion) : [],
    impliedItems: [],
    write(draft, parts): void {
      const owesNothing = parts.includes("credit") && !parts.some((part) => part.startsWith("obs("));
      if (handover) for (const part of parts) draft.addPart(handover.assertion, part);
      else draft.setHandover(fork, joinParts(owesNothing ? ["obs(0)", ...parts] : parts));
    },
  };
}

export function contractSlot(program: Program, procedure: Procedure, kind: "requires" | "ensures"): Slot {
  const required = clauseParts(procedure.clauses, "requires").filter((part) => part.kind === "obs");
  const keepsRest = kind === "ensures" || isCalled(program, procedure) || nodesIn([procedure], "rest").length > 0;
  const hasRest = required.length === 0 ? keepsRest : nodesIn(required, "rest").length > 0;
  return { ...clauseSlot(procedure, kind), impliedItems: hasRest ? ["rest"] : [] };
}

export function clauseSlot(owner: Procedure | Loop | For, kind: AssertionClause["kind"]): Slot {
  return {
    parts: clauseParts(owner.clauses, kind),
    impliedItems: [],
    write(draft, parts): void {
      for (const part of parts) draft.addClausePart(owner, kind, part);
    },
  };
}

/** Rather than only forked. */
export function isCalled(program: Program, { name }: Procedure): boolean {
  const count = (calls: readonly { readonly text: string }[]): number =>
    calls.filter((it) => it.text === name.text).length;
  const { nodes } = program.file;
  const [all, forked] = [nodesIn(nodes, "call"), nodesIn(nodes, "forkCall").map(({ call }) => call)];
  return count(all.map(({ callee }) => callee)) > count(forked.map(({ callee }) => callee));
}

/** Each part joins one of its kind that is already there, as an assertion has only one `obs`. */
export function addTo(draft: Draft, slot: Slot, parts: readonly string[]): void {
  const fresh = parts.flatMap((part) => {
    const [, word = part, inside = ""] = /^(obs|credit|own)\((.*)\)$/.exec(part) ?? [];
    const twin = slot.parts.find((old) => isTwin(old, word, inside));
    if (!twin) return word === "obs" ? obsText(joinedItems(slot.impliedItems, inside)) : part;
    if (twin.kind === "obs") draft.replace(twin, obsText(joinedItems(twin.items.map(print), inside)));
    else if (twin.kind === "signalCredit") draft.extend(twin.signals.at(-1) ?? twin, `, ${inside}`);
    else if (twin.kind !== "exitCredits") draft.replace(twin, part);
    else draft.replace(twin, `credits(${sum(twin.count ? print(twin.count) : "1", "1")})`);
    return [];
  });
  if (fresh.length > 0) slot.write(draft, fresh);
}

function isTwin(old: Part, word: string, inside: string): boolean {
  if (old.kind === "own")
    return word === "own" && print({ ...old, amount: undefined }) === `own(${inside.split(",")[0]})`;
  if (old.kind === "restAbove") return word.startsWith("rest above");
  if (word === "credit") return old.kind === (inside === "" ? "exitCredits" : "signalCredit");
  return old.kind === "obs" && word === "obs";
}

function joinedItems(items: readonly string[], item: string): readonly string[] {
  const kept = items.filter((old) => old !== "0");
  const count = /^\d+$/.test(item) ? kept.findIndex((old) => /^\d+$/.test(old)) : -1;
  return count < 0 ? [...kept, item] : kept.with(count, sum(kept[count] ?? "0", item));
}

function sum(a: string, b: string): string {
  return /^\d+$/.test(a) ? String(BigInt(a) + BigInt(b)) : `${a} + ${b}`;
}
