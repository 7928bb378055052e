// A variable that passes from thread to thread with a flag. Raising the flag leaves the permission in the invariant,
// and the thread that has seen the flag takes it out by raising a ghost flag of its own.

import type { Analysis } from "./analysis";
import type { Graph } from "./graph";
import { crossingsOf } from "./proposal";
import { ancestorsOf, contains, isLoop, type Step } from "./steps";
import { handsDown, raisedText, type Variable } from "./variables";

/** Every order of the flags may be tried. */
const MAX_FLAGS = 6;

/** One thread's stretch with the variable. */
interface Leg {
  /** With the write that passes it on. */
  readonly uses: readonly Step[];
  /** The flag that brings it, and the step before which it is taken. None for the first leg. */
  readonly from: { readonly flag: Variable; readonly taker: Step } | undefined;
}

/** Whether a way was found. `flags` are those that the invariant owns. */
export function relay(analysis: Analysis, graph: Graph, variable: Variable, flags: readonly Variable[]): boolean {
  const { survey, names, signals, proposal } = analysis;
  const uses = survey.moves.flat().flatMap((access) => (access.variable === variable ? access.step : []));
  const raisedOnce = flags.filter(
    ({ writes: [first, second] }) => first && !second && !ancestorsOf(first).some(isLoop),
  );
  const legs = legsOf(graph, [...new Set(uses)], undefined, raisedOnce.slice(0, MAX_FLAGS));
  for (const { uses, from } of legs ?? []) {
    const crossings = crossingsOf(uses).filter(
      ({ step, slot }) => !from || slot === "ensures" || !contains(step, from.taker),
    );
    for (const { step, slot } of crossings) proposal.annotate(step, { slot, text: `own(${variable.name})` });
    if (!from) continue;
    const taken = names.fresh(variable.name, "taken");
    const half = `own(${taken}, 1/2)`;
    signals.ofGoal([from.flag.name]);
    proposal.add(undefined, { slot: "declaration", text: `ghost shared ${taken}: bool = false` });
    proposal.add(undefined, { slot: "invariant", text: half });
    proposal.add(undefined, {
      slot: "invariant",
      text: `(${raisedText(from.flag)} && !${taken} ==> own(${variable.name}))`,
    });
    proposal.add(from.taker.statement, { slot: "ghost", text: `ghost ${taken} = true` });
    for (const { step, slot } of crossingsOf([from.taker]).filter(({ step }) => step !== from.taker)) {
      for (const text of [half, `!${taken}`]) proposal.annotate(step, { slot, text });
    }
  }
  return legs !== undefined;
}

function legsOf(
  graph: Graph,
  uses: readonly Step[],
  bringer: Variable | undefined,
  flags: readonly Variable[],
): readonly Leg[] | undefined {
  const legOf = (own: readonly Step[]): Leg | undefined => {
    if (!handsDown(own)) return undefined;
    if (!bringer) return { uses: own, from: undefined };
    const knows = (step: Step): boolean => graph.nodesAt(step).every(({ raised }) => raised.has(bringer.name));
    const around = own.slice(0, 1).flatMap((first) => [first, ...ancestorsOf(first)]);
    const taker = around.findLast((step) => knows(step) && !ancestorsOf(step).some(isLoop));
    return taker && { uses: own, from: { flag: bringer, taker } };
  };
  const last = legOf(uses);
  if (last) return [last];
  for (const flag of flags) {
    const [raise] = flag.writes;
    const before = uses.filter((use) => raise && use.id < raise.id && (!use.thread || contains(use.thread, raise)));
    const leg = raise && before.length > 0 ? legOf([...before, raise]) : undefined;
    const rest = uses.filter((use) => !before.includes(use));
    const later =
      leg &&
      legsOf(
        graph,
        rest,
        flag,
        flags.filter((other) => other !== flag),
      );
    if (leg && later) return [leg, ...later];
  }
  return undefined;
}
