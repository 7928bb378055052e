// A unit's context is all that its roots lead to. It is listed only when asked for, and what the invariants bring
// along is listed once for all units: else a file whose units all share much would take quadratic time to open.

import type { Declaration, InvariantDeclaration, NamedDeclaration } from "../syntax/tree";
import { reachable } from "./graph";
import type { Context, Settling } from "./program";
import type { Member } from "./scope";
import { isNamed } from "./scope";
import type { Writes } from "./settling";

type Listing = Pick<Context, "globals" | "invariants">;

const NOTHING: ReadonlySet<never> = new Set();

export class LazyContext implements Context {
  private listing: Listing | undefined;

  /** Members with an error are left out. All that names one is faulty, so the checker never meets ill-formed text. */
  constructor(
    private readonly own: Declaration | undefined,
    private readonly roots: () => Iterable<Member>,
    readonly recursive: ReadonlySet<string>,
    readonly settling: Settling,
    private readonly writes: Writes,
  ) {}

  writtenBy(procedure: string): ReadonlySet<string> {
    return this.writes.get(procedure) ?? NOTHING;
  }

  get globals(): ReadonlyMap<string, NamedDeclaration> {
    return this.list().globals;
  }

  get invariants(): readonly InvariantDeclaration[] {
    return this.list().invariants;
  }

  private list(): Listing {
    this.listing ??= listFrom(this.roots(), this.own);
    return this.listing;
  }
}

interface Common extends Listing {
  readonly members: ReadonlySet<Member>;
}

const commonParts = new WeakMap<Member, Common>();

function commonPart(allInvariants: Member): Common {
  let common = commonParts.get(allInvariants);
  if (!common) {
    const members = reachable([allInvariants], (member) => member.needs);
    const invariants = allInvariants.needs.flatMap(({ declaration }) =>
      declaration?.kind === "invariant" ? declaration : [],
    );
    common = { members, invariants, globals: globalsAmong(members) };
    commonParts.set(allInvariants, common);
  }
  return common;
}

function listFrom(roots: Iterable<Member>, own: Declaration | undefined): Listing {
  const sound = [...roots].filter((member) => !member.tainted);
  let common: Common | undefined;
  const members = reachable(sound, (member) => {
    const allInvariants = gathersInvariants(member) ? member : member.needs.find(gathersInvariants);
    if (allInvariants) common ??= commonPart(allInvariants);
    return common?.members.has(member) ? [] : member.needs;
  });
  const globals = globalsAmong([...members].filter((member) => !common?.members.has(member)));
  if (own?.kind === "proc") globals.set(own.name.text, own);
  if (!common) return { globals, invariants: [] };
  return { globals: new Union(common.globals, globals), invariants: common.invariants };
}

function gathersInvariants({ declaration, needs }: Member): boolean {
  return !declaration && needs[0]?.declaration?.kind === "invariant";
}

function globalsAmong(members: Iterable<Member>): Map<string, NamedDeclaration> {
  const globals = new Map<string, NamedDeclaration>();
  for (const member of members) if (isNamed(member)) globals.set(member.declaration.name.text, member.declaration);
  return globals;
}

/** Two maps with no key in common, seen as one. */
class Union<Key, Value> implements ReadonlyMap<Key, Value> {
  constructor(
    private readonly first: ReadonlyMap<Key, Value>,
    private readonly second: ReadonlyMap<Key, Value>,
  ) {}

  get size(): number {
    return this.first.size + this.second.size;
  }

  get(key: Key): Value | undefined {
    return this.second.get(key) ?? this.first.get(key);
  }

  has(key: Key): boolean {
    return this.second.has(key) || this.first.has(key);
  }

  forEach(visitor: (value: Value, key: Key, map: ReadonlyMap<Key, Value>) => void): void {
    for (const [key, value] of this) visitor(value, key, this);
  }

  entries(): MapIterator<[Key, Value]> {
    return [...this.first, ...this.second].values();
  }

  keys(): MapIterator<Key> {
    return [...this.first.keys(), ...this.second.keys()].values();
  }

  values(): MapIterator<Value> {
    return [...this.first.values(), ...this.second.values()].values();
  }

  [Symbol.iterator](): MapIterator<[Key, Value]> {
    return this.entries();
  }
}
