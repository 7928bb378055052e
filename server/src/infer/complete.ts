// "Complete the proof": from any annotations, or none, to a program that verifies.

import type { Verifier } from "../explain/verifier";
import { Attempts, errorsOf } from "../fixes/attempt";
import { certainDivergence } from "../fixes/exits/divergence";
import { routeExits } from "../fixes/exits/route";
import { nodesIn } from "../fixes/footprint";
import { type Search, search, type Version } from "../fixes/search";
import { standingOf } from "../fixes/standing";
import type { Stuck } from "../fixes/stuck";
import type { Program } from "../resolve/program";
import type { Report } from "../solver/report";
import { whatIsMissing } from "./missing";
import { ProofSearch } from "./search";
import { synthesizeProof } from "./signals/synthesize";

/** Checks in a row that remove no error before the search gives up: enough for every cure of a few errors. */
const PATIENCE = 120;

/** The report is of a program that verifies and runs as the old one does. It is the old one if that verified. */
export type Completion = { readonly kind: "proved"; readonly report: Report } | Unproved;

export interface Unproved extends Stuck {
  /** On the text with as much of a proof as was found: permissions, duties and true facts. It runs as the old one does. */
  readonly partial?: Report | undefined;
  /** The reason names what that lacks, and the small runs all ended well. */
  readonly isMissing?: true;
}

/** Rejects only if aborted. */
export async function completeProof(
  program: Program,
  verifier: Verifier,
  signal?: AbortSignal,
  { patience = PATIENCE, onProgress }: Partial<Pick<Search, "patience" | "onProgress">> = {},
): Promise<Completion> {
  const original = await verifier.verify(program, signal);
  if (original.verified) return { kind: "proved", report: original };
  const obstacle = obstacleTo(program);
  if (obstacle) return obstacle;

  const attempts = new Attempts(original, verifier, signal);
  const routed = routeExits(program);
  const report = routed && (await attempts.check(routed.text));
  if (report?.verified) return { kind: "proved", report };

  const withSignals = async (): Promise<Completion> => {
    const synthesis = await synthesizeProof(program, verifier, signal);
    if (synthesis.kind === "stuck") return synthesis;
    const checked = await attempts.check(synthesis.program.file.text, synthesis.program);
    return checked?.verified
      ? { kind: "proved", report: checked }
      : stuckAt(original, { report: original, titles: [] });
  };
  const mended = async (): Promise<Completion> => {
    const nearest = await search(
      attempts,
      { report: original, titles: [] },
      { open: standingOf, patience, onProgress },
    );
    return nearest.report.verified ? { kind: "proved", report: nearest.report } : stuckAt(original, nearest);
  };

  // Mending keeps more of what the user wrote, so it goes first where there is something to keep.
  const isFromScratch = isBare(program);
  const first = await (isFromScratch ? withSignals() : mended());
  const general = new ProofSearch(attempts, onProgress);
  if (first.kind === "proved") {
    // A proof with signals that takes ghost variables is often far longer than one with duties that takes none.
    const ghostsIn = ({ file }: Program): number => nodesIn(file.nodes, "shared").length;
    const plain = ghostsIn(first.report.program) > ghostsIn(program) ? await general.run(false) : undefined;
    return plain?.kind === "proved" ? plain : first;
  }
  const found = await general.run();
  if (found.kind === "proved") return found;
  if (found.kind === "bad run") {
    return found.bad === "hangs"
      ? first
      : { kind: "stuck", reason: "This is false in a small run, so it has no proof.", at: found.at };
  }
  const last = await (isFromScratch ? mended() : withSignals());
  if (last.kind === "proved") return last;
  if (found.kind === "declined") return first;
  if (!isFromScratch) return { ...first, partial: found.report };
  return { ...whatIsMissing(program, found.report, found.unexplained), partial: found.report, isMissing: true };
}

/** What no annotation can get round, where that is known without a search. */
export function obstacleTo(program: Program): Stuck | undefined {
  const fault = errorsOf(program).find(({ code }) => code !== "unbounded-wait");
  if (!fault) return certainDivergence(program);
  return { kind: "stuck", reason: `This must be mended before a proof can be found: ${fault.message}`, at: fault.at };
}

function isBare(program: Program): boolean {
  return nodesIn(program.file.nodes, "intro", "outline", "waits", "obs").length === 0;
}

/** The place is that of the error in the text as it was given, or else of its first. */
function stuckAt(original: Report, { report, titles }: Version): Stuck {
  const [left] = standingOf(report);
  const given = standingOf(original);
  const same = given.find(({ owner, from }) => owner === left?.owner && from === left.from) ?? given[0];
  const progress =
    titles.length === 0 ? "" : ` after ${titles.length === 1 ? "one change" : `${titles.length} changes`} that helped`;
  const reason = `No proof was found. The search got stuck${progress} on this: ${left?.problem.message ?? "a part was not checked."}`;
  return { kind: "stuck", reason, at: same?.problem.at };
}
