// The whole proof of a program: analyses propose it, the checker decides, and what it can do without is taken out.

import { loadProgram } from "../../resolve/load";
import type { Program } from "../../resolve/program";
import type { Report } from "../../solver/report";
import type { Verifier } from "../../solver/verifier";
import type { Node, Place } from "../../syntax/tree";
import { visit } from "../../syntax/walk";
import { Attempts, errorsOf } from "../attempt";
import { Impasse, type Stuck, type Synthesis } from "./outcome";
import type { Piece } from "./proposal";
import { propose } from "./propose";
import { unfold } from "./steps";
import { textWith, textWithoutBookkeeping, withoutWritten } from "./write";

/** Once this many texts have been checked, what is left of a proof that verifies stays in it. */
const MAX_CHECKS = 120;

/** The statements that a loop or a thread can be stuck at. No annotation adds or removes one. */
const LANDMARKS: readonly Node["kind"][] = [
  "proc",
  "fork",
  "forkCall",
  "callStatement",
  "loop",
  "for",
  "await",
  "spin",
  "acquire",
  "release",
  "atomic",
  "assert",
];

/** Rejects only if aborted. */
export async function synthesizeProof(program: Program, verifier: Verifier, signal?: AbortSignal): Promise<Synthesis> {
  const original = await verifier.verify(program, signal);
  if (original.verified) return { kind: "proved", program };
  const [flaw] = errorsOf(program);
  if (flaw)
    return { kind: "stuck", reason: `No proof can be written until this is mended: ${flaw.message}`, at: flaw.at };

  const attempts = new Attempts(original, verifier, signal);
  const bare = textWithoutBookkeeping(program);
  const isAnnotated = bare !== program.file.text;
  const cleared = isAnnotated ? loadProgram(bare, program) : program;
  const hasLevels = [...program.globals.values()].some((declaration) => "level" in declaration && declaration.level);
  const bases = [
    { base: program, relevel: false },
    ...(isAnnotated ? [{ base: cleared, relevel: false }] : []),
    ...(hasLevels ? [{ base: cleared, relevel: true }] : []),
  ];

  let stuck: Stuck = { kind: "stuck", reason: "No annotations were found that would change anything.", at: undefined };
  for (const { base, relevel } of bases) {
    for (const precise of [false, true]) {
      signal?.throwIfAborted();
      try {
        const pieces = withoutWritten(base, propose(unfold(base), { precise, relevel }));
        // Beside the user's own bookkeeping, any piece may say again what they have said in another way.
        const doubted = base === program && isAnnotated ? pieces : pieces.filter(({ spare }) => spare);
        const report = await settle(attempts, base, pieces, doubted);
        if (report?.verified) return { kind: "proved", program: report.program };
        if (report) stuck = refusal(report, program);
      } catch (error) {
        if (!(error instanceof Impasse)) throw error;
        stuck = {
          kind: "stuck",
          reason: error.message,
          at: error.statement && counterpart(error.statement, base, program),
        };
      }
    }
  }
  return stuck;
}

/** The report on the fewest of these pieces that verify, or else on all of them. */
async function settle(
  attempts: Attempts,
  base: Program,
  pieces: readonly Piece[],
  doubted: readonly Piece[],
): Promise<Report | undefined> {
  let kept = pieces;
  let best = await attempts.check(textWith(base, kept), base);
  if (!best?.verified) {
    const lean = await attempts.check(
      textWith(
        base,
        pieces.filter(({ spare }) => !spare),
      ),
      base,
    );
    return lean?.verified ? lean : (best ?? lean);
  }

  async function drop(some: readonly Piece[]): Promise<void> {
    if (some.length === 0 || attempts.count >= MAX_CHECKS) return;
    const fewer = kept.filter((piece) => !some.includes(piece));
    const report = await attempts.check(textWith(base, fewer), best?.program);
    if (report?.verified) [kept, best] = [fewer, report];
    else if (some.length > 1) {
      await drop(some.slice(some.length >> 1));
      await drop(some.slice(0, some.length >> 1));
    }
  }
  // A signal can go only after what speaks of it.
  await drop(doubted.filter(({ slot }) => slot !== "declaration"));
  await drop(doubted.filter(({ slot }) => slot === "declaration"));
  return best;
}

function refusal(report: Report, program: Program): Stuck {
  const [problem] = errorsOf(report);
  const at = problem && counterpart(problem.node ?? problem.at, report.program, program);
  return { kind: "stuck", reason: `A proof was written, but it fails here: ${problem?.message}`, at };
}

/** The place in one version of a program that matches a place in another, which differs in annotations only. */
function counterpart(place: Place, from: Program, to: Program): Place | undefined {
  if (from === to) return place;
  const isAround = ({ item, from, to }: Node): boolean => item === place.item && from <= place.from && place.to <= to;
  return landmarksOf(to)[landmarksOf(from).findLastIndex(isAround)];
}

function landmarksOf(program: Program): readonly Node[] {
  const landmarks: Node[] = [];
  for (const root of program.file.nodes) {
    visit(root, (node) => {
      const runs = (node.kind === "var" || node.kind === "assign" || node.kind === "if") && !node.ghost;
      if (runs || LANDMARKS.includes(node.kind)) landmarks.push(node);
    });
  }
  return landmarks;
}
