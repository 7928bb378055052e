// Makes units from checked items, and keeps each earlier unit that nothing has affected.

import type { Declaration, Statement } from "../syntax/tree";
import { isDeclaration } from "../syntax/walk";
import { LazyContext } from "./context";
import { components, sameElements } from "./graph";
import type { CheckedItem } from "./items";
import { ALL_INVARIANTS, ALL_MUTEXES, type Members } from "./members";
import type { DeclarationUnit, MainUnit } from "./program";
import type { Member } from "./scope";

/** A unit, and all that it was made from. */
export interface Made<Kind> {
  readonly unit: Kind;
  readonly items: readonly CheckedItem[];
  /** The members that its context needs though it names none of them. */
  readonly implied: readonly Member[];
}

const EMPTY: ReadonlySet<never> = new Set();

/** For each procedure on a cycle of calls, the callees that lead back to it. */
export type Recursion = ReadonlyMap<string, ReadonlySet<string>>;

export function findRecursion(items: readonly CheckedItem[]): Recursion {
  const calls = new Map<string, readonly string[]>();
  for (const { node, repeats, callees } of items) {
    if (node.kind === "proc" && !repeats && callees.length > 0) calls.set(node.name.text, callees);
  }
  const recursion = new Map<string, ReadonlySet<string>>();
  for (const component of components(calls.keys(), (name) => calls.get(name) ?? [])) {
    const cycle = new Set(component);
    for (const name of component) {
      const leadBack = calls.get(name)?.filter((callee) => cycle.has(callee)) ?? [];
      if (leadBack.length > 0) recursion.set(name, new Set(leadBack));
    }
  }
  return recursion;
}

export function declarationUnit(
  declaration: Declaration,
  item: CheckedItem,
  members: Members,
  recursion: Recursion,
  old: Made<DeclarationUnit> | undefined,
): Made<DeclarationUnit> {
  const implied = item.opensInvariant ? membersAt(members, [ALL_INVARIANTS]) : [];
  const recursive = (declaration.kind === "proc" && !item.repeats && recursion.get(declaration.name.text)) || EMPTY;
  if (old?.items[0] === item && sameElements(old.implied, implied) && sameSet(old.unit.context.recursive, recursive)) {
    return old;
  }
  const items = [item];
  const unit: DeclarationUnit = {
    kind: "declaration",
    declaration,
    context: contextOf(declaration, items, implied, recursive),
    health:
      item.health === "whole" && lacksAny(implied) ? (declaration.kind === "proc" ? "partial" : "broken") : item.health,
    faulty: item.faulty.length > 0 ? new Set(item.faulty) : EMPTY,
  };
  return { unit, items, implied };
}

export function mainUnit(items: readonly CheckedItem[], members: Members, old?: Made<MainUnit>): Made<MainUnit> {
  const implied = membersAt(members, [ALL_INVARIANTS, ALL_MUTEXES]);
  if (old && sameElements(old.items, items) && sameElements(old.implied, implied)) return old;
  const statements: Statement[] = [];
  const faulty = new Set<Statement>();
  for (const item of items) {
    if (!isDeclaration(item.node)) statements.push(item.node);
    for (const statement of item.faulty) faulty.add(statement);
  }
  const health = faulty.size > 0 || lacksAny(implied) ? "partial" : "whole";
  const context = contextOf(undefined, items, implied, EMPTY);
  return { unit: { kind: "main", statements, context, health, faulty }, items, implied };
}

/** A function of its own, so that the closure holds on to nothing of an earlier version. */
function contextOf(
  own: Declaration | undefined,
  items: readonly CheckedItem[],
  implied: readonly Member[],
  recursive: ReadonlySet<string>,
): LazyContext {
  const roots = (): Set<Member> => {
    const members = new Set(implied);
    for (const { meanings } of items)
      for (const meaning of meanings) if (meaning?.kind === "member") members.add(meaning);
    return members;
  };
  return new LazyContext(own, roots, recursive);
}

/** While an invariant or a mutex is half typed, the code that does not depend on it keeps its hovers and errors. */
function lacksAny(implied: readonly Member[]): boolean {
  return implied.some((member) => member.tainted);
}

function membersAt(members: Members, keys: readonly string[]): Member[] {
  return keys.flatMap((key) => members.get(key) ?? []);
}

function sameSet(left: ReadonlySet<string>, right: ReadonlySet<string>): boolean {
  return left === right || sameElements([...left], [...right]);
}
