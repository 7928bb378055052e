// A thread owes too much: hand the obligation to a child or a callee that meets it.

import { joinParts } from "../../edit/assertions";
import type { Draft } from "../../edit/draft";
import type { StateView } from "../../explain/views";
import { print } from "../../syntax/print";
import type { Fork, Statement } from "../../syntax/tree";
import { handoverOf } from "../../syntax/walk";
import { obsText } from "../exits/counts";
import { calleeOf, firstCallOf, footprintOf } from "../footprint";
import type { Candidate } from "./candidate";
import { canMeet, firstOf, once } from "./events";
import { type Site, substituted, unique, wordsIn } from "./site";
import { addTo, contractSlot, handoverSlot } from "./slots";

/** Each costs a few checks, and the right one is nearly always among the nearest. */
const MAX_TAKERS = 6;

export function* handOverObligation(site: Site): Iterable<Candidate> {
  const { subject } = site.problem;
  if (!site.is("waits-with-obligation", "leaked-obligation", "invariant-broken", "assertion-failed")) return;
  if (subject !== "exit" && !site.eventAtFault) return;
  for (const taker of takersOf(site)) {
    if (taker.kind === "fork") yield* wholeHandovers(site, taker);
    const owed = site.stepAt(taker)?.before.view().owes ?? [];
    const items = owed.filter(({ name }) => name === subject).map(({ text }) => text);
    for (const item of unique([
      ...(subject === "exit" ? ["1"] : []),
      ...items.map(once),
      ...items,
      ...items.map(once).map(firstOf),
    ])) {
      const gift = giftTo(site, taker, `obs(${item})`);
      if (gift) yield site.propose(`Hand ${gift.words}`, gift.write);
    }
  }
}

/** The earlier forks and calls that can meet the obligation at fault, nearest first. */
export function takersOf(site: Site): readonly Statement[] {
  return site
    .earlier()
    .filter((statement) => statement.kind === "fork" || calleeOf(site.program, statement))
    .filter((statement) => canMeet(site.program, statement, site.eventAtFault))
    .slice(0, MAX_TAKERS);
}

export interface Gift {
  /** Such as "`obs(raised)` to the child". */
  readonly words: string;
  write(draft: Draft): void;
}

export function giftTo(site: Site, taker: Statement, part: string): Gift | undefined {
  if (taker.kind === "fork") {
    return { words: `\`${part}\` to the child`, write: (draft) => addTo(draft, handoverSlot(taker), [part]) };
  }
  const [callee, args = []] = [calleeOf(site.program, taker), firstCallOf(taker)?.args];
  if (!callee) return undefined;
  const parameters = new Map(callee.parameters.map(({ name }, at) => [print(args[at] ?? name), name.text]));
  const required = substituted(part, parameters);
  if (!site.canSay(required, site.localsAt(callee))) return undefined;
  return {
    words: `\`${required}\` to \`${callee.name.text}\``,
    write: (draft) => addTo(draft, contractSlot(site.program, callee, "requires"), [required]),
  };
}

/** For a child that is given nothing: all of the parent's that it has a use for. */
export function* wholeHandovers(site: Site, fork: Fork): Iterable<Candidate> {
  const state = site.stepAt(fork)?.before.view();
  if (!state || handoverOf(fork)) return;
  const { items, parts } = usefulTo(site, fork, state);
  yield* handoverOfAll(site, fork, items, parts);
  const [firstItems, firstParts] = [items.map(once).map(firstOf), parts.map(firstOf)];
  if ([...firstItems, ...firstParts].join() !== [...items, ...parts].join()) {
    yield* handoverOfAll(site, fork, firstItems, firstParts);
  }
}

function usefulTo(site: Site, fork: Fork, state: StateView): { items: string[]; parts: string[] } {
  const { program } = site;
  const { mentions, waitsForExit } = footprintOf(program, fork);
  const owed = state.owes.filter(({ kind, name, met }) => {
    const declared = program.globals.get(name);
    if (declared?.kind === "signal" || declared?.kind === "duty") return !met && canMeet(program, fork, declared);
    return kind === "exit" && canMeet(program, fork, undefined);
  });
  const permissions = state.permissions
    .filter((permission) => mentions.has(wordsIn(permission)[0] ?? ""))
    .map((permission) => {
      const [name = ""] = wordsIn(permission);
      return program.globals.get(name)?.kind === "token" ? `own(${name})` : permission;
    });
  const credit = waitsForExit && state.exitCredits !== 0 ? ["credit"] : [];
  const isSayable = (text: string): boolean => site.canSay(text, site.localsAt(fork));
  return {
    items: owed.map(({ text }) => text).filter(isSayable),
    parts: [...credit, ...permissions].filter(isSayable),
  };
}

function handoverOfAll(site: Site, fork: Fork, items: readonly string[], parts: readonly string[]): Candidate[] {
  if (items.length + parts.length === 0) return [];
  const assertion = joinParts([...(items.length > 0 || parts.includes("credit") ? [obsText(items)] : []), ...parts]);
  const simpler = (): Candidate[] => [
    ...items.flatMap((_, at) => handoverOfAll(site, fork, items.toSpliced(at, 1), parts)),
    ...parts.flatMap((_, at) => handoverOfAll(site, fork, items, parts.toSpliced(at, 1))),
  ];
  return [{ ...site.propose(`Hand \`${assertion}\` to the child`, (it) => it.setHandover(fork, assertion)), simpler }];
}
