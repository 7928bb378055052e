// The loads and stores of one statement. Others may run between two that the thread's own permissions do not cover.

import type { Update } from "../../resolve/meaning";
import { variableOf } from "../../resolve/meaning";
import type { Cell, Expression, Name, Node } from "../../syntax/tree";
import { evaluate, type Need, type Read } from "../evaluate";
import type { Proof } from "../proof";
import { contains, only } from "../region";
import { countIn, ownShares, type State } from "../state";
import type { Table } from "../table";
import { add } from "../terms/arithmetic";
import type { Family, Index } from "../terms/family";
import { and, atMost, equal, implies, ite, not, or } from "../terms/formula";
import { nth } from "../terms/nth";
import { FALSE, integer, ONE, type Term, TRUE, ZERO } from "../terms/term";
import { checkDivisor } from "./assertions";
import { noteWrite } from "./settling";
import { checkStable } from "./signals";
import { beginStep, interrupt } from "./steps";

/** A variable or a cell, with its index worked out. */
export interface Location {
  readonly access: Name | Cell;
  readonly index: Index;
}

/** The step of the last access is left open in `state`, for ghost statements to join. */
export class Accesses {
  state: State;
  private hasUncovered = FALSE;
  /** The open step has made an update that is not covered. */
  private hasUpdated = FALSE;
  private readonly loads: Read[] = [];

  /** `isOneStep` holds in ghost code and within `atomic` and `await`. */
  constructor(
    private readonly proof: Proof,
    before: State,
    code: readonly Node[],
    private readonly isOneStep: boolean,
  ) {
    this.state = beginStep(proof, before, code);
  }

  /** What is erased before the program runs only looks at the variables. */
  read(node: Expression, isErased = false): Term {
    const needs: Need[] = [];
    const environment = this.proof.environment(this.state);
    const isSplit = !isErased && !this.isOneStep;
    const value = evaluate(
      node,
      isSplit ? { ...environment, load: (read) => this.load(read, read.guard) } : environment,
      needs,
    );
    for (const need of needs) {
      if (need.kind === "divisor") this.state = checkDivisor(this.proof, this.state, need);
      else this.checkAllowed("may-read", need, need.guard);
    }
    return value;
  }

  locate(access: Name | Cell): Location {
    return { access, index: access.kind === "cell" ? [this.read(access.index)] : [] };
  }

  load(location: Location, guard: Term): Term {
    const local = this.state.locals.get(variableOf(location.access).text);
    if (local) return local;
    this.access("may-read", location, guard);
    this.loads.push({ ...location, kind: "read", guard });
    return this.valueAt(location);
  }

  store(location: Location, value: Term): void {
    const name = variableOf(location.access).text;
    if (!this.state.values.get(name)) {
      this.state = { ...this.state, locals: this.state.locals.with(name, value) };
      return;
    }
    this.access("may-write", location, TRUE);
    this.warnOfLostUpdate(location);
    this.write(location, value);
  }

  /** `cas`, `swap` or `fetchAdd`: one access, after the loads of its index and operands. */
  update({ operation, target, operands }: Update): Term {
    const location = this.locate(target);
    const given = operands.map((operand) => this.read(operand));
    this.hasUpdated = this.access("may-write", location, TRUE);
    const [old, first] = [this.valueAt(location), nth(given, 0)];
    if (operation === "cas") {
      this.write(location, ite(equal(old, first), nth(given, 1), old));
      return equal(old, first);
    }
    this.write(location, operation === "swap" ? first : add(old, first));
    return old;
  }

  private valueAt({ access, index }: Location): Term {
    return this.state.values.require(variableOf(access).text).at(index);
  }

  private write(location: Location, value: Term): void {
    const { proof } = this;
    const { access, index } = location;
    const name = variableOf(access).text;
    proof.noteChangeable(name);
    const state = noteWrite(proof, this.state, access, this.valueAt(location), value);
    const cells = state.values.require(name).written(index, value, (other) => contains(only(index), other));
    const step = state.step && { ...state.step, written: new Set([...state.step.written, name]) };
    if (!step && proof.world.isWatched(name)) throw new Error(`${name} is written before the others have run.`);
    this.state = { ...checkStable(proof, state, state.values.with(name, cells), access), step };
  }

  /**
   * Tells whether the access is uncovered. A covered one commutes with the others' steps, and so merges with its
   * neighbour. But not with an update before it, which may give away the very permission that covers it.
   */
  private access(condition: "may-read" | "may-write", location: Location, guard: Term): Term {
    this.state = interrupt(this.proof, this.state, and(this.hasUpdated, guard));
    this.hasUncovered = and(this.hasUncovered, not(and(this.hasUpdated, guard)));
    this.hasUpdated = and(this.hasUpdated, not(guard));

    const isUncovered = this.mayBeUncovered(location)
      ? and(guard, not(this.allows(ownShares(this.state), condition, location)))
      : FALSE;
    this.state = interrupt(this.proof, this.state, and(this.hasUncovered, isUncovered));
    this.hasUncovered = or(this.hasUncovered, isUncovered);
    this.checkAllowed(condition, location, guard);
    return isUncovered;
  }

  /** What the invariant cannot own is covered, or else not allowed at all. */
  private mayBeUncovered({ access }: Location): boolean {
    return !this.isOneStep && this.proof.world.guarded.has(variableOf(access).text);
  }

  /** Any share allows reading, and only the whole allows writing. */
  private allows(shares: Table<Family>, condition: "may-read" | "may-write", { access, index }: Location): Term {
    const least = condition === "may-write" ? integer(this.proof.world.whole) : ONE;
    return atMost(least, countIn(shares, variableOf(access).text, index));
  }

  private checkAllowed(condition: "may-read" | "may-write", location: Location, guard: Term): void {
    const claim = implies(guard, this.allows(this.state.shares, condition, location));
    this.state = this.proof.check(this.state, claim, { condition, access: location.access, index: location.index });
  }

  private warnOfLostUpdate(store: Location): void {
    if (!this.mayBeUncovered(store)) return;
    const name = variableOf(store.access).text;
    const hasNoShare = atMost(countIn(ownShares(this.state), name, store.index), ZERO);
    for (const { access, index, guard } of this.loads) {
      if (variableOf(access).text !== name) continue;
      const isLost = and(guard, contains(only(index), store.index), hasNoShare);
      this.proof.doubt(this.state, not(isLost), { condition: "lost-update", load: access, store: store.access });
    }
  }
}
