// Giving up an assertion. What happens to its `obs` differs from rule to rule, and is left to them.

import { variableOf } from "../../resolve/meaning";
import type { Need } from "../evaluate";
import type { Framer, Purpose, Reason } from "../goal";
import { amountIn, type Claim, type Meaning } from "../meaning";
import type { Proof } from "../proof";
import { assume, countIn, type State } from "../state";
import type { Table } from "../table";
import type { Family } from "../terms/family";
import { atMost, equal, implies, less, not } from "../terms/formula";
import { FALSE, type Term, ZERO } from "../terms/term";
import { leftOver } from "./obligations";
import { hasCredit, isSet } from "./signals";

/** `declared`: that the assertion has a meaning was checked once and for all, where it is declared. */
export type Framing = Framer | "declared";

/** Assuming a failed need for one arbitrary value would not keep its echoes away, so the path ends there. */
function checkNeed(proof: Proof, state: State, need: Need, claim: Term, reason: Reason): State {
  return proof.check(state, implies(need.guard, claim), reason, need.isQuantified ? { general: () => FALSE } : {});
}

export function checkDivisor(proof: Proof, state: State, need: Need & { kind: "divisor" }): State {
  return checkNeed(proof, state, need, not(equal(need.value, ZERO)), { condition: "divisor", divisor: need.divisor });
}

/** For an annotation that may read with no permission. */
export function checkDivisors(proof: Proof, start: State, needs: readonly Need[]): State {
  return needs.reduce((state, need) => (need.kind === "divisor" ? checkDivisor(proof, state, need) : state), start);
}

/** An annotation divides by no zero, and reads only what `owned` has a share of. */
export function checkDefined(
  proof: Proof,
  start: State,
  needs: readonly Need[],
  by: Framer,
  owned: Table<Family>,
): State {
  return needs.reduce((state, need) => {
    if (need.kind === "divisor") return checkDivisor(proof, state, need);
    const { access, index } = need;
    const share = countIn(owned, variableOf(access).text, index);
    return checkNeed(proof, state, need, less(ZERO, share), { condition: "framed", access, index, by });
  }, start);
}

export interface Demand {
  readonly meaning: Meaning;
  readonly purpose: Purpose;
  readonly framing: Framing;
  /** What the assertion's names stand for, where they are not the thread's locals. */
  readonly locals?: State["locals"];
}

/** Checks the facts, and takes the permissions away. Credits come later, after the obligations: see `payCredits`. */
export function consume(proof: Proof, start: State, demand: Demand): State {
  const { purpose, framing, locals = start.locals } = demand;
  const isLemma = purpose.kind === "assert" || purpose.kind === "outline";
  return demand.meaning.claims.reduce((state, claim) => {
    switch (claim.kind) {
      case "defined":
        if (framing === "declared") return state;
        return checkDefined(proof, state, [claim.need], framing, framing === "thread" ? start.shares : claim.owned);
      case "fact":
      case "count": {
        const checked = proof.check(state, claim.fact, {
          condition: claim.kind,
          source: claim.source,
          purpose,
          locals,
        });
        return isLemma && !checked.unreachable ? assume(checked, claim.fact) : checked;
      }
      case "holds": {
        const { events } = claim;
        return proof.checkEach(
          state,
          events.region,
          (index) => isSet(proof.world, state.values, events.signal, index),
          (index) => ({ condition: "set", events, index, purpose, locals }),
        );
      }
      case "own":
        return takeShare(proof, state, claim, { purpose, locals });
      default:
        return claim satisfies never;
    }
  }, start);
}

function takeShare(
  proof: Proof,
  state: State,
  claim: Claim & { kind: "own" },
  why: Pick<Demand, "purpose" | "locals">,
): State {
  const { region, amount, source } = claim;
  const held = state.shares.get(source.name.text) ?? amountIn(region, ZERO);
  const checked = proof.checkEach(
    state,
    region,
    (index) => atMost(amount, held.at(index)),
    (index) => ({ condition: "permission", source, index, amount, ...why }),
  );
  const left = held.combined(amountIn(region, amount), leftOver);
  return { ...checked, shares: checked.shares.with(source.name.text, left) };
}

/** Exit credits are taken away. Signal credits need only be shown, as they are duplicable. */
export function payCredits(proof: Proof, start: State, { meaning, purpose, locals = start.locals }: Demand): State {
  const { exitCredits: needed, creditPart: source } = meaning;
  let state = start;
  if (source)
    state = proof.check(state, atMost(needed, state.exitCredits), {
      condition: "exit-credits",
      needed,
      source,
      purpose,
    });
  for (const events of meaning.signalCredits) {
    state = proof.checkEach(
      state,
      events.region,
      (index) => hasCredit(proof.world, start, events.signal, index),
      (index) => ({ condition: "signal-credit", events, index, purpose, locals }),
    );
  }
  return { ...state, exitCredits: leftOver(state.exitCredits, needed) };
}
