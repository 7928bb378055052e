// The check of one top-level item. Its result holds for as long as each name in the item means the same.

import type { Declaration, Name, Statement } from "../syntax/tree";
import { isDeclaration, isNamedDeclaration } from "../syntax/walk";
import { checkDeclaration } from "./declarations";
import { assignedIn, calleesIn, mentionsOf, opensInvariant } from "./meaning";
import { declaredAt, describe, type Finding, type Meaning, Scope, type Variable } from "./scope";
import { checkStatement } from "./statements";

export type Lookup = (name: string) => Meaning | undefined;

export interface CheckedItem {
  readonly node: Declaration | Statement;
  readonly mentions: readonly string[];
  /** What each mention meant outside the item. */
  readonly meanings: readonly (Meaning | undefined)[];
  /** An earlier declaration has its name. */
  readonly repeats: boolean;
  readonly findings: readonly Finding[];
  readonly faulty: readonly Statement[];
  readonly health: "whole" | "partial" | "broken";
  /** The locals that it leaves to the rest of the main thread. */
  readonly declares: readonly Variable[];
  readonly callees: readonly string[];
  /** The variables that settle and that a procedure's own text writes. */
  readonly writes: readonly string[];
  readonly opensInvariant: boolean;
  /** The size of the inline bodies that its calls bring in, and of those before it in the main thread. */
  readonly expanded: number;
  readonly expandedBefore: number;
}

const NONE: readonly never[] = [];

export function checkItem(
  node: Declaration | Statement,
  lookup: Lookup,
  repeats: boolean,
  expandedBefore = 0,
): CheckedItem {
  const scope = new Scope(lookup);
  scope.expanded = expandedBefore;
  if (isDeclaration(node)) checkOwnName(scope, node, repeats);
  checkNode(scope, node);
  const mentions = mentionsOf(node);
  return {
    node,
    mentions,
    meanings: mentions.map((name) => lookup(name)),
    repeats,
    findings: scope.findings.length > 0 ? scope.findings : NONE,
    faulty: scope.faulty.size > 0 ? [...scope.faulty] : NONE,
    health: scope.broken ? "broken" : scope.faulty.size > 0 ? "partial" : "whole",
    declares: isDeclaration(node) ? NONE : scope.remaining,
    expanded: scope.expanded - expandedBefore,
    expandedBefore,
    ...effectsOf(node, lookup),
  };
}

/** Checks an item once more, to learn what each of its names stands for. Few items are ever asked. */
export function meaningsIn(node: Declaration | Statement, lookup: Lookup): Map<Name, Meaning> {
  const meanings = new Map<Name, Meaning>();
  checkNode(new Scope(lookup, (name, meaning) => meanings.set(name, meaning)), node);
  return meanings;
}

export function stillHolds({ mentions, meanings, findings }: CheckedItem, lookup: Lookup): boolean {
  for (let index = 0; index < mentions.length; index++) {
    const then = meanings[index];
    const now = lookup(mentions[index] ?? "");
    // A finding may point at the very declaration, but all else is blind to which of two like variables it sees.
    if (then !== now && !(findings.length === 0 && areAlike(then, now))) return false;
  }
  return true;
}

function areAlike(left: Meaning | undefined, right: Meaning | undefined): boolean {
  if (left?.kind !== "variable" || right?.kind !== "variable") return false;
  return (
    left.tainted === right.tainted && left.local.type === right.local.type && left.local.ghost === right.local.ghost
  );
}

function checkNode(scope: Scope, node: Declaration | Statement): void {
  if (isDeclaration(node)) checkDeclaration(scope, node);
  else checkStatement(scope, node, { home: "main" });
}

function checkOwnName(scope: Scope, declaration: Declaration, repeats: boolean): void {
  if (!isNamedDeclaration(declaration)) return;
  const { name } = declaration;
  const member = scope.peek(name.text);
  if (member?.kind !== "member") return;
  if (member.tainted) scope.fault();
  if (repeats) {
    const message = `\`${name.text}\` is already ${describe(member)}. All declarations share one namespace, so choose another name.`;
    scope.report("duplicate-name", name, message, declaredAt(member));
  } else if (member.circle && declaration.kind === "proc") {
    const message = `This leads back to \`${name.text}\` through inline procedures alone, so checking it at each call would never end. Give one of them a contract with \`decreases\`, in place of \`inline\`.`;
    scope.report("misplaced-statement", member.circle, message);
  } else if (member.circle) {
    const way = member.circle.text === name.text ? "" : `, by way of \`${member.circle.text}\``;
    const message = `\`${name.text}\` is defined through itself${way}. To state a condition on it, write \`const ${name.text}: int where …\`.`;
    const related = [{ at: member.circle, message: `This leads back to \`${name.text}\`.` }];
    scope.report("type-error", name, message, { related });
  }
}

function effectsOf(
  node: Declaration | Statement,
  lookup: Lookup,
): Pick<CheckedItem, "callees" | "writes" | "opensInvariant"> {
  if (node.kind !== "proc") return { callees: NONE, writes: NONE, opensInvariant: node.kind === "invariant" };
  const writes = [...assignedIn(node.body, { has: (name) => lookup(name) !== undefined })].filter((name) => {
    const meaning = lookup(name);
    return meaning?.kind === "member" && meaning.settles;
  });
  return { callees: calleesIn(node.body), writes, opensInvariant: opensInvariant(node.body) };
}
