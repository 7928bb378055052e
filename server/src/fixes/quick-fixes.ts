// The fixes for one error. Each has been checked: it removes the error, and any new error is one that the old one hid.

import type { Verifier } from "../explain/verifier";
import { loadProgram } from "../resolve/load";
import type { Report } from "../solver/report";
import type { Code, Problem } from "../syntax/problem";
import { textOf } from "../syntax/walk";
import { Attempts, errorsOf } from "./attempt";
import { ANNOTATION_CURES, CODE_CURES } from "./cures/cures";
import { makeOneStep } from "./cures/lost-update";
import { replacementFor } from "./cures/replacement";
import { Site, wordsIn } from "./cures/site";
import { certainDivergence } from "./exits/divergence";
import { search, stepsFrom, type Version } from "./search";
import { newErrors, type Standing, standingOf, stands } from "./standing";

/** A longer menu is no help. */
const MAX_FIXES = 3;
/** The user is waiting, so far fewer checks are made than for the whole proof. */
const MAX_CANDIDATES = 60;
const MAX_FOLLOWED_UP = 3;
const FOLLOW_UP_PATIENCE = 15;
const MAX_TITLES_JOINED = 2;

/** The checker reports the first claim of a wait that fails, so each of these hides the next. */
const WAIT_STAGES: readonly Code[] = ["no-progress", "waits-with-obligation", "missing-credit"];

export interface Fix {
  readonly title: string;
  readonly text: string;
  readonly changesCode: boolean;
  /** It leaves no error, and changes annotations only. */
  readonly completesProof: boolean;
  /** It brings to light a failure of the proof that its error hid. */
  readonly uncovers: boolean;
}

/** The best first. Rejects only if aborted. */
export async function quickFixes(
  report: Report,
  problem: Problem,
  verifier: Verifier,
  signal?: AbortSignal,
): Promise<readonly Fix[]> {
  if (problem.replacement) return replacementFixes(report, problem);
  if (problem.code === "data-race") return raceFixes(new Attempts(report, verifier, signal), problem);
  const error = standingOf(report).find((it) => it.problem === problem);
  if (!error || certainDivergence(report.program)) return [];
  const attempts = new Attempts(report, verifier, signal);
  const start = { report, titles: [] };
  // Taking something away uncovers nothing: what is missed afterwards is what was taken.
  const onlyUncovers = ({ report: after, titles }: Version): boolean =>
    !titles.some((title) => /^(?:Remove|Keep) /.test(title)) &&
    newErrors(report, after).every((other) => wasHidden(report, error, other, titles));

  const cured = async (cures: typeof CODE_CURES): Promise<Version[]> => {
    const versions: Version[] = [];
    let checks = 0;
    for await (const version of stepsFrom(attempts, start, [error], cures)) {
      if (version) versions.push(version);
      // What routes exit pairs mends all that it can, and no other cure does better.
      if (++checks >= MAX_CANDIDATES || (checks === 1 && version?.report.verified && problem.subject === "exit")) break;
    }
    return versions.sort((a, b) => standingOf(a.report).length - standingOf(b.report).length);
  };
  const versions = await cured(ANNOTATION_CURES);
  const isClean = (version: Version): boolean => newErrors(report, version.report).length === 0;
  const fitting = versions.filter(isClean);
  const open = (other: Report): readonly Standing[] =>
    stands(other, error) ? standingOf(other) : newErrors(report, other);
  for (const version of fitting.length > 0 ? [] : versions.slice(0, MAX_FOLLOWED_UP)) {
    // A cure may only pass the need on, as to a caller. Then it is routed further, as part of the same fix.
    const routed = onlyUncovers(version)
      ? version
      : await search(attempts, version, { open, patience: FOLLOW_UP_PATIENCE });
    if (routed === version ? onlyUncovers(version) : open(routed.report).length === 0) fitting.push(routed);
  }
  // A mutex that is released early takes its permissions along, which no title names.
  const changingCode = (await cured(CODE_CURES)).filter(isClean);
  return [...bestOf(report, fitting, false), ...bestOf(report, changingCode, true)];
}

/** After a failure the checker assumes what failed, so what that thread does later may not have been seen. */
function wasHidden(before: Report, old: Standing, error: Standing, titles: readonly string[]): boolean {
  const [was, is] = [old.problem, error.problem];
  const isEarlier = error.from < old.from && error.to <= old.from;
  if (error.owner !== old.owner || isEarlier || error.from >= old.threadEnd) return false;
  if (!was.node && before.program.unitOf(was.at).health !== "whole") return true;
  const [wasAt = -1, isAt = -1] = [was, is].map(({ code }) => WAIT_STAGES.indexOf(code));
  if (error.from === old.from && is.node?.kind === was.node?.kind && wasAt >= 0 && isAt >= 0) return isAt > wasAt;
  // What concerns a resource that the fix has moved may well be the fix's doing.
  const moved = [was.subject, ...titles.flatMap((title) => title.match(/`[^`]*`/g) ?? []).flatMap(wordsIn)];
  return ![is.subject ?? "", ...wordsIn(textOf(is.at))].some((name) => moved.includes(name));
}

function bestOf(before: Report, versions: readonly Version[], changesCode: boolean): readonly Fix[] {
  const fewest = Math.min(...versions.map(({ report }) => standingOf(report).length));
  const fixes = new Map<string, Fix>();
  for (const { report, titles } of versions.filter((version) => standingOf(version.report).length === fewest)) {
    const completesProof = report.verified && !changesCode;
    const uncovers = newErrors(before, report).length > 0;
    const fix = { title: titleOf(titles), text: report.program.file.text, changesCode, completesProof, uncovers };
    if (!fixes.has(fix.title) && ![...fixes.values()].some(({ text }) => text === fix.text)) fixes.set(fix.title, fix);
  }
  return [...fixes.values()].slice(0, MAX_FIXES);
}

function titleOf([first = "", ...more]: readonly string[]): string {
  if (more.length >= MAX_TITLES_JOINED) return `${first}, with ${more.length} more changes that this needs`;
  return [first, ...more.map((title) => title.charAt(0).toLowerCase() + title.slice(1))].join(", and ");
}

/** A lost update is a warning, so all that matters is that it goes, and that no error comes. */
async function raceFixes(attempts: Attempts, problem: Problem): Promise<readonly Fix[]> {
  const { original, verifier, signal } = attempts;
  const races = ({ problems }: Report): number => problems.filter(({ code }) => code === "data-race").length;
  const fixes: Fix[] = [];
  for (const candidate of makeOneStep(new Site(original.program, problem, verifier, signal))) {
    const report = await attempts.check(candidate.text, original.program, { mayChangeCode: true });
    if (!report || races(report) >= races(original) || errorsOf(report).length > errorsOf(original).length) continue;
    fixes.push({ ...candidate, changesCode: true, completesProof: false, uncovers: false });
  }
  return fixes;
}

/** Text that did not parse or resolve was never checked, so whatever turns up beyond the mended place was hidden. */
function replacementFixes({ program }: Report, problem: Problem): readonly Fix[] {
  const candidate = replacementFor(program, problem);
  if (!candidate) return [];
  const mended = loadProgram(candidate.text, program);
  const { start } = program.span(problem.at);
  const remains = errorsOf(mended).some(({ code, at }) => code === problem.code && mended.span(at).start === start);
  // A heading that does not parse hides the errors in its block.
  const breaksText = problem.code !== "syntax-error" && mended.file.problems.length > program.file.problems.length;
  return remains || breaksText ? [] : [{ ...candidate, changesCode: false, completesProof: false, uncovers: false }];
}
