// Holds the checker against the explorer: what verifies must neither diverge, fail nor get stuck.

import { Verifier } from "../../server/src/explain/verifier";
import { explore } from "../../server/src/explore/explore";
import type { Verdict } from "../../server/src/explore/results";
import { summaryOfExploration } from "../../server/src/explore/wording";
import { erasedText } from "../../server/src/resolve/erase";
import type { Program } from "../../server/src/resolve/program";
import type { Engine } from "../../server/src/solver/engine";
import { FEATURES, featuresOf } from "./features";
import { ORIGINS, type Specimen } from "./programs";

/** Enough for nearly all the proofs here. One that needs more just does not verify. */
const BUDGET = 150_000;
/** For each choice of constants, in a program that verifies. */
const MAX_STATES = 3_000;
/** A program that does not verify is searched only to count those that diverge, and most show it at once. */
const MAX_STATES_IF_REJECTED = 600;

export interface Finding {
  readonly kind: "unsound" | "crash";
  readonly detail: string;
  readonly text: string;
}

export interface Outcome {
  readonly verified: boolean;
  readonly finding?: Finding;
}

export class Counts {
  programs = 0;
  verified = 0;
  /** Verified, but a search reached its bound. */
  undecided = 0;
  diverging = 0;
  failing = 0;
}

export class Round {
  readonly total = new Counts();
  readonly byOrigin = new Map(ORIGINS.map((origin) => [origin, new Counts()]));
  /** How many programs have each, of those that verified and were searched to the end. */
  readonly coverage = new Map(FEATURES.map((feature) => [feature, 0]));
  private readonly verifier: Verifier;
  /** By what runs: many programs differ in their annotations alone. */
  private readonly verdicts = new Map<string, Verdict>();

  constructor(engine: Engine) {
    this.verifier = new Verifier(engine, { budget: BUDGET });
  }

  async try({ origin, program }: Specimen): Promise<Outcome> {
    const count = (what: keyof Counts): void => {
      for (const counts of [this.total, this.byOrigin.get(origin)]) if (counts) counts[what]++;
    };
    const { text } = program.file;
    count("programs");
    try {
      const { verified, problems } = await this.verifier.verify(program);
      const crash = problems.find(({ code }) => code === "internal-error");
      if (crash) return { verified, finding: { kind: "crash", detail: crash.message, text } };
      const objection = await (verified ? this.judgeVerified(program, count) : this.classify(program, count));
      if (objection !== undefined) return { verified, finding: { kind: "unsound", detail: objection, text } };
      return { verified };
    } catch (error) {
      const detail = error instanceof Error ? `${error.stack}` : String(error);
      return { verified: false, finding: { kind: "crash", detail, text } };
    }
  }

  private async judgeVerified(program: Program, count: (what: keyof Counts) => void): Promise<string | undefined> {
    count("verified");
    const erased = erasedText(program);
    let isDecided = true;
    for (const ghost of this.verdicts.get(erased) === "terminates" ? [true] : [false, true]) {
      const exploration = await explore(program, { ghost, maxStates: MAX_STATES });
      if (!ghost) this.verdicts.set(erased, exploration.verdict);
      if (exploration.verdict === "unknown") isDecided = false;
      else if (exploration.verdict !== "terminates") return summaryOfExploration(exploration);
    }
    if (!isDecided) count("undecided");
    else for (const feature of featuresOf(program)) this.coverage.set(feature, (this.coverage.get(feature) ?? 0) + 1);
    return undefined;
  }

  private async classify(program: Program, count: (what: keyof Counts) => void): Promise<undefined> {
    const erased = erasedText(program);
    const verdict =
      this.verdicts.get(erased) ?? (await explore(program, { maxStates: MAX_STATES_IF_REJECTED })).verdict;
    this.verdicts.set(erased, verdict);
    if (verdict === "diverges") count("diverging");
    if (verdict === "fails") count("failing");
  }
}
