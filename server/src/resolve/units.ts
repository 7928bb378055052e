// Makes units from checked items, and keeps each earlier unit that nothing has affected.

import type { Declaration, Statement } from "../syntax/tree";
import { isDeclaration } from "../syntax/walk";
import { LazyContext } from "./context";
import { components, reachable, sameElements } from "./graph";
import type { CheckedItem } from "./items";
import { ALL_DUTIES, ALL_INVARIANTS, ALL_MUTEXES, type Members } from "./members";
import type { DeclarationUnit, MainUnit, Settling, Unit } from "./program";
import type { Member } from "./scope";
import type { Writes } from "./settling";

/** A unit, and all that it was made from. */
export interface Made<Kind> extends Basis {
  readonly unit: Kind;
}

interface Basis {
  readonly items: readonly CheckedItem[];
  /** The members that its context needs though it names none of them. */
  readonly implied: readonly Member[];
  /** Of the procedures in its context. */
  readonly writes: Writes;
}

const EMPTY: ReadonlySet<never> = new Set();
const NO_WRITES: Writes = new Map();

/** For each procedure on a cycle of calls, the callees that lead back to it. */
export type Recursion = ReadonlyMap<string, ReadonlySet<string>>;

export function findRecursion(items: readonly CheckedItem[]): Recursion {
  const calls = new Map<string, readonly string[]>();
  const inline = new Set<string>();
  for (const { node, repeats, callees } of items) {
    if (node.kind !== "proc" || repeats || callees.length === 0) continue;
    calls.set(node.name.text, callees);
    if (node.inline) inline.add(node.name.text);
  }
  const recursion = new Map<string, ReadonlySet<string>>();
  for (const component of components(calls.keys(), (name) => calls.get(name) ?? [])) {
    const cycle = new Set(component);
    const leadBack = (name: string): string[] => calls.get(name)?.filter((callee) => cycle.has(callee)) ?? [];
    for (const name of component) {
      if (inline.has(name)) continue;
      const reached = reachable(leadBack(name), (callee) => (inline.has(callee) ? leadBack(callee) : []));
      if (reached.size > 0) recursion.set(name, new Set([...reached].filter((callee) => !inline.has(callee))));
    }
  }
  return recursion;
}

/** What is known of the whole file. */
export interface Overview {
  readonly members: Members;
  readonly recursion: Recursion;
  readonly settling: Settling;
  readonly writes: Writes;
}

export function declarationUnit(
  declaration: Declaration,
  item: CheckedItem,
  overview: Overview,
  old: Made<DeclarationUnit> | undefined,
): Made<DeclarationUnit> {
  const { recursion, settling } = overview;
  const basis = basisOf([item], item.opensInvariant ? [ALL_INVARIANTS] : [], overview);
  const recursive = (declaration.kind === "proc" && !item.repeats && recursion.get(declaration.name.text)) || EMPTY;
  if (old && isUnaffected(old, basis, settling) && sameSet(old.unit.context.recursive, recursive)) return old;
  const lacks = lacksAny(basis.implied);
  const unit: DeclarationUnit = {
    kind: "declaration",
    declaration,
    context: contextOf(declaration, basis, recursive, settling),
    health: item.health === "whole" && lacks ? (declaration.kind === "proc" ? "partial" : "broken") : item.health,
    faulty: item.faulty.length > 0 ? new Set(item.faulty) : EMPTY,
  };
  return { unit, ...basis };
}

export function mainUnit(items: readonly CheckedItem[], overview: Overview, old?: Made<MainUnit>): Made<MainUnit> {
  const basis = basisOf(items, [ALL_INVARIANTS, ALL_MUTEXES, ALL_DUTIES], overview);
  if (old && isUnaffected(old, basis, overview.settling)) return old;
  const statements: Statement[] = [];
  const faulty = new Set<Statement>();
  for (const item of items) {
    if (!isDeclaration(item.node)) statements.push(item.node);
    for (const statement of item.faulty) faulty.add(statement);
  }
  const health = faulty.size > 0 || lacksAny(basis.implied) ? "partial" : "whole";
  const context = contextOf(undefined, basis, EMPTY, overview.settling);
  return { unit: { kind: "main", statements, context, health, faulty }, ...basis };
}

function basisOf(items: readonly CheckedItem[], keys: readonly string[], overview: Overview): Basis {
  const writes = overview.writes.size > 0 ? writesSeenFrom(items, overview.writes) : NO_WRITES;
  const written = writes.size > 0 ? [...new Set([...writes.values()].flatMap((names) => [...names]))].sort() : [];
  return { items, writes, implied: [...keys, ...written].flatMap((key) => overview.members.get(key) ?? []) };
}

/** Those of the procedures that the items name, themselves or through inline bodies. */
function writesSeenFrom(items: readonly CheckedItem[], all: Writes): Writes {
  const isProcedure = (member: Member): boolean => member.declaration?.kind === "proc" && !member.tainted;
  const named = [...membersNamedIn(items)].filter(isProcedure);
  const writes = new Map<string, ReadonlySet<string>>();
  for (const { declaration } of reachable(named, (member) => member.needs.filter(isProcedure))) {
    const name = declaration?.kind === "proc" ? declaration.name.text : "";
    const written = all.get(name);
    if (written) writes.set(name, written);
  }
  return writes;
}

function isUnaffected(old: Made<Unit>, { items, implied, writes }: Basis, settling: Settling): boolean {
  if (!sameElements(old.items, items) || !sameElements(old.implied, implied)) return false;
  if (old.unit.context.settling !== settling || old.writes.size !== writes.size) return false;
  for (const [name, written] of writes) if (!sameSet(old.writes.get(name) ?? EMPTY, written)) return false;
  return true;
}

function membersNamedIn(items: readonly CheckedItem[]): Set<Member> {
  const members = new Set<Member>();
  for (const { meanings } of items)
    for (const meaning of meanings) if (meaning?.kind === "member") members.add(meaning);
  return members;
}

/** A function of its own, so that the closure holds on to nothing of an earlier version. */
function contextOf(
  own: Declaration | undefined,
  { items, implied, writes }: Basis,
  recursive: ReadonlySet<string>,
  settling: Settling,
): LazyContext {
  return new LazyContext(own, () => new Set([...implied, ...membersNamedIn(items)]), recursive, settling, writes);
}

/** While an invariant or a mutex is half typed, the code that does not depend on it keeps its hovers and errors. */
function lacksAny(implied: readonly Member[]): boolean {
  return implied.some((member) => member.tainted);
}

function sameSet(left: ReadonlySet<string>, right: ReadonlySet<string>): boolean {
  return left === right || sameElements([...left], [...right]);
}
