// What each instruction may touch, noted while it is compiled. The search's reductions rest on it.

import type { Evaluate } from "./heap";

export interface Formula {
  readonly evaluate: Evaluate;
  /** The locals that it reads; nothing if it reads shared state too. */
  readonly slots: readonly number[] | undefined;
}

export interface PossibleAccess {
  /** Of a shared variable or a mutex. */
  readonly name: string;
  readonly index: Formula | undefined;
  readonly writes: boolean;
}

export interface Usage {
  /** The slots of locals. */
  readonly reads: number[];
  readonly assigns: number[];
  /** Those of `assigns` that are assigned whenever the statement is carried out. */
  readonly overwrites: number[];
  readonly accesses: PossibleAccess[];
}

export class UsageRecorder {
  /** Of the instruction that is being compiled. */
  current = noUsage();

  take(): Usage {
    const usage = this.current;
    this.current = noUsage();
    return usage;
  }

  formula(compile: () => Evaluate): Formula {
    const { reads, accesses } = this.current;
    const [readsBefore, accessesBefore] = [reads.length, accesses.length];
    const evaluate = compile();
    return { evaluate, slots: accesses.length === accessesBefore ? reads.slice(readsBefore) : undefined };
  }
}

function noUsage(): Usage {
  return { reads: [], assigns: [], overwrites: [], accesses: [] };
}
