// The declarations as a graph, with an edge to all that a context must hold along with each.
// A later version keeps a member exactly if nothing that it leads to has changed. So a member's identity stands for
// all that it depends on, and it keeps alive nothing else.

import type { Declaration, Name, NamedDeclaration, Procedure } from "../syntax/tree";
import { isNamedDeclaration, visit } from "../syntax/walk";
import { CONSTANT_VALUE, checkDeclaration, checkHeading } from "./declarations";
import { expansionOf } from "./expansion";
import { scalarOrUnknown, typeOf } from "./expressions";
import { append, components, reachable, reversed, sameElements } from "./graph";
import { mentionsOf, namesIn, opensInvariant } from "./meaning";
import type { Settling } from "./program";
import type { Member } from "./scope";
import { Scope } from "./scope";
import { findSettling, listedIn } from "./settling";

/** A name, one of the three below, or the declaration of an invariant. */
type Key = string | Declaration;
export const ALL_INVARIANTS = "all invariants";
export const ALL_MUTEXES = "all mutexes";
export const ALL_DUTIES = "all duties";

interface Plan extends Pick<Member, "settles" | "listedAt"> {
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
  readonly listed: ReadonlyMap<string, Name>;
  readonly settling: Settling;
}

export function gather(all: readonly Declaration[], previous: Declarations | undefined): Declarations {
  const globals = new Map<string, NamedDeclaration>();
  const repeated = new Set<string>();
  for (const declaration of all) {
    if (!isNamedDeclaration(declaration)) continue;
    if (globals.has(declaration.name.text)) repeated.add(declaration.name.text);
    else globals.set(declaration.name.text, declaration);
  }
  const listed = listedIn(all, globals);
  return { all, globals, repeated, listed, settling: findSettling(listed, globals, previous?.settling) };
}

/** Whether an earlier declaration may stand in for a later one, in the eyes of all others. */
export function standsFor(old: Declaration | undefined, now: Declaration | undefined, among: Declarations): boolean {
  if (old === now) return true;
  // With a repeated name, the old one might still be in the file, as the copy that does not count.
  if (old?.kind !== "proc" || now?.kind !== "proc" || now.inline || among.repeated.has(now.name.text)) return false;
  return old.item.text.slice(old.from, old.body.from) === now.item.text.slice(now.from, now.body.from);
}

export function buildMembers(declarations: Declarations, previous: Members | undefined): Members {
  const plans = planMembers(declarations, previous);
  const changed = [...plans].flatMap(([key, plan]) => {
    const old = previous?.get(key);
    const same = old && old.mentions === plan.mentions && sameElements(old.neededKeys, plan.neededKeys);
    return same && old.settles === plan.settles && old.listedAt === plan.listedAt ? [] : [key];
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
  measureInlines(renewed, members);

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
      old && standsFor(old.declaration, declaration, declarations) ? old.mentions : visibleMentions(declaration);
    const variable = declaration?.kind === "shared" ? declaration.name.text : "";
    const [settles, listedAt] = [declarations.settling.has(variable), declarations.listed.get(variable)];
    const planned = { declaration, mentions, neededKeys: [], settles, listedAt };
    plans.set(key, planned);
    return planned;
  };
  const invariants = plan(ALL_INVARIANTS, undefined);
  const mutexes = plan(ALL_MUTEXES, undefined);
  const duties = plan(ALL_DUTIES, undefined);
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
    const opens = isInline(declaration) && opensInvariant(declaration.body);
    if (kind === "shared" || kind === "token" || opens) neededKeys.push(ALL_INVARIANTS);
    if (kind === "mutex") mutexes.neededKeys.push(key);
    if (kind === "duty") duties.neededKeys.push(key);
    for (const name of mentions) {
      const named = plans.get(name);
      if (!named || name === key) continue;
      neededKeys.push(name);
      if ((declaration?.kind === "signal" || declaration?.kind === "duty") && named.declaration?.kind === "shared") {
        append(watchers, named, declaration.name.text);
      }
    }
  }
  // Sorted, so that moving a declaration changes nothing.
  mutexes.neededKeys.sort();
  duties.neededKeys.sort();
  for (const [variable, names] of watchers) for (const name of names.sort()) variable.neededKeys.push(name);
  return plans;
}

export function isInline(declaration: Declaration | undefined): declaration is Procedure & { inline: true } {
  return declaration?.kind === "proc" && declaration.inline;
}

/** Others see the body of a procedure only if it is inline. */
function visibleMentions(declaration: Declaration | undefined): string[] {
  const hidden = declaration?.kind === "proc" && !declaration.inline ? declaration.body : undefined;
  return declaration ? mentionsOf(declaration, hidden) : [];
}

function newMember({ declaration, mentions, neededKeys, settles, listedAt }: Plan): Built {
  const type = declaration?.kind === "shared" ? declaration.type.type : undefined;
  return {
    kind: "member",
    declaration,
    mentions,
    neededKeys,
    settles,
    listedAt,
    needs: [],
    type,
    circle: undefined,
    expansion: undefined,
    tainted: false,
  };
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

/** Measures each new inline procedure, after those that it calls, and finds the circles among them. */
function measureInlines(renewed: readonly Built[], members: Members): void {
  const inlines = new Map<string, Built>();
  const calls = new Map<Built, Name[]>();
  for (const member of renewed) {
    if (!isInline(member.declaration)) continue;
    const callees: Name[] = [];
    visit(member.declaration.body, (node) => node.kind !== "call" || callees.push(node.callee));
    inlines.set(member.declaration.name.text, member);
    calls.set(member, callees);
  }
  const inlinesCalled = (member: Built): Built[] =>
    calls.get(member)?.flatMap(({ text }) => inlines.get(text) ?? []) ?? [];
  for (const component of components(inlines.values(), inlinesCalled)) {
    const circle = new Set<Built | undefined>(component);
    for (const member of component) {
      member.circle = calls.get(member)?.find(({ text }) => circle.has(inlines.get(text)));
      if (member.circle || !isInline(member.declaration)) continue;
      member.expansion = expansionOf(member.declaration.body, (name) => members.get(name)?.expansion);
    }
  }
}

function hasError({ declaration, circle }: Member, members: Members): boolean {
  if (!declaration) return false;
  if (circle) return true;
  const scope = scopeOver(members);
  (isInline(declaration) ? checkDeclaration : checkHeading)(scope, declaration);
  return scope.broken || scope.faulty.size > 0;
}

function scopeOver(members: Members): Scope {
  return new Scope((name) => members.get(name));
}
