// The threads that a program can start, found by following its forks and calls. No state is put in words here.

import { proofViewOf } from "../../explain/proof-view";
import type { LazyState, ProofView, StepView } from "../../explain/views";
import { updateOf } from "../../resolve/meaning";
import type { Program, Unit } from "../../resolve/program";
import type { Call, Node, Place } from "../../syntax/tree";
import { callOf, childrenOf, childStatements } from "../../syntax/walk";
import type { Vantage } from "../vantages";
import type { ThreadRow } from "./model";
import { headingOf } from "./quotes";

/** Each call is followed anew, so a few procedures that call each other twice would make a tree without bound. */
const MAX_EVENTS = 50_000;

/** Of calls and forks within each other. It keeps the walk well within the stack. */
const MAX_DEPTH = 200;

export interface Thread {
  readonly id: number;
  readonly ancestors: readonly number[];
  /** The procedure that it starts in. A child with code of its own, and the main thread, have none. */
  readonly procedure: string | undefined;
  /** Its fork, or for the root its heading. */
  readonly at: Place;
  /** The unit that its first statement stands in. */
  readonly home: Unit;
  /** It stands for any number of threads, as its fork or an ancestor's is in a loop. */
  readonly many: boolean;
}

export interface TreeEvent {
  /** `return` is no row of the tree: it tells what a thread holds when a call comes back. */
  readonly kind: ThreadRow["kind"] | "return";
  readonly thread: Thread;
  /** Where the statement stands. */
  readonly unit: Unit;
  /** Where it is checked: in an inline body, that is the caller. */
  readonly vantage: Omit<Vantage, "proof">;
  /** Only the root's start and end have none. */
  readonly step: StepView | undefined;
  /** What the thread holds after it. */
  readonly state: LazyState | undefined;
  readonly notes: ThreadRow["notes"];
}

export interface ForkTree {
  readonly events: readonly TreeEvent[];
  readonly reached: ReadonlySet<Unit>;
  readonly truncated: boolean;
}

const KINDS: Partial<Record<Node["kind"], ThreadRow["kind"]>> = {
  intro: "ghost",
  cancel: "ghost",
  outline: "ghost",
  release: "release",
  exit: "exit",
  spin: "wait",
  await: "wait",
  acquire: "wait",
};

interface Frame extends Vantage {
  readonly thread: Thread;
  readonly unit: Unit;
  readonly inLoop: boolean;
  /** The units that are being followed, the outermost first. */
  readonly stack: readonly Unit[];
}

/** `proofViewOf` keeps only a few, and a tree needs all: an edit would cost a walk through every procedure. */
const proofs = new WeakMap<Unit, ProofView | undefined>();

function keptProofOf(unit: Unit): ProofView | undefined {
  if (!proofs.has(unit)) proofs.set(unit, proofViewOf(unit));
  return proofs.get(unit);
}

export function forkTreeOf(program: Program, root: Unit): ForkTree {
  return new TreeBuilder(program).build(root);
}

/** By the end of an `if`, what its test took on may be over. */
function stateAfterTest({ statement, after }: StepView, proof: ProofView): LazyState {
  const first = statement.kind === "if" ? statement.arms[0]?.body.statements[0] : undefined;
  return (first && proof.stepAt(first)?.before) ?? after;
}

class TreeBuilder {
  private readonly events: TreeEvent[] = [];
  private readonly reached = new Set<Unit>();
  private threads = 0;
  private depth = 0;
  private truncated = false;

  constructor(private readonly program: Program) {}

  build(unit: Unit): ForkTree {
    const at = headingOf(unit);
    const proof = keptProofOf(unit);
    if (at) {
      const procedure =
        unit.kind === "declaration" && unit.declaration.kind === "proc" ? unit.declaration.name.text : undefined;
      const thread = { id: this.threads++, ancestors: [], procedure, at, home: unit, many: false };
      const vantage = { checked: unit, calls: [] };
      const common = { thread, unit, vantage, step: undefined };
      this.events.push({ ...common, kind: "start", state: proof?.start, notes: proof ? [] : ["unchecked"] });
      if (proof) this.enter({ ...vantage, thread, unit, proof, inLoop: false, stack: [unit] });
      this.events.push({ ...common, kind: "end", state: proof?.end, notes: [] });
    }
    return { events: this.events, reached: this.reached, truncated: this.truncated };
  }

  private enter(frame: Frame): void {
    const { unit } = frame;
    this.reached.add(unit);
    this.walk(unit.kind === "main" ? unit.statements : childrenOf(unit.declaration).slice(-1), frame);
  }

