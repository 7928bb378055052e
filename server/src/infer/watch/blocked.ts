// The samples in which a thread cannot get on.

import { nodesIn } from "../../fixes/footprint";
import type { Expression, Shared } from "../../syntax/tree";
import { ZERO } from "../formula";
import { type Code, isWait, type Site } from "../run/code";
import type { Frame, Step } from "../run/machine";
import { type Store, valueIn } from "../run/store";
import { siteOf, type Trace } from "./trace";

/** A state in which a thread spins at a site, or is about to acquire a mutex. `step` is its next. */
export interface Blocked {
  readonly site: Site | undefined;
  readonly store: Store;
  readonly step: Step;
  /** The numbers that it has a name for. */
  readonly named: () => ReadonlySet<number>;
}

/** Each state of a run is tried on every thread that stands at the head of a wait. `pointers` may hold a thread's number. */
export function blockedIn(
  { instructions }: Code,
  trace: Trace,
  awaited: ReadonlyMap<Site, Expression>,
  pointers: readonly Shared[],
): Blocked[] {
  const found = new Map<string, Blocked>();
  const keyOf = (frame: Frame | undefined): string =>
    frame ? `${instructions.indexOf(frame.at)}:${[...frame.locals.values()]}/${keyOf(frame.caller)}` : "";
  const add = (key: string, site: Site | undefined, store: Store, step: Step): void => {
    let numbers: ReadonlySet<number> | undefined;
    const named = (): ReadonlySet<number> => {
      numbers ??= namedBy(site && awaited.get(site), pointers, store, step.frame);
      return numbers;
    };
    found.set(key + store.key, { site, store, step, named });
  };
  for (const { steps, forks } of trace.runs) {
    const parked = new Map<number, { step: Step; site: Site; key: string }>();
    for (const step of steps.toReversed()) {
      const [site, store] = [siteOf(step), step.before];
      if (step.child) parked.delete(forks.indexOf(step));
      if (site && isWait(site)) parked.set(step.thread, { step, site, key: keyOf(step.frame) });
      else parked.delete(step.thread);
      if (step.frame.at.operation.kind === "acquire") add(keyOf(step.frame), site, store, step);
      if (store === step.after && !parked.has(step.thread)) continue;
      for (const it of parked.values())
        if (valueIn(awaited.get(it.site) ?? ZERO, store, it.step.frame.locals)) add(it.key, it.site, store, it.step);
    }
  }
  return [...found.values()];
}

/** The indexes in its condition, what its locals and the pointers hold, and what those point to. */
function namedBy(
  condition: Expression | undefined,
  pointers: readonly Shared[],
  store: Store,
  { locals }: Frame,
): Set<number> {
  const indexes = nodesIn(condition ? [condition] : [], "cell").map(({ index }) => valueIn(index, store, locals));
  const held = pointers.flatMap(({ name, type }) => (type.type === "int" ? store.get(name.text) : []));
  const near = [...indexes, ...held, ...[...locals].flatMap(([name, value]) => (name.startsWith("$") ? [] : value))];
  const arrays = pointers.filter(({ type }) => type.type === "int[]");
  return new Set([...near, ...arrays.flatMap(({ name }) => near.map((index) => store.get(name.text, index)))]);
}
