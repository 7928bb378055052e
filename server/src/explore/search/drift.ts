// Endless runs in which no state comes back, as when a loop counts its rounds.
//
// A cycle of steps is run twice. Say each value in the state changes by as much the second time as the first. If the
// steps only add, and multiply by what is constant, then each value that they work out in round k is a + b * k, and the
// two rounds give a and b. If no comparison is heading for another outcome, every round goes the same way as these.

import type { Execution } from "../execution";
import { type Machine, NO_THREAD, type Thread } from "../machine/machine";
import type { Calculation, SharedSlot, Store } from "../machine/memory";
import { type Turn, takeTurn } from "./turns";

interface Round {
  /** The instruction of each step. */
  readonly path: number[];
  readonly calculations: { readonly kind: Calculation; readonly left: bigint; readonly right: bigint }[];
  /** For each variable and mutex, the indexes that were used, in order. */
  readonly indexes: Map<string, bigint[]>;
  /** By id, the fewest frames that a thread's stack had; 0 if the thread ended. */
  readonly lowest: Map<number, number>;
}

interface State {
  readonly store: Store;
  /** By id, each thread's frames from the innermost. */
  readonly stacks: ReadonlyMap<number, readonly Thread[]>;
}

/** Whether these steps can be taken again and again, from where the execution stands. Fairness is not its concern. */
export function repeatsForEver(start: Execution, cycle: readonly Turn[]): boolean {
  const { machine } = start;
  const execution = start.copy();
  const before = stateOf(execution);
  const first = watchRound(execution, cycle);
  const between = stateOf(execution);
  const second = first && watchRound(execution, cycle);
  if (!first || !second || !goAlike(first, second)) return false;
  const states = [before, between, stateOf(execution)];
  return (
    new Set(states.map(({ stacks }) => [...stacks.keys()].join())).size === 1 &&
    [...first.lowest].every(([id, lowest]) => threadDrifts(machine, states, id, lowest)) &&
    [...machine.memory.variables.values()].every((variable) =>
      variableDrifts(machine, states, variable, first, second),
    ) &&
    new Set(states.map(({ store }) => machine.memory.takenIn(store))).size === 1 &&
    [...machine.memory.mutexes.keys()].every((name) => `${first.indexes.get(name)}` === `${second.indexes.get(name)}`)
  );
}

/** Nothing if a step cannot be taken, or fails. */
function watchRound(execution: Execution, cycle: readonly Turn[]): Round | undefined {
  const { machine } = execution;
  const { memory } = machine;
  const lowest = new Map([...stateOf(execution).stacks].map(([id, frames]) => [id, frames.length]));
  const round: Round = { path: [], calculations: [], indexes: new Map(), lowest };
  memory.observer = (kind, left, right) => round.calculations.push({ kind, left, right });
  memory.watcher = (name, index) => {
    if (!round.indexes.get(name)?.push(index)) round.indexes.set(name, [index]);
  };
  try {
    for (const turn of cycle) {
      const event = takeTurn(execution, turn);
      if (typeof event === "string" || !event.transition) return undefined;
      round.path.push(event.instruction.index);
      const depth = framesOf(machine, event.transition.thread).length;
      if (depth < (lowest.get(turn.thread) ?? 0)) lowest.set(turn.thread, depth);
    }
    return round;
  } finally {
    memory.observer = undefined;
    memory.watcher = undefined;
  }
}

function goAlike(first: Round, second: Round): boolean {
  if (first.path.join() !== second.path.join() || first.calculations.length !== second.calculations.length)
    return false;
  return first.calculations.every(({ kind, left, right }, position) => {
    const later = second.calculations[position];
    if (later?.kind !== kind) return false;
    const [leftChange, rightChange] = [later.left - left, later.right - right];
    switch (kind) {
      case "comparison":
        return leftChange === rightChange || (left - right) * (leftChange - rightChange) > 0n;
      case "product":
        return leftChange === 0n || rightChange === 0n;
      case "division":
        return rightChange === 0n && leftChange % right === 0n;
      default:
        return leftChange === 0n && rightChange === 0n;
    }
  });
}

/** A stack may grow. The frames that a round never returns to have no say in it. */
function threadDrifts(machine: Machine, states: readonly State[], id: number, lowest: number): boolean {
  const stacks = states.map((state) => state.stacks.get(id) ?? []);
  const [before = 0, after = 0] = stacks.map(({ length }) => length);
  if (after < before) return false;
  const used = stacks.map((frames) => (lowest === 0 ? frames : frames.slice(0, before - lowest + 1)));
  const contents = used.map((frames) => frames.map((frame) => machine.contentsOf(frame)));
  const shapes = contents.map((frames) => frames.map(({ shape }) => shape).join(";"));
  return new Set(shapes).size === 1 && changeEvenly(contents.map((frames) => frames.flatMap(({ values }) => values)));
}

/** If all the indexes into an array move on together, it is seen from where they are, without the cells left behind. */
function variableDrifts(
  { memory }: Machine,
  states: readonly State[],
  variable: SharedSlot,
  first: Round,
  second: Round,
): boolean {
  const [indexes = [], later = []] = [first, second].map((round) => round.indexes.get(variable.declaration.name.text));
  const [speed = 0n, ...others] = new Set(indexes.map((index, position) => (later[position] ?? index) - index));
  if (others.length > 0) return false;
  const offsets = new Set(indexes);
  for (const [round, { store }] of states.entries()) {
    memory.load(store);
    const cells = variable.isArray ? memory.changedCells(variable, Infinity) : [];
    for (const { index } of cells) {
      const offset = index - speed * BigInt(round);
      if (indexes.some((used) => (offset - used) * speed >= 0n)) offsets.add(offset);
    }
  }
  return changeEvenly(
    states.map(({ store }, round) => {
      memory.load(store);
      return [...offsets].map((offset) => memory.read(variable, offset + speed * BigInt(round)));
    }),
  );
}

function changeEvenly([before = [], between = [], after = []]: readonly (readonly bigint[])[]): boolean {
  return before.every((value, position) => value + (after[position] ?? 0n) === 2n * (between[position] ?? 0n));
}

function stateOf({ machine, store, pool }: Execution): State {
  return { store, stacks: new Map(pool.map(({ id, state }) => [id, framesOf(machine, state)])) };
}

function framesOf(machine: Machine, thread: Thread): Thread[] {
  const frames: Thread[] = [];
  for (let frame = thread; frame !== NO_THREAD; frame = machine.callerOf(frame)) frames.push(frame);
  return frames;
}
