// What all loops share: the invariant, what is set aside, and the state at the start of an arbitrary iteration.

import { assignedIn } from "../../resolve/meaning";
import type { For, Loop, Part } from "../../syntax/tree";
import { clauseParts } from "../../syntax/walk";
import { meaningOf } from "../meaning";
import { withLaterFact } from "../path";
import type { Proof } from "../proof";
import { everywhere, forAllIn } from "../region";
import { assume, bothHoldings, HOLDS_NOTHING, type Holdings, joinAll, leaveScope, type State, sumOf } from "../state";
import type { Family } from "../terms/family";
import { equal, implies, less } from "../terms/formula";
import { type Term, TRUE, ZERO } from "../terms/term";
import { consume, payCredits } from "./assertions";
import { receive } from "./gains";
import { checkOwesExactly } from "./obligations";
import { countAsChanging } from "./settling";
import { endStep } from "./steps";
import { checkHolds } from "./view-shifts";
import { noJumps, type Walk } from "./walk";

export class LoopFrame {
  private readonly proof: Proof;
  private readonly invariant: readonly Part[];
  /** What an iteration writes or may gain a share of. It is known once one has been walked. */
  private changeable: ReadonlySet<string> | undefined;
  private readonly setAside: Holdings;
  /** The invariant has been given up, and all else is set aside. */
  private readonly entered: State;
  private readonly breaks: State[] = [];

  /** `counter` is the first value of a `for` loop's variable. */
  constructor(
    private readonly walk: Walk,
    private readonly outside: State,
    private readonly loop: Loop | For,
    counter?: Term,
  ) {
    const { proof } = walk;
    this.proof = proof;
    this.invariant = clauseParts(loop.clauses, "loopInvariant");

    const start = this.withCounter(countAsChanging(proof, outside, loop), counter);
    const meaning = meaningOf(this.invariant, proof.environment(start));
    const demand = { meaning, purpose: { kind: "loop-entry", loop }, framing: "assertion" } as const;
    let state = consume(proof, start, demand);
    if (meaning.obs) state = checkOwesExactly(proof, state, { ...meaning.obs, purpose: demand.purpose });
    state = payCredits(proof, state, demand);
    this.setAside = state;
    this.entered = { ...state, ...HOLDS_NOTHING, aside: bothHoldings(state.aside, state) };
  }

  /** The state after any number of iterations. `known` is what holds of a `for` loop's counter there. */
  head(counter?: Term, known = TRUE): State {
    const { proof, entered } = this;
    let { locals } = entered;
    for (const name of assignedIn(this.loop, proof.world.context.globals)) {
      const old = locals.get(name);
      if (old) locals = locals.with(name, proof.terms.fresh(old.sort));
    }
    const before = this.withCounter(assume({ ...entered, locals }, known), counter);
    const [state, { shares }] = receive(proof, before, {
      parts: this.invariant,
      locals: before.locals,
      framing: "assertion",
      owed: ({ obs }) => obs?.chunk ?? entered.owed,
      isNoGain: () => true,
    });
    const path = shares
      .entries()
      .reduce((path, [name, share]) => withLaterFact(path, () => this.isAsBefore(state, name, share)), state.path);
    return { ...state, path };
  }

  /** Walks one whole iteration, with its test. */
  watch<Result>(iteration: () => Result): Result {
    const [result, changeable] = this.proof.changeableIn(iteration);
    this.changeable = changeable;
    return result;
  }

  /** A share that no iteration can gain has been the thread's since before the loop, so only its own writes count. */
  private isAsBefore(head: State, name: string, share: Family): Term {
    if (!this.changeable) throw new Error("A loop was left unwalked.");
    const [now, before] = [head.values.get(name), this.entered.values.get(name)];
    if (!now || !before || this.changeable.has(name)) return TRUE;
    return forAllIn(this.proof.terms, everywhere(share.arity), (index) =>
      implies(less(ZERO, share.at(index)), equal(now.at(index), before.at(index))),
    );
  }

  /** Checks the body and that it restores the invariant, for `next` in a `for` loop. Gives the state at its end. */
  iterate(start: State, next?: Term): State {
    const { proof, walk, loop } = this;
    const jumps = noJumps();
    const last = walk.block({ ...walk, jumps }, start, loop.body.statements);
    for (const state of jumps.break) this.breaks.push(state);
    for (const state of jumps.return) walk.jumps.return.push(this.outsideAgain(state));
    const end = joinAll(
      proof.terms,
      last,
      jumps.continue.map((state) => leaveScope(state, start)),
    );

    const counted = this.withCounter(end, next);
    const meaning = meaningOf(this.invariant, proof.environment(counted));
    const demand = {
      meaning,
      purpose: { kind: "iteration-end", loop },
      framing: "assertion",
      locals: counted.locals,
    } as const;
    return checkHolds(proof, end, demand, meaning.obs?.chunk ?? this.entered.owed);
  }

  /** The state after the loop: `finished`, or one at a `break`, with what was set aside. */
  leave(finished: State): State {
    const inScope = (state: State): State => leaveScope(state, this.outside);
    // Only if every way out is by the test can a ghost statement join that.
    const last = this.breaks.length === 0 ? finished : endStep(this.proof, finished);
    return this.outsideAgain(joinAll(this.proof.terms, inScope(last), this.breaks.map(inScope)));
  }

  private outsideAgain(state: State): State {
    const { outside, setAside } = this;
    const { step } = state;
    return {
      ...state,
      ...bothHoldings(state, setAside),
      aside: outside.aside,
      step: step?.own ? { ...step, own: sumOf(step.own, setAside.shares) } : step,
      iterations: state.iterations.slice(0, outside.iterations.length),
    };
  }

  private withCounter(state: State, counter: Term | undefined): State {
    return this.loop.kind === "for" ? { ...state, locals: state.locals.with(this.loop.variable.text, counter) } : state;
  }
}
