// The step of one thread. Threads and stores are numbers, so a step is a function from numbers to numbers.

import type { Program } from "../../resolve/program";
import type { Place } from "../../syntax/tree";
import { Monitor } from "../annotated/monitor";
import { type End, type Instruction, type Invocation, type Label, targetOf } from "./code";
import { type Code, compileProgram } from "./compile";
import { compileExpression } from "./expressions";
import { FaultError, LimitError } from "./halts";
import { type Cells, UNCHANGED, type Word } from "./heap";
import { Liveness } from "./liveness";
import { type Chooser, type Lock, Memory, type Store } from "./memory";
import { type MadeAccess, Midway, PAUSE } from "./midway";
import { Scope } from "./scope";
import { VectorTable } from "./vectors";

/** The number of all that is a thread's own: its place, callers, mutexes, resources and locals, but not its id. */
export type Thread = number;

export const NO_THREAD: Thread = -1;

export interface Transition {
  /** `blocked` is no step at all. */
  readonly kind: "moved" | "ended" | "exited" | "blocked";
  readonly store: Store;
  /** `NO_THREAD` unless it moved. */
  readonly thread: Thread;
  readonly child: Thread;
  /** How its test came out, if it had one. */
  readonly tested: boolean | undefined;
  /** What it loaded or stored, outside `atomic`, `await` and `assert`. */
  readonly accesses: readonly MadeAccess[];
  /** It is one of several steps of its statement. */
  readonly isPartial: boolean;
  /** The ghost statements that were part of it. */
  readonly joined: readonly Instruction[];
}

// A thread is stored as these four numbers, its locals, and what it has kept midway through a statement.
// A caller is stored as a thread at its call.
const [AT, CALLER, HELD, RESOURCES, HEADER] = [0, 1, 2, 3, 4];

/** Where a thread goes on, or why it does not. */
type Outcome = Instruction | Exclude<Transition["kind"], "moved">;

const NONE_JOINED: readonly Instruction[] = [];

export class Machine {
  readonly memory: Memory;
  readonly monitor: Monitor | undefined;
  readonly initial: { readonly store: Store; readonly thread: Thread };
  readonly code: Code;
  private readonly midway: Midway;
  private readonly liveness: Liveness | undefined;
  private readonly threads = new VectorTable();
  private readonly packed: number[] = [];
  private readonly wantedLocks = new Map<Thread, Lock | undefined>();

  // The thread that is taking a step.
  private readonly locals: Word[] = [];
  private caller = NO_THREAD;
  private held: Cells = UNCHANGED;
  private child = NO_THREAD;
  private tested: boolean | undefined;
  private joined = NONE_JOINED;

  /** Throws a `FaultError` or a `LimitError` if the program cannot start. */
  constructor(
    readonly program: Program,
    constants: ReadonlyMap<string, bigint>,
    ghost: boolean,
    /** For a search of the plain semantics: threads forget their dead locals. */
    readonly isReduced = false,
  ) {
    const memory = new Memory(constants);
    for (const [name, declaration] of program.globals) {
      if (declaration.kind === "mutex") memory.mutexes.set(name, declaration);
      if (declaration.kind !== "shared" || (declaration.ghost && !ghost)) continue;
      const setting = { memory, scope: Scope.EMPTY, annotation: declaration.ghost };
      memory.declareVariable(declaration, compileExpression(declaration.initial, setting)([]));
    }
    this.memory = memory;
    this.monitor = ghost ? new Monitor(program, memory) : undefined;
    this.midway = new Midway(memory.heap, (access, writes) => this.monitor?.covers(access, writes) ?? false);
    this.code = compileProgram({ program, memory, midway: this.midway, monitor: this.monitor });
    this.liveness = isReduced ? new Liveness(this.code.instructions) : undefined;
    const thread = this.pack(this.code.start, NO_THREAD, UNCHANGED, this.monitor?.save(), []);
    this.initial = { store: memory.save(), thread };
  }

  get bytes(): number {
    return this.memory.bytes + this.threads.bytes + (this.monitor?.bytes ?? 0);
  }

  /** Every `Thread` so far is below this. */
  get threadCount(): number {
    return this.threads.size;
  }

