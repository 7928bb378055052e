// One step of a thread, and what it may do to shared variables. Between steps the invariant holds.

import type { Cell, Expression, Name, Node } from "../../syntax/tree";
import { evaluate, type Need, variableOf } from "../evaluate";
import type { Proof } from "../proof";
import { contains, only } from "../region";
import type { State } from "../state";
import { countIn } from "../state";
import { combine } from "../terms/arithmetic";
import type { Index } from "../terms/family";
import { and, atMost, implies, ite, not } from "../terms/formula";
import { nth } from "../terms/nth";
import { integer, ONE, type Term, TRUE, ZERO } from "../terms/term";
import { checkDivisor } from "./assertions";
import { checkStable } from "./signals";
import { beginStep, endStep } from "./steps";

/** `atomic` is inside a step that has begun already. `ghost` and `real` are steps of their own. */
export type StepKind = "real" | "ghost" | "atomic";

/** A step in the making. It opens the invariant if `code` names a variable that the invariant may own. */
export class Action {
  state: State;
  private readonly uncovered: { access: Name | Cell; happens: Term }[] = [];

  constructor(
    private readonly proof: Proof,
    before: State,
    private readonly kind: StepKind,
    code: readonly Node[],
  ) {
    this.state = beginStep(proof, before, code);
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
    const { step } = this.state;
    this.state = { ...this.state, step: step && { ...step, written: new Set([...step.written, name]) } };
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
    const allows = (state: State): Term => atMost(least, countIn(state.shares, name, index));
    this.state = this.proof.check(this.state, implies(guard, allows(this.state)), { condition, access, index });
    if (this.kind === "real" && !world.get("shared", name).ghost) {
      this.uncovered.push({
        access,
        happens: and(guard, not(allows({ ...this.state, shares: this.state.step?.own ?? this.state.shares }))),
      });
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
    return this.kind === "atomic" ? state : endStep(this.proof, state);
  }
}

export function readOne(proof: Proof, start: State, kind: StepKind, node: Expression): [State, Term] {
  const [state, values] = readStep(proof, start, kind, [node]);
  return [state, nth(values, 0)];
}

/** A step that only reads. */
export function readStep(proof: Proof, state: State, kind: StepKind, nodes: readonly Expression[]): [State, Term[]] {
  const action = new Action(proof, state, kind, nodes);
  const values = nodes.map((node) => action.read(node));
  return [action.finish(), values];
}
