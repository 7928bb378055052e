// What all loops share: the invariant, what is set aside, and the state at the start of an arbitrary iteration.

import type { For, Loop, Node, Part } from "../../syntax/tree";
import { clauseParts, visit } from "../../syntax/walk";
import { variableOf } from "../evaluate";
import { meaningOf } from "../meaning";
import type { Proof } from "../proof";
import { everywhere, forAllIn } from "../region";
import { assume, bothHoldings, HOLDS_NOTHING, type Holdings, joinAll, leaveScope, type State } from "../state";
import type { Index } from "../terms/family";
import { equal, implies, less } from "../terms/formula";
import { type Term, TRUE, ZERO } from "../terms/term";
import { ownsIn, type World } from "../world";
import { consume, payCredits, produce } from "./assertions";
import { invariantOf } from "./mutexes";
import { checkOwesExactly } from "./obligations";
import { interfere } from "./signals";
import { checkHolds } from "./view-shifts";
import { noJumps, type Walk } from "./walk";

export class LoopFrame {
  private readonly proof: Proof;
  private readonly invariant: readonly Part[];
  private readonly changeable: ReadonlySet<string>;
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
    this.changeable = changeableIn(proof.world, loop.body);

    const start = this.withCounter(outside, counter);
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
    for (const name of this.changeable) {
      const old = locals.get(name);
      if (old) locals = locals.with(name, proof.terms.fresh(old.sort));
    }
    const unknown = this.withCounter(interfere(proof, assume({ ...entered, locals }, known)), counter);
    const meaning = meaningOf(this.invariant, proof.environment(unknown));
    let state = { ...produce(proof, unknown, meaning, "assertion"), owed: meaning.obs?.chunk ?? entered.owed };

    for (const [name, share] of meaning.shares.entries()) {
      const [now, before] = [state.values.get(name), entered.values.get(name)];
      if (!now || !before || this.changeable.has(name)) continue;
      const isUnchanged = (index: Index): Term =>
        implies(less(ZERO, share.at(index)), equal(now.at(index), before.at(index)));
      state = assume(state, forAllIn(proof.terms, everywhere(share.arity), isUnchanged));
    }
    return state;
  }

  /** Checks the body and that it restores the invariant, for `next` in a `for` loop. Gives the state at its end. */
  iterate(start: State, next?: Term): State {
    const { proof, walk, loop } = this;
    const jumps = { ...noJumps(), return: walk.jumps.return };
    const last = walk.block({ ...walk, jumps }, start, loop.body.statements);
    for (const state of jumps.break) this.breaks.push(state);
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
    const state = joinAll(this.proof.terms, inScope(finished), this.breaks.map(inScope));
    return { ...state, ...bothHoldings(state, this.setAside), aside: this.outside.aside };
  }

  private withCounter(state: State, counter: Term | undefined): State {
    return this.loop.kind === "for" ? { ...state, locals: state.locals.with(this.loop.variable.text, counter) } : state;
  }
}

/**
 * What a body assigns, and the variables that it may gain a share of. Of any other variable, a share that the thread
 * has at the start of an iteration it has had since before the loop, so nobody has written there.
 */
function changeableIn(world: World, body: Node): Set<string> {
  const names = new Set<string>();
  const mayGain = (parts: readonly Part[]): void => {
    for (const own of ownsIn(parts)) names.add(own.name.text);
  };
  // Only an `own` that does not depend on the state is sure to be given back as it was taken.
  mayGain(world.invariant.filter((part) => part.kind !== "own" || part.index));
  visit(body, (node) => {
    if (node.kind === "assign") names.add(variableOf(node.target));
    const mutex = node.kind === "acquire" && world.find("mutex", node.mutex.text);
    if (mutex) mayGain(invariantOf(mutex));
    const callee = node.kind === "call" && world.find("proc", node.callee.text);
    if (callee) mayGain(clauseParts(callee.clauses, "ensures"));
  });
  return names;
}
