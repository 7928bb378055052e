// Why an iteration may be followed by another: it made progress, or it waited for something that will come.

import type { ExitTarget, SignalRef } from "../../syntax/tree";
import type { Need } from "../evaluate";
import type { Goal, Wait, Waited } from "../goal";
import { eventsOf } from "../meaning";
import type { Proof } from "../proof";
import { boundsOf, existsIn } from "../region";
import type { State } from "../state";
import { add } from "../terms/arithmetic";
import { all, and, any, atMost, or } from "../terms/formula";
import { ONE, type Term, TRUE } from "../terms/term";
import { falls, isBelowAllOwed, isUnchanged, isValid, levelOf, owesNothing } from "./levels";
import { hasCredit, isUnset } from "./signals";

export function waitedIn(
  proof: Proof,
  state: State,
  targets: readonly (SignalRef | ExitTarget)[],
  needs?: Need[],
): Waited[] {
  return targets.map((target) =>
    target.kind === "exitTarget" ? "exit" : eventsOf(target, proof.environment(state), needs),
  );
}

export function sameMembers(before: readonly Waited[], after: readonly Waited[]): Term {
  const bounds = (members: readonly Waited[]): Term[] =>
    members.flatMap((member) => (member === "exit" ? [] : boundsOf(member.region)));
  return isUnchanged(bounds(before), bounds(after));
}

/** A wait must meet all three. The first that it fails is the one to report. */
const STAGES = ["wait-unset", "wait-order", "wait-credit"] as const;

function justifies(proof: Proof, member: Waited, start: State, end: State, stages: number): Term {
  const { world, terms } = proof;
  const upToStage = (...claims: (() => Term)[]): Term => all(claims.slice(0, stages).map((claim) => claim()));
  if (member === "exit") {
    return upToStage(
      () => TRUE,
      () => owesNothing(proof, end),
      () => atMost(ONE, add(end.exitCredits, end.aside.exitCredits)),
    );
  }
  return existsIn(terms, member.region, (index) => {
    const level = levelOf(world, world.get("signal", member.signal), index);
    return upToStage(
      () => and(isUnset(world, start, member.signal, index), isValid(level)),
      () => isBelowAllOwed(proof, end, level),
      () => hasCredit(world, end, member.signal, index),
    );
  });
}

/** `end` is the state at the end of the iteration, on a path where another one follows. */
export function checkIteration(proof: Proof, end: State, wait: Wait): State {
  const [before, after] = wait.measure;
  const claim = (stages: number): Term => {
    const waited = any(wait.members.map((member) => justifies(proof, member, wait.start, end, stages)));
    return or(falls(before, after), and(isUnchanged(before, after), wait.sameMembers, waited));
  };
  const weaker: Goal["weaker"] = () =>
    STAGES.slice(0, -1).map((condition, at) => ({ claim: claim(at + 1), reason: { condition, wait } }));
  return proof.check(end, claim(STAGES.length), { condition: "wait-credit", wait }, { weaker });
}
