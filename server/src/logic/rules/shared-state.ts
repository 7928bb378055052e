// One step of a thread, and what it may do to shared variables. Between steps the invariant holds.

import { namesIn } from "../../resolve/meaning";
import type { Cell, Expression, Name, Node, Part } from "../../syntax/tree";
import { evaluate, type Need, variableOf } from "../evaluate";
import type { Purpose } from "../goal";
import { meaningOf } from "../meaning";
import type { Proof } from "../proof";
import { contains, only } from "../region";
import type { State } from "../state";
import { Table } from "../table";
import { combine } from "../terms/arithmetic";
import type { Index } from "../terms/family";
import { and, atMost, implies, ite, not } from "../terms/formula";
import { integer, ONE, type Term, TRUE, ZERO } from "../terms/term";
import { checkDivisor, consume, payCredits } from "./assertions";
import { receive } from "./gains";
import { interfere } from "./interference";
import { checkStable } from "./signals";

/** Takes what an invariant declaration or a mutex's invariant holds, after others have had their turn. */
export function takeInvariant(proof: Proof, before: State, parts: readonly Part[]): State {
  return receive(proof, before, { parts, locals: new Table(), framing: "declared" })[0];
}

export function giveInvariant(proof: Proof, state: State, parts: readonly Part[], purpose: Purpose): State {
  const locals = new Table<Term>();
  const demand = { meaning: meaningOf(parts, proof.environment({ ...state, locals })), purpose, locals };
  return payCredits(proof, consume(proof, state, { ...demand, framing: "declared" }), {
    ...demand,
    framing: "declared",
  });
}

export function openInvariant(proof: Proof, state: State): State {
  const { invariant: parts, lent } = proof.world;
  return receive(proof, state, {
    parts,
    locals: new Table(),
    framing: "declared",
    isNoGain: (own) => lent.has(own),
  })[0];
}

/** `opened` is the state that `openInvariant` made of `before`. If nothing was written, what was taken goes back. */
export function closeInvariant(proof: Proof, state: State, before: State, opened: State): State {
  if (state.values === opened.values) return { ...state, shares: before.shares };
  return giveInvariant(proof, state, proof.world.invariant, { kind: "close-invariant" });
}

/** `atomic` is inside a step that has begun already. `ghost` and `real` are steps of their own. */
export type StepKind = "real" | "ghost" | "atomic";

/** A step in the making. It opens the invariant if `code` names a variable that the invariant may own. */
export class Action {
  state: State;
  private readonly opened: State | undefined;
  private readonly uncovered: { access: Name | Cell; happens: Term }[] = [];

  constructor(
    private readonly proof: Proof,
    private readonly before: State,
    private readonly kind: StepKind,
    code: readonly Node[],
  ) {
    const { world } = proof;
    const mayTouch = kind !== "atomic" && world.variables.length > 0;
    const names = mayTouch ? code.flatMap(namesIn).filter(({ text }) => world.find("shared", text)) : [];
    this.opened = names.some(({ text }) => world.guarded.has(text)) ? openInvariant(proof, before) : undefined;
    const isWatched = names.some(({ text }) => world.signalsOn(text).length > 0);
    this.state = this.opened ?? (isWatched ? interfere(proof, before) : before);
  }

  read(node: Expression): Term {
    const needs: Need[] = [];
    const value = evaluate(node, this.proof.environment(this.state), needs);
    for (const need of needs) {
      if (need.kind === "divisor") this.state = checkDivisor(this.proof, this.state, need);
      else this.access("may-read", need.access, need.index, need.guard);
    }
    return value;
  }

  /** Ends the step by storing a value. */
  store(target: Name | Cell, value: Term): State {
    const name = variableOf(target);
    const cells = this.state.values.get(name);
    if (!cells) {
      const state = this.finish();
      return { ...state, locals: state.locals.with(name, value) };
    }
    const index = target.kind === "cell" ? [this.read(target.index)] : [];
    this.access("may-write", target, index, TRUE);
    this.proof.noteChangeable(name);
    const written = cells.written(index, value, (other) => contains(only(index), other));
    return this.close(checkStable(this.proof, this.checkNoRace(), this.state.values.with(name, written), target));
  }

  finish(): State {
    return this.close(this.checkNoRace());
  }

  /** Any share allows reading, and only the whole allows writing. */
  private access(condition: "may-read" | "may-write", access: Name | Cell, index: Index, guard: Term): void {
    const { world } = this.proof;
    const name = variableOf(access);
    const least = condition === "may-write" ? integer(world.whole) : ONE;
    const allows = (state: State): Term => atMost(least, state.shares.get(name)?.at(index) ?? ZERO);
    this.state = this.proof.check(this.state, implies(guard, allows(this.state)), { condition, access, index });
    if (this.kind === "real" && !world.get("shared", name).ghost) {
      this.uncovered.push({ access, happens: and(guard, not(allows(this.before))) });
    }
  }

  /** The hardware makes one load or store atomic, and no more. */
  private checkNoRace(): State {
    const { uncovered } = this;
    if (uncovered.length < 2) return this.state;
    const count = combine(uncovered.map(({ happens }) => [1n, ite(happens, ONE, ZERO)]));
    return this.proof.check(this.state, atMost(count, ONE), { condition: "one-access", uncovered });
  }

  private close(state: State): State {
    return this.opened ? closeInvariant(this.proof, state, this.before, this.opened) : state;
  }
}

/** A step that only reads. */
export function readStep(proof: Proof, state: State, kind: StepKind, nodes: readonly Expression[]): [State, Term[]] {
  const action = new Action(proof, state, kind, nodes);
  const values = nodes.map((node) => action.read(node));
  return [action.finish(), values];
}
