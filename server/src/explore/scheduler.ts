// A random scheduler that is fair for certain, and not just with probability one.

import type { Execution, LiveThread } from "./execution";

/**
 * A thread that could have stepped, and was passed over this many times for each thread in the pool, goes next.
 * Chance alone seldom takes that long, so schedules stay varied.
 */
const PATIENCE_PER_THREAD = 8;

export class Scheduler {
  private state: bigint;
  /** By lane: how often the thread may still be passed over. A wait for a mutex neither spends nor renews it. */
  private readonly patience = new Map<number, number>();

  constructor(seed: number) {
    this.state = BigInt(seed);
  }

  /** Nothing if every thread is blocked. */
  pick(execution: Execution): LiveThread | undefined {
    const enabled = execution.pool.filter((thread) => execution.blockingMutex(thread) === undefined);
    if (enabled.length === 0) return undefined;
    let picked = enabled[Number(this.choose(0n, BigInt(enabled.length)))];
    let least = 0;
    for (const thread of enabled) {
      const left = (this.patience.get(thread.lane) ?? PATIENCE_PER_THREAD * execution.pool.length) - 1;
      this.patience.set(thread.lane, left);
      if (left < least) [picked, least] = [thread, left];
    }
    if (picked) this.patience.delete(picked.lane);
    return picked;
  }

  /** Draws 64 bits more than the range needs, so that the remainder's bias is negligible. */
  readonly choose = (low: bigint, high: bigint): bigint => {
    let bits = this.next();
    for (let needed = high - low; needed > 0n; needed >>= 64n) bits = (bits << 64n) | this.next();
    return low + (bits % (high - low));
  };

  /** SplitMix64. The same seed must give the same run in every release, so the generator is our own. */
  private next(): bigint {
    this.state = BigInt.asUintN(64, this.state + 0x9e3779b97f4a7c15n);
    let mixed = BigInt.asUintN(64, (this.state ^ (this.state >> 30n)) * 0xbf58476d1ce4e5b9n);
    mixed = BigInt.asUintN(64, (mixed ^ (mixed >> 27n)) * 0x94d049bb133111ebn);
    return mixed ^ (mixed >> 31n);
  }
}
