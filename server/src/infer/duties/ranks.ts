// The table of terms that the later parts of a level are made of.

import type { Expression } from "../../syntax/tree";
import { bit, cell, compare, distinct, minus, name, namesOf, not, replaced } from "../formula";
import type { Domain } from "../watch/domains";
import { numericConstants } from "../watch/totals";
import type { Watch } from "../watch/watch";
import { canBeRead, spinning } from "./blocking";
import type { Guess } from "./guesses";

/** The plainest first. */
export function ranksFor(watch: Watch, { index, team, declared, amount }: Guess): Expression[] {
  const { ghosts, variables, domains, sorts } = watch;
  const u = name(ghosts.binders[0]);
  const teams = [...ghosts.teams.keys()];
  const numbers = variables.filter(
    ({ name, type }) =>
      type.type.startsWith("int") &&
      !ghosts.places.has(name.text) &&
      !ghosts.teams.some(({ position }) => position === name.text),
  );
  const scalars = numbers.filter(({ type }) => type.type === "int").map((it) => it.name);
  const cells = numbers.flatMap(({ name, type }) => (type.type === "int[]" ? cell(name.text, u) : []));
  const own = (formula: Expression): number =>
    +!namesOf(formula).some((it) => it !== u.text && namesOf(amount).includes(it));
  const isIndexed = ({ arrays }: Domain): number => +arrays.some(({ name }) => namesOf(amount).includes(name.text));
  const ofMember = [
    u,
    ...[
      ...domains.toSorted((a, b) => isIndexed(b) - isIndexed(a)).map(({ high }) => high),
      ...(domains.length > 0 && !declared ? [] : numericConstants(watch.program)),
    ].map((top) => minus(top, u)),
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
      : [
          ...(team === undefined ? [] : spinning(watch, team).map(bit)),
          ...tests.flatMap((it) => [bit(it), bit(not(it))]),
        ]),
    ...(declared?.kind === "mutex" ? [] : scalars.filter((it) => sorts.of(it)?.counts)),
  ];
  const isPlain = (rank: Expression): boolean =>
    declared?.kind !== "mutex" || !namesOf(rank).some((it) => watch.settling.includes(it));
  const usable = ranks
    .filter((it) => canBeRead(watch, it) && isPlain(it))
    .map((it) => replaced(it, u.text, name(index ?? u.text)));
  return distinct([...(declared?.level?.parts.slice(1) ?? []), ...usable]);
}
