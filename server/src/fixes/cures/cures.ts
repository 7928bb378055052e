import { routeExits } from "../exits/route";
import { askForResource } from "./ask-for";
import type { Candidate } from "./candidate";
import type { Cure } from "./cure";
import { guessMeasure } from "./decreases";
import { handOverObligation } from "./hand-over";
import { inlineProcedure } from "./inline";
import { introducePair } from "./intro";
import { creditFromInvariant } from "./invariant-credit";
import { renumberLevels } from "./levels";
import { correctOutline } from "./outline-step";
import { grantPermission } from "./permissions";
import { releaseMutex } from "./release";
import { boundRest } from "./rest";
import { settleVariable } from "./settles";
import type { Site } from "./site";
import { shedObligation } from "./surplus";
import { completeWaits } from "./waits";

/** Those that change annotations only, the likeliest to be what the user means first. */
export const ANNOTATION_CURES: readonly Cure[] = [
  routeExitPairs,
  handOverObligation,
  askForResource,
  introducePair,
  creditFromInvariant,
  grantPermission,
  boundRest,
  guessMeasure,
  renumberLevels,
  completeWaits,
  settleVariable,
  correctOutline,
  shedObligation,
  inlineProcedure,
];

/** Only ever offered in an editor, where the user picks them by their titles. */
export const CODE_CURES: readonly Cure[] = [releaseMutex];

function routeExitPairs(site: Site): readonly Candidate[] {
  const concernsExits =
    ["exit", "rest"].includes(site.problem.subject ?? "") || site.is("invalid-view-shift", "postcondition-failed");
  const routed = concernsExits && site.program.problems.length === 0 ? routeExits(site.program) : undefined;
  return routed ? [routed] : [];
}
