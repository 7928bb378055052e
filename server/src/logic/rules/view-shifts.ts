// The steps of a proof that run nothing: making and cancelling obligations, outline steps and `assert`.

import type { Assert, Intro, Outline } from "../../syntax/tree";
import { partsOf } from "../../syntax/walk";
import type { Need } from "../evaluate";
import { asTable, eventsOf, type Meaning, meaningOf } from "../meaning";
import type { Proof } from "../proof";
import { type Chunk, OWES_NOTHING, type State, unionOf, unreachable } from "../state";
import { Table } from "../table";
import { add, subtract } from "../terms/arithmetic";
import { atMost } from "../terms/formula";
import { ONE, ZERO } from "../terms/term";
import { checkDefined, consume, type Demand, payCredits } from "./assertions";
import { suppose } from "./gains";
import { checkOwesEnough, checkOwesExactly, checkOwesNoMore, leftOver, takeObligations } from "./obligations";
import { beginStep } from "./steps";

/** VS-ObCredIntro, and its like for signals: a credit comes only together with its obligation. */
export function intro(proof: Proof, start: State, { signals }: Intro): State {
  if (signals.length === 0) {
    return {
      ...start,
      owed: { ...start.owed, exits: add(start.owed.exits, ONE) },
      exitCredits: add(start.exitCredits, ONE),
    };
  }
  const needs: Need[] = [];
  const made = signals.map((signal) => asTable(eventsOf(signal, proof.environment(start), needs))).reduce(unionOf);
  const state = checkDefined(proof, start, needs, "thread", start.shares);
  const owed = { ...state.owed, signals: unionOf(state.owed.signals, made) };
  return { ...state, owed, signalCredits: unionOf(state.signalCredits, made) };
}

/** VS-ObCredIntro, backwards. */
export function cancel(proof: Proof, start: State): State {
  const purpose = { kind: "cancel" } as const;
  const taken = takeObligations(proof, start, { chunk: { ...OWES_NOTHING, exits: ONE }, source: undefined, purpose });
  const reason = { condition: "exit-credits", needed: ONE, source: undefined, purpose } as const;
  const state = proof.check({ ...start, path: taken.path }, atMost(ONE, start.exitCredits), reason);
  return { ...taken, path: state.path, exitCredits: leftOver(start.exitCredits, ONE) };
}

/** Checks an assertion against all that the thread holds, and takes nothing. Its `obs`, if any, must be exact. */
export function checkHolds(proof: Proof, start: State, demand: Demand, chunk = demand.meaning.obs?.chunk): State {
  const { meaning, purpose } = demand;
  let state = { ...start, path: consume(proof, start, demand).path };
  if (chunk) state = checkOwesExactly(proof, state, { chunk, source: meaning.obs?.source, purpose });
  return { ...start, path: payCredits(proof, state, demand).path };
}

/** One of facts alone is a step, in which it may also read what the invariant holds. */
export function assertion(proof: Proof, before: State, node: Assert): State {
  const parts = partsOf(node.assertion);
  const state = parts.every(({ kind }) => kind === "fact") ? beginStep(proof, before, parts) : before;
  const meaning = meaningOf(parts, proof.environment(state));
  return checkHolds(proof, state, { meaning, purpose: { kind: "assert" }, framing: "thread" });
}

/** PR-ViewShift. The thread may make and cancel pairs, and forget permissions and exit credits, but no obligation. */
export function outline(proof: Proof, start: State, node: Outline): State {
  const meaning = meaningOf(partsOf(node.assertion), proof.environment(start));
  if (start.unreachable) return meaning.obs && !meaning.isFalse ? resume(proof, start, node) : start;

  const demand = { meaning, purpose: { kind: "outline" }, framing: "assertion" } as const;
  const chunk = meaning.obs?.chunk ?? start.owed;
  const named = { chunk, source: meaning.obs?.source, purpose: demand.purpose };
  let state = { ...start, path: consume(proof, start, demand).path };
  state = checkOwesNoMore(proof, state, named, { ...chunk, exits: start.owed.exits });
  state = checkOwesEnough(proof, state, named, { ...chunk, exits: ZERO, signals: new Table() });

  const exitCredits = add(start.exitCredits, subtract(chunk.exits, start.owed.exits));
  const signalCredits = meaning.obs ? unionOf(start.signalCredits, chunk.signals) : start.signalCredits;
  const { exitCredits: needed, creditPart: source } = meaning;
  state = proof.check(state, atMost(needed, exitCredits), {
    condition: "exit-credits",
    needed,
    source,
    purpose: demand.purpose,
  });
  state = payCredits(proof, { ...state, signalCredits }, { ...demand, meaning: { ...meaning, creditPart: undefined } });

  if (meaning.isFalse) return unreachable(state);
  return { ...state, owed: chunk, shares: meaning.shares, exitCredits: needed };
}

/** From `False` anything follows, so checking goes on from exactly the step's assertion. */
export function resume(proof: Proof, dead: State, node: Outline): State {
  const locals = Table.of(dead.locals.entries().map(([name, value]) => [name, proof.forget(value)]));
  const owed = ({ obs }: Meaning): Chunk => obs?.chunk ?? OWES_NOTHING;
  const gain = { parts: partsOf(node.assertion), locals, framing: "assertion", owed } as const;
  return suppose(proof, { ...dead, unreachable: false, locals }, gain)[0];
}
