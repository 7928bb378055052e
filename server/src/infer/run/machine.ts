// One step of one thread, with the ghost statements that join it.

import { variableOf } from "../../resolve/meaning";
import type { Program } from "../../resolve/program";
import type { Cell, Expression, Name, Node } from "../../syntax/tree";
import { namesOf } from "../formula";
import { type Code, type Instruction, isWait, operandsOf, RESULT } from "./code";
import { type Locals, type Store, type Values, valueIn } from "./store";

export interface Frame {
  readonly at: Instruction;
  readonly locals: Locals;
  readonly caller: Frame | undefined;
  /** What the instruction has loaded so far, if other threads ran between its accesses. */
  readonly loaded?: readonly number[];
}

export interface Write {
  readonly variable: string;
  readonly index: number | undefined;
  readonly old: number;
  readonly value: number;
  readonly by: Node;
}

export interface Step {
  readonly thread: number;
  readonly frame: Frame;
  readonly before: Store;
  readonly after: Store;
  /** A mutex counts as a variable, which is 1 while it is held. */
  readonly writes: readonly Write[];
  /** Nothing if the thread has ended. */
  readonly next: Frame | undefined;
  readonly child: Frame | undefined;
}

/** Ends a run: it failed at a place, or came to something that small runs do not cover. */
export class Halt extends Error {
  constructor(readonly failedAt?: Node) {
    super("A run was cut short.");
  }
}

/** Arrays are kept as lists, so runs stay near index 0. */
const LARGEST_INDEX = 500;

export class Machine implements Values {
  private readonly real: ReadonlySet<string>;

  private readonly visible = new Map<Instruction, boolean>();
  private seed = 1;

  // Of the step that is being taken.
  private store!: Store;
  private writes: Write[] = [];
  private child: Frame | undefined;
  // Of the instruction that is being run.
  private loaded: number[] = [];
  private accesses = 0;
  private mostAccesses = 0;

  constructor(
    private readonly program: Program,
    private readonly code: Code,
  ) {
    const shared = [...program.globals.values()].filter((it) => it.kind === "shared" && !it.ghost);
    this.real = new Set(shared.map(({ name }) => name.text));
  }

  /** Nothing if the thread waits for a mutex. */
  step(thread: number, frame: Frame, before: Store): Step | undefined {
    [this.store, this.writes, this.child] = [before, [], undefined];
    const { operation } = frame.at;
    if (operation.kind === "acquire") {
      if (before.get(operation.mutex, operation.index && valueIn(operation.index, before, frame.locals)))
        return undefined;
    }
    let next = this.execute(frame);
    while (next?.at.joins && !next.loaded) next = this.execute(next);
    return { thread, frame, before, after: this.store, writes: this.writes, next, child: this.child };
  }

  /** Whether it matters to other threads when the step that starts here is taken. */
  isVisible(at: Instruction): boolean {
    let isVisible = this.visible.get(at);
    if (isVisible === undefined) {
      const { operation } = at;
      const names = operandsOf(at).flatMap(namesOf);
      isVisible =
        (operation.kind === "visit" ? isWait(operation.site) : "mutex" in operation) ||
        names.some((name) => this.program.globals.get(name)?.kind === "shared") ||
        [at.next, at.other].some((next) => next?.joins && this.isVisible(next));
      this.visible.set(at, isVisible);
    }
    return isVisible;
  }

  /** Seeded, so that the same text gets the same proof. */
  random(): number {
    this.seed = (this.seed * 48271) % 2147483647;
    return this.seed / 2147483647;
  }

  /** An instruction starts over after each access, and is told again what it has loaded. */
  get(name: string, index?: number): number {
    if (!this.real.has(name)) return this.store.get(name, index);
    const at = this.accesses++;
    if (at === this.loaded.length && at < this.mostAccesses) this.loaded.push(this.store.get(name, index));
    return this.loaded[at] ?? 1;
  }

  private execute(frame: Frame): Frame | undefined {
    const { at } = frame;
    this.loaded = [...(frame.loaded ?? [])];
    this.accesses = 0;
    this.mostAccesses = at.isAtomic ? Number.POSITIVE_INFINITY : this.loaded.length + 1;
    const finish = this.prepare(frame);
    return this.accesses > this.mostAccesses ? { ...frame, loaded: this.loaded } : finish();
  }

  /** Does the reading, and leaves every effect to what it returns. */
  private prepare({ at, locals, caller }: Frame): () => Frame | undefined {
    const { operation, node } = at;
    const read = (formula: Expression): number => valueIn(formula, this, locals);
    const go = (to: Instruction | undefined, now = locals): Frame | undefined => to && { at: to, locals: now, caller };
    const locate = (target: Name | Cell): [string, number | undefined] => {
      const place: [string, number | undefined] = [variableOf(target).text, undefined];
      if (target.kind === "cell") place[1] = read(target.index);
      if (this.real.has(place[0])) this.accesses++;
      return place;
    };
    const write = ([variable, index]: [string, number | undefined], value: number, now = locals): Frame | undefined => {
      if (!Number.isSafeInteger(value) || !(Math.abs(index ?? 0) < LARGEST_INDEX)) throw new Halt();
      if (!this.program.globals.has(variable)) return go(at.next, new Map(now).set(variable, value));
      this.writes.push({ variable, index, old: this.store.get(variable, index), value, by: node });
      this.store = this.store.with(variable, index, value);
      return go(at.next, now);
    };
    switch (operation.kind) {
      case "skip":
      case "visit":
        return () => go(at.next);
      case "exit":
        throw new Halt();
      case "assign": {
        const { source } = operation;
        const low = read(source.kind === "choose" ? source.low : source);
        const offset = source.kind === "choose" ? Math.floor(this.random() * (read(source.high) - low)) : 0;
        const place = locate(operation.target);
        return () => write(place, low + offset);
      }
      case "update": {
        const { operation: kind, target, operands } = operation.update;
        const place = locate(target);
        // The update itself comes after the loads of its operands.
        this.accesses--;
        const [first = 0, second = 0] = operands.map(read);
        this.accesses++;
        const old = this.store.get(...place);
        const value = kind === "swap" ? first : kind === "fetchAdd" ? old + first : old === first ? second : old;
        return () => write(place, value, new Map(locals).set(RESULT.text, kind === "cas" ? +(old === first) : old));
      }
      case "test": {
        const to = read(operation.condition) ? at.next : at.other;
        return () => go(to);
      }
      case "assert":
        if (!read(operation.condition)) throw new Halt(node);
        return () => go(at.next);
      case "fork":
        return () => {
          this.child = at.other && { at: at.other, locals, caller: undefined };
          return go(at.next);
        };
      case "call":
      case "forkCall": {
        const args = operation.args.map(read);
        const bound = new Map(operation.callee.parameters.map(({ name }, place) => [name.text, args[place] ?? 0]));
        const entry = this.code.entries.get(operation.callee);
        return () => {
          if (operation.kind === "call") return entry && { at: entry, locals: bound, caller: { at, locals, caller } };
          this.child = entry && { at: entry, locals: bound, caller: undefined };
          return go(at.next);
        };
      }
      case "acquire":
      case "release": {
        const index = operation.index && read(operation.index);
        return () => write([operation.mutex, index], operation.kind === "acquire" ? 1 : 0);
      }
      case "end":
        return () => {
          const result = node.kind === "proc" && node.result ? locals.get(node.result.name.text) : undefined;
          if (!caller?.at.next) return undefined;
          return { ...caller, at: caller.at.next, locals: new Map(caller.locals).set(RESULT.text, result ?? 0) };
        };
    }
  }
}
