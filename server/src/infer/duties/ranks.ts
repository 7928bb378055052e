// The table of terms that the later parts of a level are made of.

import type { Expression } from "../../syntax/tree";
import {
  all,
  among,
  any,
  cell,
  choice,
  compare,
  distinct,
  FALSE,
  minus,
  name,
  namesOf,
  not,
  ONE,
  replaced,
  TRUE,
  ZERO,
} from "../formula";
import { ownerOf } from "../watch/sorts";
import { valueAt } from "../watch/trace";
import type { Watch } from "../watch/watch";
import type { Guess } from "./guesses";

function bit(condition: Expression): Expression {
  return choice(condition, ONE, ZERO);
}

function canBeRead({ program, settling }: Watch, formula: Expression): boolean {
  return namesOf(formula).every((it) => program.globals.get(it)?.kind !== "shared" || settling.includes(it));
}

/** The plainest first. */
export function ranksFor(watch: Watch, { index, team, declared, amount }: Guess): Expression[] {
  const { ghosts, variables, domains, sorts } = watch;
  const u = name(ghosts.binders[0]);
  const teams = [...ghosts.teams.keys()];
  const numbers = variables.filter(
    ({ name, type }) => type.type.startsWith("int") && !ghosts.teams.some(({ position }) => position === name.text),
  );
  const scalars = numbers.filter(({ type }) => type.type === "int").map((it) => it.name);
  const cells = numbers.flatMap(({ name, type }) => (type.type === "int[]" ? cell(name.text, u) : []));
  const own = (formula: Expression): number =>
    +!namesOf(formula).some((it) => it !== u.text && namesOf(amount).includes(it));
  const ofMember = [
    u,
    ...domains.map(({ high }) => minus(high, u)),
    ...cells.toSorted((a, b) => own(a) - own(b)),
    ...cells.flatMap((it) =>
      sorts
        .landmarksOf(sorts.of(it))
        .slice(1)
        .map((top) => minus(top, it)),
    ),
  ];
  const tests = [
    ...(index === undefined
      ? []
      : [...scalars.map((it) => compare(it, "==", u)), ...teams.flatMap((it) => watch.conditions(it))]),
    ...watch.conditions(undefined),
  ];
  const ranks = [
    ...(index === undefined ? [] : ofMember),
    ...(declared?.kind === "mutex"
      ? []
      : [...(team === undefined ? [] : blockedBits(watch, team)), ...tests.flatMap((it) => [bit(it), bit(not(it))])]),
    ...(declared?.kind === "mutex" ? [] : scalars.filter((it) => sorts.of(it)?.counts)),
  ];
  const isPlain = (rank: Expression): boolean =>
    declared?.kind !== "mutex" || !namesOf(rank).some((it) => watch.settling.includes(it));
  const usable = ranks
    .filter((it) => canBeRead(watch, it) && isPlain(it))
    .map((it) => replaced(it, u.text, name(index ?? u.text)));
  return distinct([...(declared?.level?.parts.slice(1) ?? []), ...usable]);
}

/** "This thread spins", without and with its position. Then a proof of progress is the fact that some thread does not. */
export function blockedBits(watch: Watch, team: number): Expression[] {
  const { ghosts, trace } = watch;
  const { position, range } = ghosts.teams[team] ?? {};
  const u = name(ghosts.binders[0]);
  const waits = [...watch.spins].flatMap(([site, spins]) => {
    const owner = ownerOf(site.instruction);
    if (ghosts.teamOf(owner) !== team || position === undefined) return [];
    const meanings = ghosts.meaningsOf(owner, any(spins.map(({ condition }) => condition)));
    const condition = meanings.find((it) => canBeRead(watch, it)) ?? FALSE;
    const self = range && ghosts.selfIn(owner);
    const seen = new Set(trace.visits.get(site)?.map((visit) => valueAt(cell(position, self), visit)));
    const values = watch.positionsOf(position)?.map((_, at) => seen.has(at));
    return { condition, isThere: values ? among({ position: cell(position, range && u), values }) : TRUE };
  });
  const bits = [
    any(waits.map(({ condition }) => condition)),
    any(waits.map(({ condition, isThere }) => all([isThere, condition]))),
  ];
  return bits.map(bit).filter((it) => canBeRead(watch, it));
}
