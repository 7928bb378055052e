// All the shared state that a thread, or any that it starts, may still touch. It errs only toward too much.

import { type Instruction, successorsOf, targetOf } from "../machine/code";
import { FaultError, LimitError } from "../machine/halts";
import type { Word } from "../machine/heap";
import { type Machine, NO_THREAD, type Thread } from "../machine/machine";
import type { Formula, PossibleAccess } from "../machine/usage";

/** Two sets of variables, cells and mutexes, as bits. Several may share a bit. */
export interface Footprint {
  readonly reads: number;
  readonly writes: number;
}

/** As many as an integer has that JavaScript engines keep unboxed. */
const BITS = 30;

export const NOTHING: Footprint = { reads: 0, writes: 0 };
const EVERYTHING: Footprint = { reads: 2 ** BITS - 1, writes: 2 ** BITS - 1 };

/** Looking ahead from every instruction is quadratic, so in a longer program each thread may touch everything. */
const MAX_INSTRUCTIONS = 2000;

/** Calls and forks are followed this deep, and never round a recursion. */
const MAX_DEPTH = 8;

/** Of an entry in a map, with its key and value. */
const BYTES_PER_ENTRY = 100;

/** The values of locals, where they are known. */
type Known = readonly (Word | undefined)[];

/** What can be reached from one instruction. A formula is kept only if its locals cannot change on the way to it. */
interface Outlook {
  readonly accesses: readonly PossibleAccess[];
  readonly starts: readonly { readonly entry: Instruction; readonly args: readonly Formula[] }[];
  /** Those that the formulas read. */
  readonly slots: readonly number[];
  /** By the values of `slots`. */
  readonly footprints: Map<string, Footprint>;
}

export function joined(one: Footprint, other: Footprint): Footprint {
  return { reads: one.reads | other.reads, writes: one.writes | other.writes };
}

export function conflict(one: Footprint, other: Footprint): boolean {
  return ((one.writes & (other.reads | other.writes)) | (one.reads & other.writes)) !== 0;
}

export class Footprints {
  bytes = 0;
  /** For each variable and mutex, its first bit and how many it has. */
  private readonly ranges = new Map<string, { readonly first: number; readonly width: number }>();
  private readonly outlooks = new Map<Instruction, Outlook>();
  private readonly ofThreads = new Map<Thread, Footprint>();
  private readonly entered = new Set<Instruction>();

  constructor(private readonly machine: Machine) {
    const { variables, mutexes } = machine.memory;
    const names = [
      ...[...variables].map(([name, { isArray }]) => ({ name, isIndexed: isArray })),
      ...[...mutexes].map(([name, { indexes }]) => ({ name, isIndexed: indexes.length > 0 })),
    ];
    const indexed = names.filter(({ isIndexed }) => isIndexed).length;
    const share = Math.max(1, Math.floor((BITS - (names.length - indexed)) / indexed));
    let first = 0;
    for (const { name, isIndexed } of names) {
      const width = isIndexed ? share : 1;
      this.ranges.set(name, { first, width });
      first += width;
    }
  }

  /** With no index, it may be to any cell. */
  ofAccess(name: string, index: bigint | undefined, writes: boolean): Footprint {
    const bits = this.bitsOf(name, index);
    return writes ? { reads: 0, writes: bits } : { reads: bits, writes: 0 };
  }

  private bitsOf(name: string, index: bigint | undefined): number {
    const range = this.ranges.get(name);
    if (!range) throw new Error(`${name} is not shared.`);
    const { first, width } = range;
    if (index !== undefined) return 1 << ((first + (Number(BigInt.asUintN(BITS, index)) % width)) % BITS);
    let bits = 0;
    for (let offset = 0; offset < width; offset++) bits |= 1 << ((first + offset) % BITS);
    return bits;
  }

  of(thread: Thread): Footprint {
    return this.ofThreads.get(thread) ?? this.workOut(thread);
  }

