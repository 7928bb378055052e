// The only ways to gain a permission. Each first forgets the values that others may have changed without it.

import type { Own, Part } from "../../syntax/tree";
import { amountIn, asTable, type Claim, type Meaning, meaningOf } from "../meaning";
import type { Proof } from "../proof";
import { forAllIn } from "../region";
import { assume, type Chunk, HOLDS_NOTHING, type State, totalShare, unionOf, unreachable, withMore } from "../state";
import { Table } from "../table";
import { add } from "../terms/arithmetic";
import type { Index } from "../terms/family";
import { atMost } from "../terms/formula";
import type { Term } from "../terms/term";
import { ownsIn } from "../world";
import { checkDefined } from "./assertions";
import { knowWhatIsOwed } from "./duties";
import { interfere } from "./interference";
import { isSet } from "./signals";

export interface Gain {
  readonly parts: readonly Part[];
  /** What the assertion's names stand for. */
  readonly locals: Table<Term>;
  /** `declared`: that the assertion has a meaning was checked once and for all, where it is declared. */
  readonly framing: "assertion" | "declared";
  /** All that the thread owes afterwards, if that changes. */
  readonly owed?: (meaning: Meaning) => Chunk;
  /** Permissions that leave the thread with no more than it had. Loops are told of all others. */
  readonly isNoGain?: (own: Own) => boolean;
}

/** Lets the others run, unless they have had their turn in this step, and then takes what an assertion holds. */
export function receive(proof: Proof, before: State, gain: Gain): [State, Meaning] {
  const { world } = proof;
  const gained = ownsIn(gain.parts).flatMap(({ name }) => world.find("shared", name.text) ?? []);
  const stale = before.step ? gained.filter((each) => !world.exposed.has(each)) : [...world.exposed, ...gained];
  const [state, meaning] = produce(proof, interfere(proof, before, new Set(stale)), gain);
  for (const claim of meaning.claims) {
    if (claim.kind === "own" && !gain.isNoGain?.(claim.source)) proof.noteChangeable(claim.source.name.text);
  }
  return [state, meaning];
}

/** Starts afresh: the thread holds exactly an assertion, and knows no value. Its `earlier` parts were checked elsewhere. */
export function suppose(proof: Proof, before: State, gain: Gain, earlier: readonly Part[] = []): [State, Meaning] {
  const blank = { ...before, ...HOLDS_NOTHING, values: proof.world.unknownValues(), signalCredits: new Table<never>() };
  return produce(proof, blank, gain, earlier);
}

function produce(proof: Proof, start: State, gain: Gain, earlier: readonly Part[] = []): [State, Meaning] {
  const environment = proof.environment({ locals: gain.locals, values: start.values });
  const meaning = meaningOf([...earlier, ...gain.parts], environment, gain.framing === "declared");
  const checkedElsewhere = meaningOf(earlier, environment).claims.length;
  const state = meaning.claims.reduce((before, claim, at) => {
    const after = take(proof, before, claim, at < checkedElsewhere ? "declared" : gain.framing);
    if (claim.kind === "fact")
      proof.gained.push({ source: claim.source, path: after.path, values: start.values, locals: gain.locals });
    return after;
  }, start);
  const gained = {
    ...state,
    owed: gain.owed?.(meaning) ?? state.owed,
    exitCredits: add(state.exitCredits, meaning.exitCredits),
    signalCredits: meaning.signalCredits.map(asTable).reduce(unionOf, state.signalCredits),
  };
  const known = start.step ? gained : knowWhatIsOwed(proof, gained);
  // `False` is a state that an outline step can resume from, and so is no fact.
  return [meaning.isFalse ? unreachable({ ...gained, path: start.path }) : known, meaning];
}

function take(proof: Proof, state: State, claim: Claim, framing: Gain["framing"]): State {
  const { world, terms } = proof;
  switch (claim.kind) {
    case "defined":
      return framing === "declared" ? state : checkDefined(proof, state, [claim.need], framing, claim.owned);
    case "fact":
    case "count":
      return assume(state, claim.fact);
    case "holds": {
      const { signal, region } = claim.events;
      return assume(
        state,
        forAllIn(terms, region, (index) => isSet(world, state.values, signal, index)),
      );
    }
    case "own": {
      const name = claim.source.name.text;
      const more = { ...state, shares: withMore(state.shares, name, amountIn(claim.region, claim.amount)) };
      const isWithinSupply = (index: Index): Term => atMost(totalShare(more, name, index), world.supply(name));
      return assume(more, forAllIn(terms, claim.region, isWithinSupply), world.find("token", name) === undefined);
    }
  }
}
