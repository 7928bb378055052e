// Why an iteration may be followed by another: it made progress, something that settles changed, or it waited
// for something that will come.

import type { Duty, ExitTarget, SignalRef } from "../../syntax/tree";
import type { Need } from "../evaluate";
import type { Goal, Wait, Waited } from "../goal";
import { eventsOf } from "../meaning";
import type { Proof } from "../proof";
import { boundsOf, existsIn } from "../region";
import type { State } from "../state";
import { add } from "../terms/arithmetic";
import { all, and, any, atMost, implies, or } from "../terms/formula";
import { ONE, type Term, TRUE } from "../terms/term";
import { isPending } from "./duties";
import { falls, isBelowAllOwed, isUnchanged, isValid, levelOf, owesNothing } from "./levels";
import { anyMoved, isSettled } from "./settling";
import { hasCredit } from "./signals";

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

function dutyOf({ world }: Proof, member: Waited): Duty | undefined {
  return member === "exit" ? undefined : world.find("duty", member.signal);
}

/** A loop may wait for ever new members of a duty, as amounts stand still in the end. Not so for signals. */
export function sameMembers(proof: Proof, before: readonly Waited[], after: readonly Waited[]): Term {
  const bounds = (members: readonly Waited[]): Term[] =>
    members.flatMap((member) => (member === "exit" || dutyOf(proof, member) ? [] : boundsOf(member.region)));
  return isUnchanged(bounds(before), bounds(after));
}

/** A wait must meet all three. The first that it fails is the one to report. */
const STAGES = ["wait-unset", "wait-order", "wait-credit"] as const;

/** Levels are those at the start, since a wait is needed only if all that they read has stood still. */
function justifies(proof: Proof, member: Waited, wait: Wait, end: State, stages: number): Term {
  const { world, terms } = proof;
  const { start } = wait;
  const upToStage = (...claims: (() => Term)[]): Term => all(claims.slice(0, stages).map((claim) => claim()));
  if (member === "exit") {
    return upToStage(
      () => wait.sameMembers,
      () => owesNothing(proof, end),
      () => atMost(ONE, add(end.exitCredits, end.aside.exitCredits)),
    );
  }
  const isDuty = dutyOf(proof, member) !== undefined;
  const someMember = existsIn(terms, member.region, (index) => {
    const level = levelOf(world, world.ranked(member.signal), index, start.values);
    return upToStage(
      () => and(isPending(world, start, member.signal, index), isValid(level)),
      () => isBelowAllOwed(proof, end, level, start.values),
      // An amount is its own credit: somebody owes it.
      () => (isDuty ? TRUE : hasCredit(world, end, member.signal, index)),
    );
  });
  return isDuty ? someMember : and(wait.sameMembers, someMember);
}

/** `end` is the state at the end of the iteration, on a path where another one follows. */
export function checkIteration(proof: Proof, end: State, wait: Wait): State {
  const [before, after] = wait.measure;
  const standsStill = isUnchanged(before, after);
  const state = proof.check(end, implies(standsStill, isSettled(proof.world, wait.iteration)), {
    condition: "settled",
    wait,
  });
  const claim = (stages: number): Term => {
    const waited = any(wait.members.map((member) => justifies(proof, member, wait, end, stages)));
    return or(falls(before, after), and(standsStill, or(anyMoved(wait.iteration), waited)));
  };
  const weaker: Goal["weaker"] = () =>
    STAGES.slice(0, -1).map((condition, at) => ({ claim: claim(at + 1), reason: { condition, wait } }));
  return proof.check(state, claim(STAGES.length), { condition: "wait-credit", wait }, { weaker });
}