  /** A caller counts as if it had its call still to make. The stack may be too deep for recursion. */
  private workOut(thread: Thread): Footprint {
    const { machine, ofThreads } = this;
    if (machine.code.instructions.length > MAX_INSTRUCTIONS) return EVERYTHING;
    const frames: Thread[] = [];
    let caller = thread;
    for (; caller !== NO_THREAD && !ofThreads.has(caller); caller = machine.callerOf(caller)) frames.push(caller);
    let footprint = ofThreads.get(caller) ?? NOTHING;
    for (const frame of frames.reverse()) {
      const at = machine.instructionOf(frame);
      const known: Word[] = [];
      for (const slot of this.outlookFrom(at).slots)
        known[slot] = machine.memory.heap.wordOf(machine.localOf(frame, slot));
      footprint = joined(footprint, this.from(at, known));
      ofThreads.set(frame, footprint);
      this.bytes += BYTES_PER_ENTRY;
    }
    return footprint;
  }

  private from(at: Instruction, known: Known): Footprint {
    const { accesses, starts, slots, footprints } = this.outlookFrom(at);
    const key = slots.map((slot) => known[slot]).join();
    let footprint = footprints.get(key);
    if (footprint) return footprint;
    footprint = NOTHING;
    for (const { name, index, writes } of accesses) {
      footprint = joined(footprint, this.ofAccess(name, index && evaluate(index, known), writes));
    }
    for (const { entry, args } of starts) footprint = joined(footprint, this.enter(entry, args, known));
    footprints.set(key, footprint);
    this.bytes += BYTES_PER_ENTRY;
    return footprint;
  }

  private enter(entry: Instruction, args: readonly Formula[], known: Known): Footprint {
    const { entered, machine } = this;
    if (entered.has(entry) || entered.size === MAX_DEPTH) return EVERYTHING;
    const values = args.map((argument) => evaluate(argument, known));
    entered.add(entry);
    const footprint = this.from(
      entry,
      values.map((value) => (value === undefined ? undefined : machine.memory.heap.wordOf(value))),
    );
    entered.delete(entry);
    return footprint;
  }

  private outlookFrom(start: Instruction): Outlook {
    let outlook = this.outlooks.get(start);
    if (outlook) return outlook;
    const reached = new Set([start]);
    const assigned = new Set<number>();
    for (const instruction of reached) {
      for (const slot of instruction.usage.assigns) assigned.add(slot);
      for (const next of successorsOf(instruction)) {
        reached.add(next);
        for (let slot = instruction.scope.size; slot < next.scope.size; slot++) assigned.add(slot);
      }
    }
    const slots = new Set<number>();
    const accesses = new Map<unknown, PossibleAccess>();
    const starts: Outlook["starts"][number][] = [];
    for (const instruction of reached) {
      const size = Math.min(start.scope.size, instruction.scope.size);
      const steady = (formula: Formula | undefined): Formula => {
        if (!formula?.slots?.every((slot) => slot < size && !assigned.has(slot))) return UNKNOWN;
        for (const slot of formula.slots) slots.add(slot);
        return formula;
      };
      for (const access of instruction.usage.accesses) {
        const index = steady(access.index);
        accesses.set(index === UNKNOWN ? `${access.name} ${access.writes}` : access, { ...access, index });
      }
      const started = this.startedBy(instruction);
      if (started) starts.push({ entry: started.entry, args: started.args.map(steady) });
    }
    outlook = { accesses: [...accesses.values()], starts, slots: [...slots], footprints: new Map() };
    this.outlooks.set(start, outlook);
    this.bytes += (accesses.size + starts.length) * BYTES_PER_ENTRY;
    return outlook;
  }

  private startedBy({ operation }: Instruction): Outlook["starts"][number] | undefined {
    if ("callee" in operation) return { entry: targetOf(operation.callee.entry), args: operation.args };
    if (operation.kind !== "fork") return undefined;
    const { heap } = this.machine.memory;
    const copy = (slot: number): Formula => ({ evaluate: (locals) => heap.valueOf(locals[slot] ?? 0), slots: [slot] });
    return { entry: targetOf(operation.entry), args: operation.captured.map(copy) };
  }
}

const UNKNOWN: Formula = { evaluate: () => 0n, slots: undefined };

function evaluate(formula: Formula, known: Known): bigint | undefined {
  if (!formula.slots?.every((slot) => known[slot] !== undefined)) return undefined;
  try {
    return formula.evaluate(Array.from(known, (word) => word ?? 0));
  } catch (error) {
    if (error instanceof FaultError || error instanceof LimitError) return undefined;
    throw error;
  }
}
