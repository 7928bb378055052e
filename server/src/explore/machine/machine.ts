// The step of one thread. Threads and stores are numbers, so a step is a function from numbers to numbers.

import type { Program } from "../../resolve/program";
import { Monitor } from "../annotated/monitor";
import { type End, type Instruction, type Invocation, type Label, targetOf } from "./code";
import { type Code, compileProgram } from "./compile";
import { compileExpression } from "./expressions";
import { FaultError } from "./halts";
import { type Cells, UNCHANGED, type Word } from "./heap";
import { type Chooser, Memory, type Store } from "./memory";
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
}

// A thread is stored as these four numbers and then its locals. A caller is stored as a thread at its call.
const [AT, CALLER, HELD, RESOURCES, HEADER] = [0, 1, 2, 3, 4];

export class Machine {
  readonly memory: Memory;
  readonly monitor: Monitor | undefined;
  readonly initial: { readonly store: Store; readonly thread: Thread };
  private readonly code: Code;
  private readonly threads = new VectorTable();
  private readonly packed: number[] = [];

  // The thread that is taking a step.
  private readonly locals: Word[] = [];
  private caller = NO_THREAD;
  private held: Cells = UNCHANGED;
  private child = NO_THREAD;
  private tested: boolean | undefined;

  /** Throws a `FaultError` or a `LimitError` if the program cannot start. */
  constructor(
    readonly program: Program,
    constants: ReadonlyMap<string, bigint>,
    ghost: boolean,
  ) {
    const memory = new Memory(constants);
    for (const [name, declaration] of program.globals) {
      if (declaration.kind === "mutex") memory.declareMutex(name);
      if (declaration.kind !== "shared" || (declaration.ghost && !ghost)) continue;
      const setting = { memory, scope: Scope.EMPTY, annotation: declaration.ghost };
      memory.declareVariable(declaration, compileExpression(declaration.initial, setting)([]));
    }
    this.memory = memory;
    this.monitor = ghost ? new Monitor(program, memory) : undefined;
    this.code = compileProgram(program, memory, this.monitor);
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
    const next = this.execute(this.unpack(thread), store);
    const moved = typeof next !== "string";
    return {
      kind: moved ? "moved" : next,
      store: this.memory.save(),
      thread: moved ? this.pack(next, this.caller, this.held, this.monitor?.save(), this.locals) : NO_THREAD,
      child: this.child,
      tested: this.tested,
    };
  }

  instructionOf(thread: Thread): Instruction {
    const instruction = this.code.instructions[this.threads.at(thread, AT)];
    if (!instruction) throw new Error("A thread stands at no instruction.");
    return instruction;
  }

  isAtEnd(thread: Thread): boolean {
    return this.instructionOf(thread).operation.kind === "end" && this.threads.at(thread, CALLER) === NO_THREAD;
  }

  /** The mutex that a thread is about to acquire, if that is not free. */
  blockingMutex(thread: Thread, store: Store): string | undefined {
    const { operation } = this.instructionOf(thread);
    return operation.kind === "acquire" && this.memory.isTaken(store, operation.slot) ? operation.name : undefined;
  }

  holds(thread: Thread, mutexSlot: number): boolean {
    return this.memory.heap.cell(this.threads.at(thread, HELD), BigInt(mutexSlot), 0) !== 0;
  }

  localOf(thread: Thread, slot: number): bigint {
    return this.memory.heap.valueOf(this.threads.at(thread, HEADER + slot));
  }

  resourcesOf(thread: Thread): number {
    return this.threads.at(thread, RESOURCES);
  }

  private execute(instruction: Instruction, store: Store): Instruction | Exclude<Transition["kind"], "moved"> {
    const { locals, monitor } = this;
    const { operation, scope, at } = instruction;
    let next: Label = instruction.next;
    monitor?.open(instruction.opens);
    switch (operation.kind) {
      case "act":
        if (operation.action(locals)) return "exited";
        monitor?.close(at);
        break;
      case "test":
        this.tested = operation.condition(locals) !== 0n;
        monitor?.close(at);
        if (operation.loop) monitor?.loopTested(operation.loop, this.tested, { scope, locals }, at);
        if (!this.tested) next = operation.otherwise;
        break;
      case "await":
        this.tested = operation.condition(locals) !== 0n;
        if (this.tested && operation.action(locals)) return "exited";
        monitor?.close(at);
        if (this.tested) break;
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
        monitor?.mayAcquire(operation.name, at);
        if (this.memory.isTaken(store, operation.slot)) return "blocked";
        this.setHeld(operation.slot, true);
        monitor?.acquire(operation.name);
        break;
      case "release":
        if (this.memory.heap.cell(this.held, BigInt(operation.slot), 0) === 0) {
          const message = `The thread releases \`${operation.name}\`, which it does not hold.`;
          throw new FaultError("failure", "missing-obligation", message, at);
        }
        this.setHeld(operation.slot, false);
        monitor?.release(operation.name, at);
        break;
      case "end":
        return this.end(instruction, operation);
    }
    return targetOf(next);
  }

  private invoke(instruction: Instruction, { kind, call, callee, args }: Invocation): Instruction {
    const { monitor, locals } = this;
    const calleeLocals = args.map((argument) => this.memory.heap.wordOf(argument(locals)));
    if (callee.declaration.result) calleeLocals.push(0);
    monitor?.close(instruction.at);
    const site = { scope: callee.scope, locals: calleeLocals };
    const resources = monitor?.invoke(kind, instruction.procedure, callee.declaration, site, call);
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

  private setHeld(mutexSlot: number, held: boolean): void {
    this.memory.setTaken(mutexSlot, held);
    this.held = this.memory.heap.withCell(this.held, BigInt(mutexSlot), held ? 1 : 0, 0);
  }

  private unpack(thread: Thread): Instruction {
    this.threads.copy(thread, this.locals, HEADER);
    this.caller = this.threads.at(thread, CALLER);
    return this.instructionOf(thread);
  }

  private pack(at: Instruction, caller: Thread, held: Cells, resources: number | undefined, locals: Word[]): Thread {
    const { packed } = this;
    packed[AT] = at.index;
    packed[CALLER] = caller;
    packed[HELD] = held;
    packed[RESOURCES] = resources ?? 0;
    for (let slot = 0; slot < at.scope.size; slot++) packed[HEADER + slot] = locals[slot] ?? 0;
    return this.threads.intern(packed, HEADER + at.scope.size);
  }
}