  /** Throws a `FaultError` if the step fails or is stuck, and a `LimitError` if it cannot be computed. */
  step(thread: Thread, store: Store, choose: Chooser): Transition {
    this.memory.load(store);
    this.memory.choose = choose;
    this.monitor?.load(this.resourcesOf(thread));
    this.held = this.threads.at(thread, HELD);
    this.child = NO_THREAD;
    this.tested = undefined;
    this.joined = NONE_JOINED;
    const instruction = this.unpack(thread);
    const resumes = this.midway.kept.length > 0;
    const next = this.attempt(instruction, store);
    const pauses = next === "paused";
    const at = pauses ? instruction : next;
    const moved = typeof at !== "string";
    const kept = pauses ? this.midway.kept : undefined;
    return {
      kind: moved ? "moved" : at,
      store: this.memory.save(),
      thread: moved ? this.pack(at, this.caller, this.held, this.monitor?.save(), this.locals, kept) : NO_THREAD,
      child: this.child,
      tested: this.tested,
      accesses: this.midway.made,
      isPartial: pauses || resumes,
      joined: this.joined,
    };
  }

  instructionOf(thread: Thread): Instruction {
    const instruction = this.code.instructions[this.threads.at(thread, AT)];
    if (!instruction) throw new Error("A thread stands at no instruction.");
    return instruction;
  }

  isAtEnd(thread: Thread): boolean {
    return this.instructionOf(thread).operation.kind === "end" && this.callerOf(thread) === NO_THREAD;
  }

  /** Whether it has taken some of the steps of its statement. */
  isMidway(thread: Thread): boolean {
    return this.threads.lengthOf(thread) > HEADER + this.instructionOf(thread).scope.size;
  }

  /** The mutex that a thread is about to acquire, if that is not free. */
  blockingMutex(thread: Thread, store: Store): string | undefined {
    const { operation } = this.instructionOf(thread);
    if (operation.kind !== "acquire") return undefined;
    if (!this.wantedLocks.has(thread)) this.wantedLocks.set(thread, this.peek(thread, store, operation.lockIn));
    const lock = this.wantedLocks.get(thread);
    return lock && this.memory.isTaken(store, lock) ? lock.text : undefined;
  }

  holds(thread: Thread, { number }: Lock): boolean {
    return this.memory.heap.cell(this.threads.at(thread, HELD), number, 0) !== 0;
  }

  /** The thread as it stands at the call that it will return to, or `NO_THREAD`. */
  callerOf(thread: Thread): Thread {
    return this.threads.at(thread, CALLER);
  }

  localOf(thread: Thread, slot: number): bigint {
    return this.memory.heap.valueOf(this.threads.at(thread, HEADER + slot));
  }

  /** Of one frame: its integers, and a text for all else but its caller. */
  contentsOf(thread: Thread): { shape: string; values: bigint[] } {
    const words: Word[] = [];
    this.threads.copy(thread, words);
    const firstKept = HEADER + this.instructionOf(thread).scope.size;
    const isValue = (position: number): boolean =>
      position < firstKept ? position >= HEADER : (position - firstKept) % 2 === 1;
    return {
      shape: words.filter((_, position) => position !== CALLER && !isValue(position)).join(),
      values: words.flatMap((word, position) => (isValue(position) ? this.memory.heap.valueOf(word) : [])),
    };
  }

  resourcesOf(thread: Thread): number {
    return this.threads.at(thread, RESOURCES);
  }

  /** Nothing if the thread has yet to load what names the mutex, or fails in working that out. */
  private peek(thread: Thread, store: Store, lockIn: (locals: Word[]) => Lock): Lock | undefined {
    this.memory.load(store);
    this.unpack(thread);
    this.midway.peek();
    try {
      return lockIn(this.locals);
    } catch (error) {
      if (error === PAUSE || error instanceof FaultError || error instanceof LimitError) return undefined;
      throw error;
    }
  }

  private attempt(instruction: Instruction, store: Store): Outcome | "paused" {
    try {
      let next = this.execute(instruction, store);
      while (this.monitor?.isOpen && typeof next !== "string") {
        this.joined = [...this.joined, next];
        next = this.execute(next, store);
      }
      return next;
    } catch (error) {
      if (error !== PAUSE) throw error;
      this.monitor?.close(instruction.at);
      return "paused";
    }
  }

