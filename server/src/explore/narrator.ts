// Turns the numbers of an execution into steps and snapshots that people can read.

import type { Program } from "../resolve/program";
import type { Span } from "../syntax/source-file";
import type { Event, Execution, LiveThread } from "./execution";
import type { Instruction } from "./machine/code";
import type { FaultError } from "./machine/halts";
import type { SharedSlot } from "./machine/memory";
import type { MadeAccess } from "./machine/midway";
import { spanOf } from "./machine/places";
import type { Fault, MutexState, Snapshot, Step, ThreadState, Variable } from "./results";
import { excerptOf, textOfValue } from "./text";

// A snapshot is taken at every step, so its size must not grow with the state.
const MAX_THREADS = 32;
const MAX_VARIABLES = 64;
const MAX_CELLS = 16;

export const EMPTY_SNAPSHOT: Snapshot = { shared: [], mutexes: [], threads: [], poolSize: 0 };

export function faultOf(program: Program, { kind, code, message, at }: FaultError): Fault {
  return { kind, code, message, span: spanOf(program, at) };
}

export class Narrator {
  private readonly places = new Map<Instruction, { span: Span; text: string }>();
  /** Most steps leave most of the state alone, so a snapshot shares what it can with the one before. */
  private last: { store: number; shared: readonly Variable[]; threads: Map<LiveThread, ThreadState> } | undefined;

  constructor(private readonly execution: Execution) {}

  /** Call it right after the event. */
  step(event: Event, withSnapshot: boolean): Step {
    const { thread, instruction, chosen, transition, child, fault } = event;
    // The text of a statement does not tell which of its accesses a step makes, nor which cell it stores to.
    const told = transition?.accesses.filter(
      ({ kind, variable }) => transition.isPartial || (kind === "store" && variable.isArray),
    );
    const notes = [
      ...(told ?? []).map(noteOf),
      ...(transition?.tested === undefined || instruction.rule === "ST-Loop" ? [] : [String(transition.tested)]),
      ...chosen.map((value) => `chose ${textOfValue(value)}`),
      ...(transition?.joined ?? []).map((joined) => `with ${this.placeOf(joined).text}`),
      ...(fault ? [fault.kind === "stuck" ? "stuck" : "fails"] : []),
    ];
    return {
      thread: thread.id,
      lane: thread.lane,
      ...this.placeOf(instruction),
      rule: this.ruleOf(event),
      ghost: instruction.rule.startsWith("GS-"),
      ...(notes.length > 0 && { note: notes.join(", ") }),
      ...(child && { forked: { thread: child.id, lane: child.lane } }),
      ...(withSnapshot && { after: this.snapshot([thread.lane, child?.lane]) }),
    };
  }

  snapshot(involved: readonly (number | undefined)[] = []): Snapshot {
    const { machine, pool, store } = this.execution;
    const { memory } = machine;
    memory.load(store);
    const last = this.last?.store === store ? this.last : undefined;
    const shared = last?.shared ?? firstOf(memory.variables.values()).map((variable) => this.variable(variable));
    const shown = pool.filter(({ lane }, position) => position < MAX_THREADS || involved.includes(lane));
    const threads = new Map(shown.map((thread) => [thread, last?.threads.get(thread) ?? this.thread(thread)]));
    const alone = firstOf(memory.mutexes.values()).filter(({ indexes }) => indexes.length === 0);
    const locks = [
      ...alone.map(({ name }) => memory.lockOf(name.text, undefined)),
      ...memory.takenLocks(store, MAX_VARIABLES),
    ];
    const mutexes = firstOf(new Set(locks)).map((lock): MutexState => {
      if (!memory.isTaken(store, lock)) return { name: lock.text, holder: "free" };
      return { name: lock.text, holder: pool.find(({ state }) => machine.holds(state, lock))?.id ?? "ended" };
    });
    this.last = { store, shared, threads };
    return { shared, mutexes, threads: [...threads.values()], poolSize: pool.length };
  }

  private ruleOf({ thread, instruction: { rule }, transition }: Event): string {
    const { machine } = this.execution;
    const { monitor } = machine;
    if (monitor && rule === "GS-ViewShift" && transition) {
      const [before, after] = [thread.state, transition.thread].map((state) => machine.resourcesOf(state));
      const made = monitor.exitsOf(after ?? 0) - monitor.exitsOf(before ?? 0);
      if (made !== 0n) return made > 0n ? "GS-ObCredIntro" : "GS-ObCredCancel";
    }
    if (rule.startsWith("GS-")) return rule;
    const prefix = monitor ? "RA-" : "";
    if (transition?.kind === "exited") return `${prefix}TP-Exit`;
    if (transition?.kind === "moved" && machine.isMidway(transition.thread)) {
      return prefix + (transition.accesses.some(({ kind }) => kind === "update") ? "ST-Update" : "ST-Load");
    }
    return prefix + (machine.isAtEnd(thread.state) ? "TP-ThreadTerm" : rule);
  }

  private thread(thread: LiveThread): ThreadState {
    const { machine } = this.execution;
    const { id, lane, state, discarded } = thread;
    const instruction = machine.instructionOf(state);
    const procedure = instruction.procedure?.name.text;
    const blockedAt = this.execution.blockingMutex(thread);
    const resources = machine.monitor?.describe(machine.resourcesOf(state), discarded);
    const locals = firstOf(instruction.scope.locals())
      .reverse()
      .flatMap(({ name, type, ghost, slot }) =>
        name === undefined || (ghost && !machine.monitor)
          ? []
          : { name, value: textOfValue(machine.localOf(state, slot), type), ghost },
      );
    return {
      id,
      lane,
      ...this.placeOf(instruction),
      ...(procedure !== undefined && { procedure }),
      ...(blockedAt !== undefined && { blockedAt }),
      ...(machine.isMidway(state) && { midway: true }),
      locals,
      ...(resources && { resources }),
    };
  }

  private variable(variable: SharedSlot): Variable {
    const { memory } = this.execution.machine;
    const { name, type, ghost } = variable.declaration;
    const text = (value: bigint): string => textOfValue(value, type.type);
    if (!variable.isArray) return { name: name.text, value: text(memory.read(variable, 0n)), ghost };
    const cells = memory
      .changedCells(variable, MAX_CELLS + 1)
      .map(({ index, value }, position) => (position < MAX_CELLS ? `${textOfValue(index)}: ${text(value)}` : "…"));
    const others = `${cells.length === 0 ? "all" : "else"} ${text(memory.heap.valueOf(variable.initial))}`;
    return { name: name.text, value: `[${[...cells, others].join(", ")}]`, ghost };
  }

  private placeOf(instruction: Instruction): { span: Span; text: string } {
    let place = this.places.get(instruction);
    if (!place) {
      const { at, text } = instruction;
      place = { span: spanOf(this.execution.machine.program, at), text: text ?? excerptOf(at) };
      this.places.set(instruction, place);
    }
    return place;
  }
}

function noteOf({ kind, variable: { declaration, isArray }, index, value }: MadeAccess): string {
  const location = declaration.name.text + (isArray ? `[${textOfValue(index)}]` : "");
  return `${kind === "store" ? "stored" : "saw"} ${location} = ${textOfValue(value, declaration.type.type)}`;
}

function firstOf<Item>(items: Iterable<Item>): Item[] {
  const first: Item[] = [];
  for (const item of items) if (first.push(item) === MAX_VARIABLES) break;
  return first;
}
