// Resolves one version of a file. Whatever it takes over from the version before is first shown to be unaffected.

import type { SourceFile } from "../syntax/source-file";
import type { Declaration, Statement } from "../syntax/tree";
import { isDeclaration } from "../syntax/walk";
import { sameElements } from "./graph";
import { type CheckedItem, checkItem, type Lookup, stillHolds } from "./items";
import { buildMembers, type Declarations, gather, type Members, standsFor } from "./members";
import type { DeclarationUnit, MainUnit } from "./program";
import type { Variable } from "./scope";
import { declarationUnit, findRecursion, type Made, mainUnit, type Recursion } from "./units";

export interface Resolution {
  readonly declarations: Declarations;
  readonly members: Members;
  readonly recursion: Recursion;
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
  const { declarations, members, recursion, declared } = unchanged
    ? previous
    : resolveDeclarations(gather(all), previous);
  const main = resolveMain(statements, members, previous);
  return { declarations, members, recursion, declared, main };
}

function resolveDeclarations(declarations: Declarations, previous: Resolution | undefined): Omit<Resolution, "main"> {
  const { all, globals, repeated } = declarations;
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
    const name =
      declaration.kind === "invariant" || declaration.kind === "brokenDeclaration" ? "" : declaration.name.text;
    const repeats = repeated.has(name) && globals.get(name) !== declaration;
    const oldItem = old?.items[0];
    const holds = oldItem?.repeats === repeats && (onlyBodiesChanged || stillHolds(oldItem, lookup));
    const item = holds ? oldItem : checkItem(declaration, lookup, repeats);
    return { declaration, item, old };
  });

  const sameCalls =
    onlyBodiesChanged &&
    checked.every(({ item }, index) => sameElements(item.callees, previous.declared[index]?.items[0]?.callees ?? []));
  const recursion = sameCalls ? previous.recursion : findRecursion(checked.map(({ item }) => item));
  const declared = checked.map(({ declaration, item, old }) =>
    declarationUnit(declaration, item, members, recursion, old),
  );
  return { declarations, members, recursion, declared };
}

function resolveMain(
  statements: readonly Statement[],
  members: Members,
  previous: Resolution | undefined,
): Made<MainUnit> {
  const before = previous?.main.unit.statements ?? [];
  if (previous?.members === members && sameElements(before, statements)) return previous.main;
  const locals = new Map<string, Variable>();
  const lookup: Lookup = (name) => locals.get(name) ?? members.get(name);
  const earlierIndex = align(before, statements);
  const items = statements.map((statement, index): CheckedItem => {
    const old = previous?.main.items[earlierIndex(index)];
    const item = old && stillHolds(old, lookup) ? old : checkItem(statement, lookup, false);
    for (const variable of item.declares) locals.set(variable.local.name.text, variable);
    return item;
  });
  return mainUnit(items, members, previous?.main);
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
