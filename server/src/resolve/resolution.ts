// Resolves one version of a file. Whatever it takes over from the version before is first shown to be unaffected.

import type { SourceFile } from "../syntax/source-file";
import type { Declaration, Statement } from "../syntax/tree";
import { isDeclaration, isNamedDeclaration } from "../syntax/walk";
import { MAX_EXPANSION } from "./expansion";
import { sameElements } from "./graph";
import { type CheckedItem, checkItem, type Lookup, stillHolds } from "./items";
import { buildMembers, type Declarations, gather, standsFor } from "./members";
import type { DeclarationUnit, MainUnit } from "./program";
import type { Variable } from "./scope";
import { findWrites } from "./settling";
import { declarationUnit, findRecursion, type Made, mainUnit, type Overview } from "./units";

export interface Resolution extends Overview {
  readonly declarations: Declarations;
  /** One for each of `declarations.all`. */
  readonly declared: readonly Made<DeclarationUnit>[];
  readonly main: Made<MainUnit>;
}

export function resolveFile(file: SourceFile, previous: Resolution | undefined): Resolution {
  const all: Declaration[] = [];
  const statements: Statement[] = [];
  for (const node of file.nodes) {
    if (isDeclaration(node)) all.push(node);
    else statements.push(node);
  }
  const unchanged = previous && sameElements(previous.declarations.all, all);
  const resolved = unchanged ? previous : resolveDeclarations(gather(all, previous?.declarations), previous);
  return { ...resolved, main: resolveMain(statements, resolved, previous) };
}

function resolveDeclarations(declarations: Declarations, previous: Resolution | undefined): Omit<Resolution, "main"> {
  const { all, globals, repeated, settling } = declarations;
  const before = previous?.declarations.all ?? [];
  const onlyBodiesChanged =
    previous !== undefined &&
    before.length === all.length &&
    all.every((declaration, index) => standsFor(before[index], declaration, declarations));
  const members = onlyBodiesChanged ? previous.members : buildMembers(declarations, previous?.members);

  const lookup: Lookup = (name) => members.get(name);
  const earlierIndex = align(before, all);
  const checked = all.map((declaration, index) => {
    const old = previous?.declared[earlierIndex(index)];
    const name = isNamedDeclaration(declaration) ? declaration.name.text : "";
    const repeats = repeated.has(name) && globals.get(name) !== declaration;
    const oldItem = old?.items[0];
    const holds = oldItem?.repeats === repeats && (onlyBodiesChanged || stillHolds(oldItem, lookup));
    const item = holds ? oldItem : checkItem(declaration, lookup, repeats);
    return { declaration, item, old };
  });

  const items = checked.map(({ item }) => item);
  const same = (effect: "callees" | "writes"): boolean =>
    items.every((item, index) => sameElements(item[effect], previous?.declared[index]?.items[0]?.[effect] ?? []));
  const sameCalls = onlyBodiesChanged && same("callees");
  const recursion = sameCalls ? previous.recursion : findRecursion(items);
  const writes = sameCalls && same("writes") ? previous.writes : findWrites(items);
  const overview = { members, recursion, settling, writes };
  const declared = checked.map(({ declaration, item, old }) => declarationUnit(declaration, item, overview, old));
  return { ...overview, declarations, declared };
}

function resolveMain(
  statements: readonly Statement[],
  overview: Overview,
  previous: Resolution | undefined,
): Made<MainUnit> {
  const before = previous?.main.unit.statements ?? [];
  const { members, writes } = overview;
  if (previous?.members === members && previous.writes === writes && sameElements(before, statements))
    return previous.main;
  const locals = new Map<string, Variable>();
  const lookup: Lookup = (name) => locals.get(name) ?? members.get(name);
  const earlierIndex = align(before, statements);
  let expanded = 0;
  const items = statements.map((statement, index): CheckedItem => {
    const old = previous?.main.items[earlierIndex(index)];
    const holds = old && stillHolds(old, lookup) && meetsLimitAlike(old, expanded);
    const item = holds ? old : checkItem(statement, lookup, false, expanded);
    expanded += item.expanded;
    for (const variable of item.declares) locals.set(variable.local.name.text, variable);
    return item;
  });
  return mainUnit(items, overview, previous?.main);
}

/** The limit on inline bodies is for all the statements of the main thread together. */
function meetsLimitAlike({ expanded, expandedBefore }: CheckedItem, before: number): boolean {
  return expanded === 0 || before === expandedBefore || Math.max(before, expandedBefore) + expanded <= MAX_EXPANSION;
}

/** For an index into `after`, where the same node stood in `before`, or past its end if it is new. */
function align<Element>(before: readonly Element[], after: readonly Element[]): (index: number) => number {
  const shorter = Math.min(before.length, after.length);
  const shift = before.length - after.length;
  let start = 0;
  while (start < shorter && before[start] === after[start]) start++;
  let end = after.length;
  while (end > start && end + shift > start && before[end + shift - 1] === after[end - 1]) end--;
  const moved = new Map<Element | undefined, number>();
  for (let index = start; index < end + shift; index++) moved.set(before[index], index);
  return (index) => (index < start ? index : index >= end ? index + shift : (moved.get(after[index]) ?? before.length));
}
