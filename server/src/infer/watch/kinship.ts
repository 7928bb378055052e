// What the runs show to be comparable, though the code never compares it.

import { nodesIn } from "../../fixes/footprint";
import { cell, textOf, ZERO } from "../formula";
import { valueIn } from "../run/store";
import type { Domain, Observed } from "./domains";
import { writtenBy } from "./progress";
import { ownerOf } from "./sorts";
import { isConstant } from "./threads";
import { finalValues } from "./totals";

export function relateMirrors({ code, sorts, ghosts }: Observed): void {
  for (const { scope, instruction } of code.sites) {
    const owner = ownerOf(instruction);
    for (const local of scope)
      sorts.unite(sorts.of(local, owner), sorts.of(ghosts.mirrorOf(owner, local.text) ?? ZERO));
  }
}

/** A count is comparable with each that it keeps step with or ends level with. */
export function relateCounters({ sorts, ghosts, variables, trace }: Observed): void {
  const stores = trace.runs.flatMap(({ steps }) =>
    steps.flatMap(({ before, after }) => (before === after ? [] : after)),
  );
  const counts = variables.flatMap(({ name, type }) => {
    if (!type.type.startsWith("int") || !sorts.of(name)?.counts || ghosts.places.has(name.text)) return [];
    const first = ghosts.teams[ghosts.perThread.get(name.text) ?? -1]?.range?.low ?? ZERO;
    const formula = cell(name.text, type.type === "int" ? undefined : first);
    const ends = trace.runs.map(({ end }) => valueIn(formula, end));
    const isFlag = new Set(trace.movesOf(name.text).flatMap(({ old, value }) => [old, value])).size <= 2;
    const [isNew, team] = [ghosts.isNew(name.text), ghosts.perThread.get(name.text)];
    return isFlag || ghosts.counters.get(name.text) ? [] : { name, formula, ends, isNew, team };
  });
  for (const { name, formula, ends, team } of counts.filter((it) => it.isNew)) {
    for (const other of counts) {
      const keepsStep = stores.every((store) => Math.abs(valueIn(formula, store) - valueIn(other.formula, store)) <= 1);
      const isSibling = team !== undefined && team === other.team;
      const endsLevel = !isSibling && new Set(ends).size > 2 && ends.every((end, at) => end === other.ends[at]);
      if (keepsStep || endsLevel) sorts.unite(sorts.of(other.name), sorts.of(name));
    }
  }
}

/** A count is comparable with what it ends at, and with the rounds of a loop that changes it. */
export function noteTotals(observed: Observed, domains: readonly Domain[]): void {
  const { sorts, code, ghosts, variables, trace } = observed;
  const { program } = ghosts;
  const loops = code.sites.flatMap(({ node, instruction }) => {
    const isOwn = node.kind === "for" && !ownerOf(instruction) && nodesIn([node], "fork", "forkCall").length === 0;
    return isOwn && isConstant(program, node.high) ? node : [];
  });
  for (const { name, type } of variables) {
    const sort = sorts.of(name);
    if (type.type !== "int" || !sort?.counts || ghosts.showsThreads(name.text) || ghosts.counters.get(name.text))
      continue;
    const isClock = variables.some(
      (it) => ghosts.counters.has(it.name.text) && it.type.type === "int[]" && sorts.of(it.name) === sort,
    );
    if (isClock) continue;
    const first = loops.findLast((loop) => writtenBy(program, loop).has(name.text));
    const finals = finalValues({ code, trace, program, domains }, name).filter((it) => !textOf(it).includes("*"));
    sort.landmarks.push(
      ...finals,
      ...(first && trace.movesOf(name.text).every(({ old, value }) => value === old + 1) ? [first.high] : []),
    );
  }
}
