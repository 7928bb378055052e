// One run to the end, under a seeded schedule that seeks out rare states.

import type { Program } from "../../resolve/program";
import type { Node } from "../../syntax/tree";
import { type Code, type Instruction, isWait } from "./code";
import { type Frame, Halt, Machine, type Step } from "./machine";
import type { Store } from "./store";

const LONGEST_RUN = 6000;
const CHANCE_TO_RETURN = 0.6;
/** How readily a run goes on with another thread. Rare states need both lockstep and long stretches. */
const CHANCES_TO_SWITCH = [1, 0.5, 0.25, 0.1];

export interface Run {
  readonly start: Store;
  readonly end: Store;
  readonly steps: readonly Step[];
  /** For each thread, the step that forked it. Threads are numbered as they start. */
  readonly forks: readonly (Step | undefined)[];
}

/** A run fails at this place, or every thread that is left waits, one of them here. */
export interface BadRun {
  readonly bad: "fails" | "hangs";
  readonly at: Node;
}

/** Where the threads are, and what the variables roughly hold, with the turns that first led there. */
interface Situation {
  readonly turns: readonly number[];
  readonly length: number;
  visits: number;
}

interface Thread {
  readonly id: number;
  frame: Frame;
  /** Its last visit to the head of a wait. */
  looked?: Step;
  /** It can only repeat itself while the store is this one. */
  stalledIn?: Store;
  readonly weight: number;
}

export class Scheduler {
  steps = 0;
  private readonly machine: Machine;
  /** How often a thread at each instruction has been run from each state. */
  private readonly tried = new Map<string, number>();
  private readonly situations = new Map<Store, Map<string, Situation>>();
  private readonly scalars: readonly string[];
  private readonly numbers: ReadonlyMap<Instruction, number>;

  constructor(
    program: Program,
    private readonly code: Code,
  ) {
    this.machine = new Machine(program, code);
    this.scalars = [...program.globals].flatMap(([name, it]) =>
      it.kind === "shared" && !it.ghost && !it.type.type.endsWith("[]") ? name : [],
    );
    this.numbers = new Map(code.instructions.map((it, at) => [it, at]));
  }

  /** Nothing if it does not come to its end. */
  run(start: Store): Run | BadRun | undefined {
    try {
      return this.schedule(start);
    } catch (error) {
      if (!(error instanceof Halt)) throw error;
      return error.failedAt && { bad: "fails", at: error.failedAt };
    }
  }

  private schedule(start: Store): Run | BadRun | undefined {
    const chance = CHANCES_TO_SWITCH[Math.floor(this.machine.random() * CHANCES_TO_SWITCH.length)] ?? 1;
    const [steps, turns, way]: [Step[], number[], number[]] = [[], [], this.wayToRarest(start)];
    const forks: Run["forks"][number][] = [undefined];
    let pool: Thread[] = [{ id: 0, frame: { at: this.code.start, locals: new Map(), caller: undefined }, weight: 1 }];
    let [store, current] = [start, pool[0]];
    for (let [first] = pool; first; [first] = pool) {
      if (!current || this.machine.isVisible(current.frame.at)) {
        const places = pool
          .map((it) => this.placeOf(it))
          .sort()
          .join();
        if (pool.length > 1) this.note(start, store, places, turns);
        const [id, stays] = [way.pop(), current && this.machine.random() >= chance];
        const due = pool.find((it) => it.id === id && it.stalledIn !== store);
        const favourite: Thread | undefined = due ?? (stays ? current : this.pick(pool, store));
        current = due ?? (favourite && this.leastTried(pool, store, places, favourite));
        turns.push(current?.id ?? 0);
      }
      if (!current) return { bad: "hangs", at: first.frame.at.node };
      if (steps.length > LONGEST_RUN) return undefined;
      this.steps++;
      const step = this.machine.step(current.id, current.frame, store);
      if (!step || isRepeat(current, step)) {
        [current.stalledIn, current.looked, current] = [store, undefined, undefined];
        continue;
      }
      steps.push(step);
      store = step.after;
      if (step.child)
        pool.push({ id: forks.push(step) - 1, frame: step.child, weight: 0.1 + this.machine.random() ** 2 });
      if (step.next) current.frame = step.next;
      else [pool, current] = [pool.filter((thread) => thread !== current), undefined];
    }
    return { start, end: store, steps, forks };
  }

  /** Where a state comes again, another thread gets its turn, so that small instances are all but searched in full. */
  private leastTried(pool: readonly Thread[], store: Store, places: string, favourite: Thread): Thread {
    const keyOf = (thread: Thread): string => `${store.key}|${places}|${this.placeOf(thread)}`;
    const count = (thread: Thread): number => this.tried.get(keyOf(thread)) ?? 0;
    const ready = pool.filter(({ stalledIn }) => stalledIn !== store);
    const chosen = ready.reduce((best, it) => (count(it) < count(best) ? it : best), favourite);
    this.tried.set(keyOf(chosen), count(chosen) + 1);
    return chosen;
  }

  private placeOf({ frame }: Thread): number {
    return this.numbers.get(frame.at) ?? 0;
  }

  /** What is rare mostly lies next to what is rare, so a run may begin by going to the situation that was seen least. */
  private wayToRarest(start: Store): number[] {
    const all = [...(this.situations.get(start)?.values() ?? [])];
    const rarity = ({ visits }: Situation): number => visits + this.machine.random();
    const [best] = all.map((it) => [it, rarity(it)] as const).sort(([, a], [, b]) => a - b)[0] ?? [];
    return best && this.machine.random() < CHANCE_TO_RETURN ? best.turns.slice(0, best.length).reverse() : [];
  }

  private note(start: Store, store: Store, places: string, turns: readonly number[]): void {
    const known = this.situations.get(start) ?? new Map<string, Situation>();
    const key = `${places}|${this.scalars.map((it) => Math.max(-1, Math.min(2, store.get(it))))}`;
    const situation = known.get(key) ?? { turns, length: turns.length, visits: 0 };
    situation.visits++;
    this.situations.set(start, known.set(key, situation));
  }

  private pick(pool: readonly Thread[], store: Store): Thread | undefined {
    const ready = pool.filter(({ stalledIn }) => stalledIn !== store);
    let left = this.machine.random() * ready.reduce((sum, { weight }) => sum + weight, 0);
    return ready.find(({ weight }) => {
      left -= weight;
      return left <= 0;
    });
  }
}

function isRepeat(thread: Thread, step: Step): boolean {
  const { at, locals } = step.frame;
  const { operation } = at;
  if (operation.kind === "assign" && operation.source.kind === "choose") thread.looked = undefined;
  if (operation.kind !== "visit" || !isWait(operation.site)) return false;
  const { looked } = thread;
  thread.looked = step;
  if (looked?.frame.at !== at || looked.before !== step.before || looked.frame.caller !== step.frame.caller)
    return false;
  return [...locals].every(([name, value]) => looked.frame.locals.get(name) === value);
}