  private walk(nodes: readonly Node[], frame: Frame): void {
    this.depth++;
    for (const node of nodes) {
      if (this.events.length >= MAX_EVENTS || this.depth > MAX_DEPTH) {
        this.truncated = true;
        break;
      }
      const step = frame.proof.stepAt(node);
      if (step) this.statement(step, frame);
      else if (node.kind === "block" || node.kind === "group" || node.kind === "arm")
        this.walk(childrenOf(node), frame);
    }
    this.depth--;
  }

  private statement(step: StepView, frame: Frame): void {
    const { statement } = step;
    if (statement.kind === "fork" || statement.kind === "forkCall") {
      this.fork(step, frame);
      return;
    }
    const call = this.procedureCalledBy(callOf(statement));
    const kind = KINDS[statement.kind] ?? (step.waits.length > 0 ? "wait" : undefined);
    if (call) this.call(call, step, frame, step.after);
    else if (kind) this.add(kind, frame, step, step.after);
    else if (step.touchesDuty && statement.kind !== "loop")
      this.add("duty", frame, step, stateAfterTest(step, frame.proof));
    const inner = { ...frame, inLoop: frame.inLoop || statement.kind === "loop" || statement.kind === "for" };
    for (const part of childrenOf(statement)) {
      const test = part.kind === "arm" ? part.condition : part;
      const tested = test.kind === "callTest" ? this.procedureCalledBy(test.call) : undefined;
      if (tested) this.call(tested, step, inner, undefined);
      this.walk([part], inner);
    }
    // What a loop's test takes on is owed only after its body.
    if (!kind && statement.kind === "loop" && step.touchesDuty) this.add("duty", frame, step, step.after);
  }

  /** An update is no call of a procedure. */
  private procedureCalledBy(call: Call | undefined): Call | undefined {
    return call && !updateOf(call, this.program.globals) ? call : undefined;
  }

  private call(call: Call, step: StepView, frame: Frame, after: LazyState | undefined): void {
    const { callee, notes } = this.calleeOf(call, step, frame);
    this.add("call", frame, step, after, notes);
    if (callee) this.enter({ ...frame, ...callee });
    this.add("return", frame, step, after);
  }

  private fork(step: StepView, frame: Frame): void {
    const { statement } = step;
    const call = statement.kind === "forkCall" ? statement.call : undefined;
    const { callee, notes } = call ? this.calleeOf(call, step, frame) : { callee: undefined, notes: [] };
    const thread: Thread = {
      id: this.threads++,
      ancestors: [...frame.thread.ancestors, frame.thread.id],
      procedure: call?.callee.text,
      at: statement,
      home: callee?.unit ?? frame.unit,
      many: frame.inLoop || frame.thread.many,
    };
    const child = { ...frame, thread, inLoop: false };
    this.add("start", child, step, step.inner, frame.inLoop ? ["many", ...notes] : notes);
    let end = callee?.proof.end;
    if (callee) this.enter({ ...child, ...callee });
    if (statement.kind === "fork") {
      const body = childStatements(statement);
      // Its first outline step is what it is given, which the edge of the fork shows already.
      this.walk(body[0]?.kind === "outline" ? body.slice(1) : body, child);
      const last = body.at(-1);
      end = last ? frame.proof.stepAt(last)?.after : step.inner;
    }
    this.add("end", child, step, end);
    this.add("keep", frame, step, step.after);
  }

  private calleeOf(
    call: Call,
    step: StepView,
    { stack, checked, calls }: Frame,
  ): { callee?: Omit<Frame, "thread" | "inLoop">; notes: TreeEvent["notes"] } {
    const declaration = this.program.globals.get(call.callee.text);
    const unit = declaration && this.program.unitOf(declaration);
    if (unit?.health === "whole" && declaration?.kind === "proc" && declaration.inline) {
      const proof = step.inlined.find(({ procedure }) => procedure.item === declaration.item);
      return { callee: proof && { unit, proof, stack, checked, calls: [...calls, step.statement] }, notes: [] };
    }
    const proof = unit && keptProofOf(unit);
    if (!unit || !proof) return { notes: ["unchecked"] };
    return stack.includes(unit)
      ? { notes: ["recursive"] }
      : { callee: { unit, proof, stack: [...stack, unit], checked: unit, calls: [] }, notes: [] };
  }

  private add(
    kind: TreeEvent["kind"],
    { thread, unit, checked, calls }: Frame,
    step: StepView,
    state?: LazyState,
    notes: TreeEvent["notes"] = [],
  ): void {
    this.events.push({ kind, thread, unit, vantage: { checked, calls }, step, state, notes });
  }
}
