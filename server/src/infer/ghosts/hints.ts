// Where ghost code may help, as the runs without it show.

import { namesOf } from "../formula";
import { valueIn } from "../run/store";
import { finalValues, totalsOf } from "../watch/totals";
import type { Watch } from "../watch/watch";
import type { Hints } from "./counters";

export function hintsFrom(watch: Watch): Hints {
  const { awaited, settling, variables, sorts, regions, trace } = watch;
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
  const unsettled = variables.filter(
    ({ name, type }) => type.type === "int" && sorts.of(name)?.counts && !settling.includes(name.text),
  );
  const iterations = [...awaited.keys()].flatMap((site) => trace.iterations.get(site) ?? []);
  const own =
    unsettled.length > 0
      ? iterations.flatMap(({ from, steps }) =>
          steps().filter(({ thread, writes }) => thread === from.thread && writes.length > 0),
        )
      : [];
  const bounds = unsettled.flatMap(({ name }) => {
    const raises = own.filter(({ writes }) =>
      writes.some(({ variable, old, value }) => variable === name.text && old < value),
    );
    const bound = [...sorts.landmarksOf(sorts.of(name)), ...finalValues(watch, name), ...totalsOf(watch)].find((it) =>
      raises.every(({ before }) => before.get(name.text) < valueIn(it, before)),
    );
    return bound && raises.length > 0 ? [[name.text, bound] as const] : [];
  });
  return {
    plain: watch,
    watched: new Set([...waitedFor, ...watch.conditions(undefined).flatMap(namesOf), ...counts]),
    pointers: new Set(pointers.map(({ name }) => name.text)),
    bounds: new Map(bounds),
  };
}
