// Asks the checker about a proposal, and takes out what the proof can do without.

import { type Attempts, errorsOf } from "../../fixes/attempt";
import type { Program } from "../../resolve/program";
import type { Report } from "../../solver/report";
import { textOf } from "../../syntax/walk";
import type { Piece } from "./proposal";
import { textWith } from "./write";

/** Once this many texts have been checked, what is left of a proof that verifies stays in it. */
const MAX_CHECKS = 150;

/** How often spare pieces that the checker refutes are withdrawn. Withdrawing one may make the next one fail. */
const MAX_WITHDRAWALS = 3;

/** The report on as few of the pieces as verify, or else on all of them. Only those in `doubted` may be left out. */
export async function settle(
  attempts: Attempts,
  base: Program,
  pieces: readonly Piece[],
  doubted: readonly Piece[],
): Promise<Report | undefined> {
  let kept = pieces;
  let best: Report | undefined;
  const without = (some: readonly Piece[]): readonly Piece[] => kept.filter((piece) => !some.includes(piece));
  const check = async (some: readonly Piece[]): Promise<Report | undefined> => {
    await pause(attempts.signal);
    return attempts.check(textWith(base, some), best?.program ?? base);
  };

  const lean = await check(kept.filter(({ spare }) => !spare));
  best = lean?.verified ? lean : await check(kept);
  if (lean?.verified) kept = kept.filter(({ spare }) => !spare);
  for (let round = 0; best && !best.verified && round < MAX_WITHDRAWALS; round++) {
    const refuted = refutedIn(best, kept);
    if (refuted.length === 0) break;
    kept = without(refuted);
    best = await check(kept);
  }
  if (!best?.verified) return best ?? lean;

  async function drop(some: readonly Piece[]): Promise<void> {
    if (some.length === 0 || attempts.count >= MAX_CHECKS) return;
    const report = await check(without(some));
    if (report?.verified) [kept, best] = [without(some), report];
    else if (some.length > 1 && !gaveUp(report)) {
      await drop(some.slice(some.length >> 1));
      await drop(some.slice(0, some.length >> 1));
    }
  }
  // A signal can go only after what speaks of it.
  for (const declarations of [false, true]) {
    await drop(doubted.filter((piece) => kept.includes(piece) && (piece.slot === "declaration") === declarations));
  }
  return best;
}

/** A solver in the same thread never lets other events run, so a request to cancel would not be heard. */
export async function pause(signal: AbortSignal | undefined): Promise<void> {
  await new Promise((resume) => setTimeout(resume));
  signal?.throwIfAborted();
}

/** That took the solver's whole budget, which looking closer would spend again and again. */
function gaveUp(report: Report | undefined): boolean {
  return report?.problems.some(({ code }) => code === "solver-gave-up") ?? false;
}

/** The spare pieces that an error points at. */
function refutedIn(report: Report, pieces: readonly Piece[]): readonly Piece[] {
  const blamed = errorsOf(report)
    .filter(
      ({ code }) => code === "invariant-broken" || code === "precondition-failed" || code === "postcondition-failed",
    )
    .flatMap(({ at, related = [] }) => [at, ...related.map((other) => other.at)].map(textOf));
  return pieces.filter(
    ({ spare, wrapper, text }) =>
      spare && blamed.some((part) => (wrapper ? part.startsWith(wrapper) && part.includes(text) : text.includes(part))),
  );
}
