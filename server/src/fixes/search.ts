// Chains cures, always going on from the version with the fewest errors. It is bounded by counts, never by time,
// so the same text always gets the same answer.

import type { Program } from "../resolve/program";
import type { Report } from "../solver/report";
import type { Problem } from "../syntax/problem";
import type { Attempts } from "./attempt";
import type { Candidate } from "./cures/candidate";
import type { Cure } from "./cures/cure";
import { ANNOTATION_CURES, CODE_CURES } from "./cures/cures";
import { readingsOf } from "./cures/doubts";
import { Site } from "./cures/site";
import { type Findings, newErrors, ownerOf, type Standing, standingOf, stands } from "./standing";

/** One error is often the echo of a slip that shows better in the next, so the cures of a few are tried. */
const MAX_ERRORS_TRIED = 3;
/** What a step costs, in errors: a version that only trades one error for another waits its turn. */
const COST_OF_A_STEP = 0.4;
/** The search would never get back to a version that is further behind the best, so its memory is let go. */
const MAX_ERRORS_BEHIND = 4;

export interface Version {
  readonly report: Report;
  /** Of the cures that led here. */
  readonly titles: readonly string[];
}

export interface Search {
  /** The errors that a version has yet to lose. The search ends at one that has none. */
  open(report: Report): readonly Standing[];
  /** How many checks in a row may fail to lower the number of open errors. */
  readonly patience: number;
  /** Told how many candidates have been checked, and how many may be in all. */
  readonly onProgress?: (checked: number, most: number) => void;
}

/** The first version with no open errors, or else the nearest to that. */
export async function search(
  attempts: Attempts,
  start: Version,
  { open, patience, onProgress }: Search,
): Promise<Version> {
  const branchOf = (version: Version, detours: number): Branch => {
    const errors = open(version.report);
    const steps = stepsFrom(attempts, version, errors.slice(0, MAX_ERRORS_TRIED), ANNOTATION_CURES);
    return { version, errors: errors.length, detours, steps };
  };
  let best = branchOf(start, 0);
  let branches = [best];
  const seen = new Set([start.report.program.file.text]);
  for (let left = patience; left > 0 && best.errors > 0; left--) {
    const branch = branches.reduce<Branch | undefined>((a, b) => (a && costOf(a) <= costOf(b) ? a : b), undefined);
    if (!branch) break;
    onProgress?.(attempts.count, attempts.count + left);
    const step = await branch.steps.next();
    if (step.done) branches.splice(branches.indexOf(branch), 1);
    if (!step.value || seen.has(step.value.report.program.file.text)) continue;
    seen.add(step.value.report.program.file.text);
    const isBest = open(step.value.report).length < best.errors;
    const next = branchOf(step.value, isBest ? 0 : branch.detours + 1);
    branches.push(next);
    if (!isBest) continue;
    [best, left] = [next, patience];
    branches = branches.filter(({ errors }) => errors <= next.errors + MAX_ERRORS_BEHIND);
  }
  return best.version;
}

interface Branch {
  readonly version: Version;
  readonly errors: number;
  /** Steps since the number of errors last reached a new low. */
  readonly detours: number;
  readonly steps: AsyncIterator<Version | undefined, undefined>;
}

function costOf({ errors, detours }: Branch): number {
  return errors + detours * COST_OF_A_STEP;
}

/** One result for each candidate that is checked: the new version, if its error is gone. */
export async function* stepsFrom(
  attempts: Attempts,
  from: Version,
  errors: readonly Standing[],
  cures: readonly Cure[],
): AsyncGenerator<Version | undefined, undefined> {
  const { program } = from.report;
  for (const error of errors) {
    const siteOf = (problem: Problem): Site => new Site(program, problem, attempts.verifier, attempts.signal);
    const sites = readingsOf(siteOf(error.problem)).map(siteOf);
    const tried = new Set([program.file.text]);
    // Most candidates fail where the error is, and a new level or invariant would have every unit checked again.
    const isWorthVerifying = async (next: Program): Promise<boolean> => {
      const problems = [...next.problems];
      for (const unit of next.units.filter((it) => ownerOf(it) === error.owner)) {
        problems.push(...(await attempts.verifier.verifyUnit(unit, attempts.signal)).problems);
      }
      const findings = { program: next, problems };
      return !stands(findings, error) && !isInDoubt(from.report, findings);
    };
    for (const [site, cure] of sites.flatMap((it) => cures.map((each) => [it, each] as const))) {
      const options = { isWorthVerifying, mayChangeCode: CODE_CURES.includes(cure) };
      const check = (text: string): Promise<Report | undefined> => attempts.check(text, program, options);
      for await (const candidate of cure(site)) {
        if (tried.has(candidate.text)) continue;
        tried.add(candidate.text);
        const report = await check(candidate.text);
        if (!report || isInDoubt(from.report, report)) yield undefined;
        else {
          const [{ title }, simplest] = await simplified(candidate, report, check);
          yield { report: simplest, titles: [...from.titles, title] };
        }
      }
    }
  }
  return undefined;
}

/** An error that turns into a doubt is not cured. */
function isInDoubt(before: Report, after: Findings): boolean {
  return newErrors(before, after).some(({ problem }) => ["solver-gave-up", "internal-error"].includes(problem.code));
}

/** Leaves out whatever is needless. */
async function simplified(
  candidate: Candidate,
  report: Report,
  check: (text: string) => Promise<Report | undefined>,
): Promise<[Candidate, Report]> {
  for (const simpler of candidate.simpler?.() ?? []) {
    const other = await check(simpler.text);
    const isNoWorse =
      other && standingOf(other).length <= standingOf(report).length && newErrors(report, other).length === 0;
    if (isNoWorse) return simplified(simpler, other, check);
  }
  return [candidate, report];
}
