// The variables that settle, their order, and the procedures that can write them.

import type { Declaration, Name, NamedDeclaration } from "../syntax/tree";
import { components } from "./graph";
import type { CheckedItem } from "./items";
import { mentionsOf } from "./meaning";
import type { Settling } from "./program";

type Globals = ReadonlyMap<string, NamedDeclaration>;

/** Where each shared variable is first listed, in the order of the file. */
export function listedIn(all: readonly Declaration[], globals: Globals): Map<string, Name> {
  const listed = new Map<string, Name>();
  for (const declaration of all) {
    if (declaration.kind !== "settles") continue;
    for (const name of declaration.variables) {
      if (globals.get(name.text)?.kind === "shared" && !listed.has(name.text)) listed.set(name.text, name);
    }
  }
  return listed;
}

/** The very same object as before, if the order is unchanged. */
export function findSettling(listed: ReadonlyMap<string, Name>, globals: Globals, before?: Settling): Settling {
  const settling = new Map([...listed.keys()].map((name, place) => [name, place]));
  const read: string[] = [];
  for (const declaration of globals.values()) {
    if (declaration.kind !== "duty") continue;
    for (const name of mentionsOf(declaration)) if (globals.get(name)?.kind === "shared") read.push(name);
  }
  for (const name of read.sort()) if (!settling.has(name)) settling.set(name, listed.size);
  const same = before?.size === settling.size && [...settling].every(([name, place]) => before.get(name) === place);
  return same ? before : settling;
}

/** By procedure, the variables that settle and that it, or anything that it calls or forks, writes. Each is sorted. */
export type Writes = ReadonlyMap<string, ReadonlySet<string>>;

export function findWrites(items: readonly CheckedItem[]): Writes {
  const writes = new Map<string, ReadonlySet<string>>();
  if (items.every((item) => item.writes.length === 0)) return writes;
  const procedures = new Map<string, CheckedItem>();
  for (const item of items) if (item.node.kind === "proc" && !item.repeats) procedures.set(item.node.name.text, item);
  const calleesOf = (name: string): readonly string[] => procedures.get(name)?.callees ?? [];
  for (const component of components(procedures.keys(), calleesOf)) {
    const written = new Set(component.flatMap((name) => procedures.get(name)?.writes ?? []));
    for (const callee of component.flatMap(calleesOf)) for (const name of writes.get(callee) ?? []) written.add(name);
    const sorted = new Set([...written].sort());
    if (sorted.size > 0) for (const name of component) writes.set(name, sorted);
  }
  return writes;
}
