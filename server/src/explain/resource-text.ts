// Signals, levels and shares, as they are written.

import type { Extent } from "../logic/region";
import { levelOf } from "../logic/rules/levels";
import type { Term } from "../logic/terms/term";
import type { World } from "../logic/world";
import { namesIn } from "../resolve/meaning";
import type { Mutex, Signal } from "../syntax/tree";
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
export function levelViewOf(world: World, of: Signal | Mutex, extents: readonly Extent[], naming: Naming): LevelView {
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
  const level = tupleText(levelOf(world, of, index).map((part) => naming.text(part) ?? UNSAID));
  return ranges.length > 0 ? { level, levelFor: ranges.join(", ") } : { level };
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
