// The states that facts must hold in. Random runs miss the rare ones, so the smaller instances are searched in full.

import type { Program } from "../../resolve/program";
import type { Code, Instruction } from "./code";
import { type Frame, Halt, Machine } from "./machine";
import type { Run } from "./scheduler";
import type { Store } from "./store";

/** States of all instances together. The small ones leave their share to the larger. */
const MOST_STATES = 9000;
/** Instructions that a thread runs in a row while nothing shows. */
const LONGEST_STRETCH = 200;

interface Thread {
  readonly frame: Frame;
  readonly key: string;
}

interface State {
  readonly store: Store;
  readonly threads: readonly Thread[];
}

/** Each once: those of the runs, and those that the search comes to. */
export function reachableStores(program: Program, code: Code, runs: readonly Run[]): Store[] {
  const stores = new Map<string, Store>();
  const sizes = new Map<Store, number>();
  for (const { start, steps, forks } of runs) {
    for (const { after } of steps) if (!stores.has(after.key)) stores.set(after.key, after);
    if (forks.length > 1) sizes.set(start, steps.length * forks.length);
  }
  const machine = new Machine(program, code);
  const numbers = new Map<Instruction, number>(code.instructions.map((it, at) => [it, at]));
  const keyOf = (frame: Frame | undefined): string =>
    frame ? `${numbers.get(frame.at)}:${[...frame.locals.values()]}:${frame.loaded ?? ""}/${keyOf(frame.caller)}` : "";

  const successor = ({ store: before, threads }: State, mover: Thread): State | undefined => {
    let [store, frame]: [Store, Frame | undefined] = [before, mover.frame];
    const others = threads.filter((thread) => thread !== mover);
    for (let count = 0; frame && count < LONGEST_STRETCH && (count === 0 || !machine.isVisible(frame.at)); count++) {
      const step = machine.step(0, frame, store);
      if (!step) return undefined;
      if (step.child) others.push({ frame: step.child, key: keyOf(step.child) });
      // Coming to the head of a wait is no step of its own.
      if (count === 0 && frame.at.operation.kind === "visit") count--;
      [store, frame] = [step.after, step.next];
    }
    return { store, threads: frame ? [...others, { frame, key: keyOf(frame) }] : others };
  };

  let left = MOST_STATES;
  const starts = [...sizes].sort(([, a], [, b]) => a - b).map(([start]) => start);
  starts.forEach((store, rank) => {
    const share = left / Math.min(3, starts.length - rank);
    const seen = new Set<string>();
    const open: State[] = [
      { store, threads: [{ frame: { at: code.start, locals: new Map(), caller: undefined }, key: "" }] },
    ];
    while (seen.size < share) {
      // Mostly onward, and now and then from anywhere, so that a search that is cut short is still spread out.
      const [state] = open.splice(machine.random() < 0.8 ? -1 : Math.floor(machine.random() * open.length), 1);
      if (!state) break;
      for (const thread of state.threads) {
        const next = attempt(() => successor(state, thread));
        const key = next && `${next.store.key}|${next.threads.map((it) => it.key).sort()}`;
        if (!next || !key || seen.has(key)) continue;
        seen.add(key);
        if (!stores.has(next.store.key)) stores.set(next.store.key, next.store);
        open.splice(open.length - (machine.random() < 0.5 ? 0 : 1), 0, next);
      }
    }
    left -= seen.size;
  });
  return [...stores.values()];
}

function attempt(move: () => State | undefined): State | undefined {
  try {
    return move();
  } catch (error) {
    if (error instanceof Halt) return undefined;
    throw error;
  }
}