  private execute(instruction: Instruction, store: Store): Outcome {
    const { locals, monitor } = this;
    const { operation, scope, at } = instruction;
    let next: Label = instruction.next;
    if (instruction.opens) monitor?.open();
    switch (operation.kind) {
      case "act":
        if (operation.action(locals)) return "exited";
        this.closeBefore(next, at);
        break;
      case "test":
        this.tested = operation.condition(locals) !== 0n;
        if (!this.tested) next = operation.otherwise;
        this.closeBefore(next, at);
        if (operation.isOfLoop) monitor?.loopTested(this.tested, at);
        break;
      case "await":
        this.tested = operation.condition(locals) !== 0n;
        if (this.tested && operation.action(locals)) return "exited";
        if (this.tested) {
          this.closeBefore(next, at);
          break;
        }
        monitor?.close(at);
        monitor?.awaitFailed(operation.statement, { scope, locals });
        return instruction;
      case "fork": {
        const resources = monitor?.fork(operation.statement, { scope, locals });
        const copies = operation.captured.map((slot) => locals[slot] ?? 0);
        this.child = this.pack(targetOf(operation.entry), NO_THREAD, UNCHANGED, resources, copies);
        break;
      }
      case "call":
      case "forkCall":
        return this.invoke(instruction, operation);
      case "acquire":
      case "release": {
        const lock = operation.lockIn(locals);
        this.midway.pauseAfterAccess();
        monitor?.close(at);
        if (operation.kind === "release") this.release(lock, at);
        else if (!this.acquire(lock, store, at)) return "blocked";
        break;
      }
      case "end":
        return this.end(instruction, operation);
    }
    return targetOf(next);
  }

  /** A step that has used shared state stays open for a ghost statement to join. */
  private closeBefore(next: Label, at: Place): void {
    if (this.monitor && !targetOf(next).joins) this.monitor.close(at);
  }

  private invoke(instruction: Instruction, { kind, call, callee, args }: Invocation): Instruction {
    const { monitor, locals } = this;
    const calleeLocals = args.map((argument) => this.memory.heap.wordOf(argument.evaluate(locals)));
    if (callee.declaration.result) calleeLocals.push(0);
    monitor?.close(instruction.at);
    const site = { scope: callee.scope, locals: calleeLocals };
    const resources = monitor?.invoke(kind, callee.declaration, site, call);
    if (kind === "forkCall") {
      this.child = this.pack(targetOf(callee.entry), NO_THREAD, UNCHANGED, resources, calleeLocals);
      return targetOf(instruction.next);
    }
    this.caller = this.pack(instruction, this.caller, UNCHANGED, monitor?.save(), locals);
    if (resources !== undefined) monitor?.resume(resources);
    calleeLocals.forEach((word, slot) => {
      locals[slot] = word;
    });
    return targetOf(callee.entry);
  }

  private end({ scope, at }: Instruction, { procedure }: End): Instruction | "ended" {
    const { monitor, locals, caller } = this;
    if (caller === NO_THREAD) {
      monitor?.endThread(procedure, { scope, locals }, at);
      return "ended";
    }
    if (procedure) monitor?.returnTo(this.resourcesOf(caller), procedure, { scope, locals }, at);
    const result = procedure?.result ? (locals[procedure.parameters.length] ?? 0) : 0;
    const call = this.unpack(caller);
    locals[call.scope.size] = result;
    return targetOf(call.next);
  }

  private acquire(lock: Lock, store: Store, at: Place): boolean {
    this.monitor?.mayAcquire(lock, at);
    if (this.memory.isTaken(store, lock)) return false;
    this.setHeld(lock, true);
    this.monitor?.acquire(lock);
    return true;
  }

  private release(lock: Lock, at: Place): void {
    if (this.memory.heap.cell(this.held, lock.number, 0) === 0) {
      const message = `The thread releases \`${lock.text}\`, which it does not hold.`;
      throw new FaultError("failure", "missing-obligation", message, at);
    }
    this.setHeld(lock, false);
    this.monitor?.release(lock, at);
  }

  private setHeld(lock: Lock, held: boolean): void {
    this.memory.setTaken(lock, held);
    this.held = this.memory.heap.withCell(this.held, lock.number, held ? 1 : 0, 0);
  }

  private unpack(thread: Thread): Instruction {
    const instruction = this.instructionOf(thread);
    this.threads.copy(thread, this.locals, HEADER);
    this.midway.resume(this.locals, instruction.scope.size, this.threads.lengthOf(thread) - HEADER);
    this.caller = this.callerOf(thread);
    return instruction;
  }

  private pack(
    at: Instruction,
    caller: Thread,
    held: Cells,
    resources: number | undefined,
    locals: readonly Word[],
    kept?: readonly Word[],
  ): Thread {
    const { packed } = this;
    packed[AT] = at.index;
    packed[CALLER] = caller;
    packed[HELD] = held;
    packed[RESOURCES] = resources ?? 0;
    let length = HEADER;
    for (let slot = 0; slot < at.scope.size; slot++) packed[length++] = locals[slot] ?? 0;
    if (this.liveness) for (const slot of this.liveness.deadAt(at)) packed[HEADER + slot] = 0;
    if (kept) for (const word of kept) packed[length++] = word;
    return this.threads.intern(packed, length);
  }
}
