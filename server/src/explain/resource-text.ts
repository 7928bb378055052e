// Signals, levels and shares, as they are written.

import type { Extent } from "../logic/region";
import { levelOf } from "../logic/rules/levels";
import { Table } from "../logic/table";
import type { Index } from "../logic/terms/family";
import { isLiteral, type Term, ZERO } from "../logic/terms/term";
import type { World } from "../logic/world";
import { namesIn } from "../resolve/meaning";
import { print } from "../syntax/print";
import { applyEdits } from "../syntax/source-file";
import { tokensOf } from "../syntax/tokens";
import type { Duty, Expression, Mutex, Node, Signal } from "../syntax/tree";
import type { Naming } from "./naming";
import { BINDS } from "./spelling";
import type { LevelView } from "./views";

/** Stands where the user's names cannot say something. */
export const UNSAID = "…";

export function extentsText(extents: readonly Extent[], naming: Naming): string {
  const text = (term: Term | undefined, binds?: number): string => (term ? (naming.text(term, binds) ?? UNSAID) : "");
  const texts = extents.map((extent) =>
    "exactly" in extent ? text(extent.exactly) : `${text(extent.low, BINDS.sum)}..${text(extent.high, BINDS.sum)}`,
  );
  return texts.join(", ");
}

export function eventsText(signal: string, extents: readonly Extent[], naming: Naming): string {
  return extents.length > 0 ? `${signal}(${extentsText(extents, naming)})` : signal;
}

/** For a range, in terms of the family's own name for the index, unless a variable has that name too. */
export function levelViewOf(
  world: World,
  of: Signal | Mutex | Duty,
  extents: readonly Extent[],
  naming: Naming,
): LevelView {
  const declared = of.indexes.map(({ text }) => text);
  const mentioned = new Set(of.level ? namesIn(of.level).map(({ text }) => text) : []);
  const spare = naming.unused().filter((name) => !declared.includes(name));
  const ranges: string[] = [];
  const index = extents.map((extent, place) => {
    if ("exactly" in extent && naming.text(extent.exactly)) return extent.exactly;
    const own = declared[place] ?? UNSAID;
    const name = naming.unused([own]).includes(own) ? own : (spare.shift() ?? UNSAID);
    const variable = world.terms.fresh("int");
    naming.label(variable, name);
    if ("low" in extent && mentioned.has(own)) {
      ranges.push(extent.low || extent.high ? `${name} in ${extentsText([extent], naming)}` : `any ${name}`);
    }
    return variable;
  });
  const sharedIn = (node: Node): string[] =>
    namesIn(node).flatMap(({ text }) => (world.find("shared", text) ? text : []));
  const reads = [...new Set(of.level ? sharedIn(of.level) : [])];
  const values = Table.of(reads.map((name) => [name, world.unknownValue(world.get("shared", name))]));
  for (const [name, cells] of values.entries()) naming.label(cells.at(cells.arity > 0 ? [ZERO] : []), name);
  const parts = levelOf(world, of, index, values).map((part, place) => {
    const source = of.level?.parts[place];
    const isFormula = source !== undefined && sharedIn(source).length > 0;
    // With numbers for indexes, much of a formula is decided.
    const worked = isFormula && (index.length === 0 || !index.every(isLiteral)) ? undefined : naming.text(part);
    return worked ?? (isFormula ? formulaText(source, declared, index, naming) : UNSAID);
  });
  return {
    level: tupleText(parts),
    ...(ranges.length > 0 && { levelFor: ranges.join(", ") }),
    ...(reads.length > 0 && { levelReads: reads }),
  };
}

/** A part of a level that moves with the state has no one value. It is shown as declared, with the indexes put in. */
function formulaText(source: Expression, declared: readonly string[], index: Index, naming: Naming): string {
  const text = print(source);
  const tokens = tokensOf(text);
  const edits = tokens.flatMap((token, at) => {
    const value = index[declared.indexOf(token.text)];
    const standsAlone = (tokens[at - 1]?.text ?? "[") === "[" && (tokens[at + 1]?.text ?? "]") === "]";
    const isCompared = [tokens[at - 1], tokens[at + 1]].every((next) => !/^[-+*/%]$/.test(next?.text ?? ""));
    const binds = standsAlone ? BINDS.choice : isCompared ? BINDS.sum : BINDS.atom;
    return value ? { span: token, text: naming.text(value, binds) ?? UNSAID } : [];
  });
  return applyEdits(text, edits);
}

export function tupleText(parts: readonly string[]): string {
  return parts.length === 1 ? parts.join() : `(${parts.join(", ")})`;
}

/** What follows the variable in `own(…)`. */
export function shareText(share: bigint, whole: bigint): string {
  let [divisor, rest] = [whole, share];
  while (rest !== 0n) [divisor, rest] = [rest, divisor % rest];
  return share === whole ? "" : `, ${share / divisor}/${whole / divisor}`;
}
