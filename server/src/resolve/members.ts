// The declarations as a graph, with an edge to all that a context must hold along with each.
// A later version keeps a member exactly if nothing that it leads to has changed. So a member's identity stands for
// all that it depends on, and it keeps alive nothing else.

import type { Declaration, Name, NamedDeclaration } from "../syntax/tree";
import { CONSTANT_VALUE, checkHeading } from "./declarations";
import { typeOf } from "./expressions";
import { append, components, reachable, reversed, sameElements } from "./graph";
import { mentionsOf, namesIn } from "./meaning";
import type { Member } from "./scope";
import { Scope } from "./scope";
import { scalarOrUnknown } from "./statements";

/** A name, one of the two below, or the declaration of an invariant. */
type Key = string | Declaration;
export const ALL_INVARIANTS = "all invariants";
export const ALL_MUTEXES = "all mutexes";

interface Plan {
  readonly declaration: Declaration | undefined;
  readonly mentions: readonly string[];
  readonly neededKeys: Key[];
}

type Built = Plan & { -readonly [Field in keyof Member]: Member[Field] };

export type Members = ReadonlyMap<Key, Member & Plan>;

export interface Declarations {
  readonly all: readonly Declaration[];
  /** The first of each name. */
  readonly globals: ReadonlyMap<string, NamedDeclaration>;
  /** The names that several declarations have. */
  readonly repeated: ReadonlySet<string>;
}

export function gather(all: readonly Declaration[]): Declarations {
  const globals = new Map<string, NamedDeclaration>();
  const repeated = new Set<string>();
  for (const declaration of all) {
    if (declaration.kind === "invariant" || declaration.kind === "brokenDeclaration") continue;
    if (globals.has(declaration.name.text)) repeated.add(declaration.name.text);
    else globals.set(declaration.name.text, declaration);
  }
  return { all, globals, repeated };
}

/** Whether an earlier declaration may stand in for a later one, in the eyes of all others. */
export function standsFor(old: Declaration | undefined, now: Declaration | undefined, among: Declarations): boolean {
  if (old === now) return true;
  // With a repeated name, the old one might still be in the file, as the copy that does not count.
  if (old?.kind !== "proc" || now?.kind !== "proc" || among.repeated.has(now.name.text)) return false;
  return old.item.text.slice(old.from, old.body.from) === now.item.text.slice(now.from, now.body.from);
}

export function buildMembers(declarations: Declarations, previous: Members | undefined): Members {
  const plans = planMembers(declarations, previous);
  const changed = [...plans].flatMap(([key, plan]) => {
    const old = previous?.get(key);
    const same = old && old.mentions === plan.mentions && sameElements(old.neededKeys, plan.neededKeys);
    return same ? [] : [key];
  });
  const dependents = reversed(plans.keys(), (key) => plans.get(key)?.neededKeys ?? []);
  const affected = reachable(changed, dependents);

  const members = new Map<Key, Member & Plan>();
  const renewed: Built[] = [];
  for (const [key, plan] of plans) {
    const kept = affected.has(key) ? undefined : previous?.get(key);
    const member = kept ?? newMember(plan);
    if (!kept) renewed.push(member);
    members.set(key, member);
  }
  for (const member of renewed) member.needs = member.neededKeys.flatMap((key) => members.get(key) ?? []);
  inferConstants(renewed, members);

  const faulty = renewed.filter((member) => hasError(member, members) || member.needs.some((needed) => needed.tainted));
  const users = reversed<Built>(renewed, (member) => member.needs as Built[]);
  for (const member of reachable(faulty, users)) member.tainted = true;
  return members;
}

function planMembers(declarations: Declarations, previous: Members | undefined): Map<Key, Plan> {
  const plans = new Map<Key, Plan>();
  const plan = (key: Key, declaration: Declaration | undefined): Plan => {
    const old = previous?.get(key);
    // The same list of mentions is the sign of an unchanged declaration.
    const mentions =
      old && standsFor(old.declaration, declaration, declarations) ? old.mentions : headingMentions(declaration);
    const planned = { declaration, mentions, neededKeys: [] };
    plans.set(key, planned);
    return planned;
  };
  const invariants = plan(ALL_INVARIANTS, undefined);
  const mutexes = plan(ALL_MUTEXES, undefined);
  for (const [name, declaration] of declarations.globals) plan(name, declaration);
  for (const declaration of declarations.all) {
    const broken = declaration.kind === "brokenDeclaration" ? declaration : undefined;
    if ((broken?.keyword ?? declaration.kind) === "invariant") {
      plan(declaration, declaration);
      invariants.neededKeys.push(declaration);
    } else if (broken?.name && !plans.has(broken.name.text)) {
      plan(broken.name.text, broken);
    }
  }

  const watchers = new Map<Plan, string[]>();
  for (const [key, { declaration, mentions, neededKeys }] of plans) {
    const kind = declaration?.kind === "brokenDeclaration" ? declaration.keyword : declaration?.kind;
    if (kind === "shared" || kind === "token") neededKeys.push(ALL_INVARIANTS);
    if (kind === "mutex") mutexes.neededKeys.push(key);
    for (const name of mentions) {
      const named = plans.get(name);
      if (!named || name === key) continue;
      neededKeys.push(name);
      if (declaration?.kind === "signal" && named.declaration?.kind === "shared") {
        append(watchers, named, declaration.name.text);
      }
    }
  }
  // Sorted, so that moving a declaration changes nothing.
  mutexes.neededKeys.sort();
  for (const [variable, signals] of watchers) for (const signal of signals.sort()) variable.neededKeys.push(signal);
  return plans;
}

function headingMentions(declaration: Declaration | undefined): string[] {
  return declaration ? mentionsOf(declaration, declaration.kind === "proc" ? declaration.body : undefined) : [];
}

function newMember({ declaration, mentions, neededKeys }: Plan): Built {
  const type = declaration?.kind === "shared" ? declaration.type.type : undefined;
  return { kind: "member", declaration, mentions, neededKeys, needs: [], type, circle: undefined, tainted: false };
}

/** Gives each new constant its type, after those that its value reads, and finds the circles among them. */
function inferConstants(renewed: readonly Built[], members: Members): void {
  const constants = new Map<string, Built>();
  for (const member of renewed) {
    if (member.declaration?.kind === "const") constants.set(member.declaration.name.text, member);
  }
  const namesRead = ({ declaration }: Built): Name[] =>
    declaration?.kind === "const" && declaration.value ? namesIn(declaration.value) : [];
  const constantsRead = (member: Built): Built[] => namesRead(member).flatMap(({ text }) => constants.get(text) ?? []);
  for (const component of components(constants.values(), constantsRead)) {
    const circle = new Set<Built | undefined>(component);
    for (const member of component) {
      if (member.declaration?.kind !== "const") continue;
      const { type, value } = member.declaration;
      member.circle = namesRead(member).find(({ text }) => circle.has(constants.get(text)));
      if (type) member.type = scalarOrUnknown(type);
      else if (value && !member.circle) member.type = typeOf(scopeOver(members), value, CONSTANT_VALUE);
    }
  }
}

function hasError({ declaration, circle }: Member, members: Members): boolean {
  if (!declaration) return false;
  if (circle) return true;
  const scope = scopeOver(members);
  checkHeading(scope, declaration);
  return scope.broken;
}

function scopeOver(members: Members): Scope {
  return new Scope((name) => members.get(name));
}
