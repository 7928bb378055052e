// A thread waits at a level that is not below all it owes: renumber the levels.

import { proofViewOf } from "../../explain/proof-view";
import { mentionsOf } from "../../resolve/meaning";
import { print } from "../../syntax/print";
import type { Duty, Mutex, Signal } from "../../syntax/tree";
import { calleeOf, footprintOf, nodesIn } from "../footprint";
import { constant, numberOf, plus } from "../polynomial";
import type { Candidate } from "./candidate";
import { polynomialOf, textOf } from "./linear";
import { type Site, substituted, unique } from "./site";

type Leveled = Signal | Duty | Mutex;

/** Each guess costs a check of every unit that uses the signal, duty or mutex. */
const MAX_LEVELS_EACH = 14;

export async function* renumberLevels(site: Site): AsyncIterable<Candidate> {
  const { statement, subject, program } = site;
  if (!statement || !site.is("waits-with-obligation", "no-progress", "missing-credit")) return;
  const all = [...site.declarations("signal"), ...site.declarations("duty"), ...site.declarations("mutex")];
  const waited = all.filter(({ name }) => site.stepAt(statement)?.waits.some((it) => it.name === name.text));
  const owed = all.filter((declaration) => declaration === subject);
  // A negative level makes for no progress. A credit may be missed for one target as another's level is in the way.
  const blocked = site.is("missing-credit")
    ? waited.filter((other) => other !== subject)
    : unique([...owed, ...waited]);
  const suspects = site.is("no-progress") ? waited.filter(mayBeNegative) : blocked;
  if (suspects.length === 0) return;
  if (!calleeOf(program, statement)) yield* renumbered(site, await orderOf(site, all));
  for (const suspect of suspects.toSorted((a, b) => Number(Boolean(a.level)) - Number(Boolean(b.level)))) {
    for (const level of levelsFor(site, suspect, all).slice(0, MAX_LEVELS_EACH)) {
      yield site.propose(`Give \`${suspect.name.text}\` level ${level}`, (draft) => draft.setLevel(suspect, level));
    }
  }
}

function mayBeNegative({ level }: Leveled): boolean {
  return level?.parts.some((part) => part.kind !== "number") ?? false;
}

function plainLevel({ kind, level }: Leveled): bigint | undefined {
  if (!level) return kind === "mutex" ? 0n : 1n;
  const [part, ...more] = level.parts;
  return part && more.length === 0 ? numberOf(polynomialOf(part)) : undefined;
}

/** Each pair of which some thread waits for the first while it owes the second. */
async function orderOf(site: Site, all: readonly Leveled[]): Promise<readonly (readonly [Leveled, Leveled])[]> {
  const byName = new Map(all.map((declaration) => [declaration.name.text, declaration]));
  const pairs: (readonly [Leveled, Leveled])[] = [];
  for (const step of site.program.units.flatMap((unit) => proofViewOf(unit)?.steps ?? [])) {
    const waited = step.waits.length === 1 ? byName.get(step.waits[0]?.name ?? "") : undefined;
    if (!waited || step.before.view().owes.length === 0) continue;
    for (const { name, met } of (await site.refined(step.before)).owes) {
      const owed = byName.get(name);
      if (owed && !met) pairs.push([waited, owed]);
    }
  }
  return pairs.filter((pair) => pair.every((member) => plainLevel(member) !== undefined));
}

/** Raises each level as little as the order asks. A cycle has no such numbering. */
function* renumbered(site: Site, order: readonly (readonly [Leveled, Leveled])[]): Iterable<Candidate> {
  const raised = new Map<Leveled, bigint>();
  const levelOf = (member: Leveled): bigint => raised.get(member) ?? plainLevel(member) ?? 0n;
  const isWrong = ([waited, owed]: readonly [Leveled, Leveled]): boolean => levelOf(waited) >= levelOf(owed);
  for (let round = 0; round < order.length && order.some(isWrong); round++) {
    for (const pair of order) if (isWrong(pair)) raised.set(pair[1], levelOf(pair[0]) + 1n);
  }
  if (raised.size === 0 || order.some(isWrong)) return;
  const changes = [...raised].map(([{ name }, level]) => `\`${name.text}\` level ${level}`);
  yield site.propose(`Give ${changes.join(", ")}`, (draft) => {
    for (const [member, level] of raised) draft.setLevel(member, String(level));
  });
}

/** Numbers next to the other levels, its own indexes, and the levels of its like, one up or down. */
function levelsFor(site: Site, suspect: Leveled, all: readonly Leveled[]): readonly string[] {
  const others = all.filter((other) => other !== suspect);
  const bounds = nodesIn(site.program.file.nodes, "restAbove").map(({ bound }) => numberOf(polynomialOf(bound)));
  const taken = [...others.map(plainLevel), ...bounds].flatMap((level) => level ?? []);
  const numbers = unique([0n, ...taken.flatMap((level) => [level + 1n, level - 1n, level])])
    .filter((level) => level >= 0n && level !== plainLevel(suspect))
    .sort((a, b) => Number(a - b))
    .map(String);
  const indexes = suspect.indexes.map(print).reverse();
  const alike = others.flatMap((other) => {
    if (!other.level || plainLevel(other) !== undefined) return [];
    const own = new Map(other.indexes.map((it) => [it.text, indexes[0] ?? "0"]));
    return [-1n, 1n].flatMap((step) => {
      const parts = other.level?.parts ?? [];
      return parts.map((_, moved) => {
        const texts = parts.map((part, at) => textOf(plus(polynomialOf(part), constant(at === moved ? step : 0n))));
        return substituted(texts.length > 1 ? `(${texts.join(", ")})` : texts.join(), own);
      });
    });
  });
  const firsts = unique([...bounds.flatMap((bound) => bound ?? []), 1n, 0n]);
  const tuples = indexes.flatMap((index) => firsts.map((first) => `(${first}, ${index})`));
  const moving = suspect.kind === "duty" ? movingLevels(site, suspect) : [];
  const shifted = indexes.flatMap((index) => [`${index} + 1`, `2 * ${index}`, `2 * ${index} + 1`]);
  return unique([
    ...alike,
    ...indexes,
    ...tuples.slice(0, indexes.length),
    ...moving,
    ...numbers,
    ...tuples,
    ...shifted,
  ]);
}

/** The members of a duty are often ranked by the state: by a number in a cell of their own, or by whose turn it is. */
function movingLevels(site: Site, { indexes: [index, ...more], amount }: Duty): readonly string[] {
  if (!index || more.length > 0 || !site.statement) return [];
  const { mentions } = footprintOf(site.program, site.statement);
  const isRead = (name: string): boolean => mentions.has(name) || mentionsOf(amount).includes(name);
  return site.declarations("shared").flatMap(({ name: { text }, type: { type } }) => {
    if (!isRead(text)) return [];
    if (type === "int[]") return [`(1, ${text}[${index.text}])`, `(1, ${text}[${index.text}], ${index.text})`];
    return type === "int" ? ["0 : 1", "1 : 0"].map((ranks) => `(1, ${text} == ${index.text} ? ${ranks})`) : [];
  });
}
