// A local is dead where no way on reads it before it is assigned. Threads that differ only in dead locals act alike.

import { type Instruction, successorsOf } from "./code";

export class Liveness {
  /** By instruction, with a bit for each slot. */
  private readonly live: bigint[];
  private readonly dead: (readonly number[] | undefined)[];

  constructor(instructions: readonly Instruction[]) {
    const live = instructions.map(() => 0n);
    for (let changed = true; changed; ) {
      changed = false;
      for (const instruction of instructions.toReversed()) {
        const { index, usage, scope } = instruction;
        const after = successorsOf(instruction).reduce((bits, next) => bits | (live[next.index] ?? 0n), 0n);
        const before = BigInt.asUintN(scope.size, (after & ~bitsOf(usage.overwrites)) | bitsOf(usage.reads));
        changed ||= before !== live[index];
        live[index] = before;
      }
    }
    this.live = live;
    this.dead = instructions.map(() => undefined);
  }

  /** The machine's own slots, which have no names, are never dead. */
  deadAt({ index, scope }: Instruction): readonly number[] {
    let dead = this.dead[index];
    if (!dead) {
      const bits = (this.live[index] ?? 0n).toString(2);
      const isLive = (slot: number): boolean => bits[bits.length - 1 - slot] === "1";
      dead = [...scope.locals()].flatMap(({ name, slot }) => (name === undefined || isLive(slot) ? [] : slot));
      this.dead[index] = dead;
    }
    return dead;
  }
}

function bitsOf(slots: readonly number[]): bigint {
  return slots.reduce((bits, slot) => bits | (1n << BigInt(slot)), 0n);
}
