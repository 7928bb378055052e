// Where ghost code may help, as the runs without it show.

import type { Expression, Shared } from "../../syntax/tree";
import { bit, choice, compare, FALSE, minus, namesOf, TRUE, ZERO } from "../formula";
import type { Step } from "../run/machine";
import { valueIn } from "../run/store";
import { settlingOrder } from "../watch/progress";
import { spinsOf } from "../watch/spins";
import { finalValues, totalsOf } from "../watch/totals";
import type { Watch } from "../watch/watch";
import type { Hints } from "./setting";

export function hintsFrom(watch: Watch): Hints {
  const { program, code, measures, retries, awaited, settling, variables, sorts, regions, trace } = watch;
  const indexes = variables.flatMap(({ name, type }) => (type.type.endsWith("[]") ? sorts.ofIndex(name.text) : []));
  const waitedFor = [...awaited.values()].flatMap(namesOf);
  const pointers = variables.filter(({ name, type }) => {
    const sort = sorts.of(name);
    return (
      type.type === "int" && sort && indexes.includes(sort) && !regions.has(name.text) && !waitedFor.includes(name.text)
    );
  });
  const counts = variables.flatMap(({ name, type }) =>
    type.type === "int" && sorts.of(name)?.counts && watch.influential.has(name.text) ? name.text : [],
  );
  const unsettled = variables.filter(({ name, type }) => !type.type.endsWith("[]") && !settling.includes(name.text));
  const iterations = [...awaited.keys()].flatMap((site) => trace.iterations.get(site) ?? []);
  const own =
    unsettled.length > 0
      ? iterations.flatMap(({ from, steps }) =>
          steps().filter(({ thread, writes }) => thread === from.thread && writes.length > 0),
        )
      : [];
  const gauges = new Map<string, Expression>();
  const names = variables.map(({ name }) => name.text);
  const settles = (it: string): boolean => settlingOrder(names, retries, [...gauges.keys()]).includes(it);
  const isAwaited = ({ name }: Shared): number => +waitedFor.includes(name.text);
  for (const variable of unsettled.toSorted((a, b) => isAwaited(b) - isAwaited(a))) {
    const gauge = settles(variable.name.text) ? undefined : gaugeFor(watch, variable, own);
    if (gauge) gauges.set(variable.name.text, gauge);
  }
  const spins = [...measures].flatMap(([site, measure]) => spinsOf(program, code, site, measure, settles));
  return {
    plain: watch,
    watched: new Set([...waitedFor, ...watch.conditions(undefined).flatMap(namesOf), ...counts]),
    pointers: new Set(pointers.map(({ name }) => name.text)),
    gauges,
    idle: new Set(spins.flatMap(({ passed }) => passed)),
  };
}

/** How far it is from a bound that the steps raise it toward, or whether it has left the one value that they give it. */
function gaugeFor(watch: Watch, { name, type }: Shared, steps: readonly Step[]): Expression | undefined {
  const sort = watch.sorts.of(name);
  const changes = steps.filter(({ before, after }) => before.get(name.text) !== after.get(name.text));
  const marks = type.type === "bool" ? [FALSE, TRUE] : watch.sorts.landmarksOf(sort);
  const bounds = sort?.counts ? [...marks, ...finalValues(watch, name), ...totalsOf(watch)] : [];
  const gauges = [
    ...marks.map((it) => bit(compare(name, "!=", it))),
    ...bounds.map((it) => choice(compare(name, "<", it), minus(it, name), ZERO)),
  ];
  const isFree = (old: number, value: number): boolean => type.type === "int" && value >= 0 && value < old;
  const raises = changes.filter(({ before, after }) => !isFree(before.get(name.text), after.get(name.text)));
  const falls = (gauge: Expression): boolean =>
    raises.every(({ before, after }) => valueIn(gauge, after) < valueIn(gauge, before));
  return raises.length > 0 ? gauges.find(falls) : undefined;
}
