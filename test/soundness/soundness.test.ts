// A quick round of the soundness run in bench/soundness/: whatever verifies must neither diverge, fail nor get stuck.

import { afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { specimens } from "../../bench/soundness/programs";
import { Round } from "../../bench/soundness/round";
import { Proof } from "../../server/src/logic/proof";
import * as levels from "../../server/src/logic/rules/levels";
import * as signals from "../../server/src/logic/rules/signals";
import { TRUE } from "../../server/src/logic/terms/term";
import { engine, programsIn } from "../support/check";

const SEED = 2;
const PROGRAMS = 800;
/** An edit to an example shifts the whole stream, so a test that looks for something rare may read on, this far. */
const MAX_PROGRAMS = 5_000;

const examples = programsIn("examples").map(({ text }) => text);
const stream = specimens(SEED, examples);
const drawn = [];

function* sample() {
  for (let at = 0; at < MAX_PROGRAMS; at++) {
    drawn[at] ??= stream.next().value;
    yield drawn[at];
  }
}

// With a check switched off most queries stay the same, so each is put to the solver once.
const replies = new Map();
const remembering = {
  async run(script) {
    if (!replies.has(script)) replies.set(script, await engine.run(script));
    return replies.get(script);
  },
};

describe("a round", () => {
  const round = new Round(remembering);
  const findings = [];

  const rareFeatures = () => [...round.coverage].filter(([, programs]) => programs < 2);
  const oneSidedOrigins = () =>
    [...round.byOrigin].filter(([origin, { verified, diverging }]) => origin !== "built" && !(verified && diverging));

  beforeAll(async () => {
    for (const specimen of sample()) {
      findings.push(await round.try(specimen));
      if (findings.length >= PROGRAMS && rareFeatures().length + oneSidedOrigins().length === 0) break;
    }
  });

  test("finds nothing that verifies and goes wrong, and no crash", () => {
    expect(findings.filter(Boolean)).toEqual([]);
    expect(round.total.programs).toBeGreaterThanOrEqual(PROGRAMS);
  });

  test("has a fifth that verify and are searched to the end, and a fifth that diverge", () => {
    const { programs, verified, undecided, diverging } = round.total;
    expect(verified - undecided).toBeGreaterThanOrEqual(programs / 5);
    expect(diverging).toBeGreaterThanOrEqual(programs / 5);
  });

  test("covers every feature with programs that verify", () => {
    expect(rareFeatures()).toEqual([]);
  });

  test("verifies the proofs that are correct by construction", () => {
    const { programs, verified } = round.byOrigin.get("built");
    expect(verified).toBe(programs);
  });

  test("has programs on both sides of the border from every other origin", () => {
    expect(oneSidedOrigins()).toEqual([]);
  });
});

test("a seed gives the same programs again, and its shards different ones", () => {
  const texts = (shard) => {
    const programs = specimens(SEED, examples, shard);
    return Array.from({ length: 30 }, () => programs.next().value.program.file.text);
  };
  expect(texts(undefined)).toEqual(texts(undefined));
  expect(new Set([0, 1].flatMap((index) => texts({ index, count: 2 }))).size).toBe(60);
});

describe("with one check switched off, a round finds a program that verifies and goes wrong", () => {
  afterEach(() => vi.restoreAllMocks());

  async function firstFinding() {
    const round = new Round(remembering);
    for (const specimen of sample()) {
      const finding = await round.try(specimen);
      if (finding) return finding;
    }
  }

  test.each(["owes-no-more", "stable", "recursion", "mutex-order", "may-write", "permission", "rest-above", "fact"])(
    "the goals for %s",
    async (dropped) => {
      const { check } = Proof.prototype;
      vi.spyOn(Proof.prototype, "check").mockImplementation(function (state, claim, reason, extras) {
        return check.call(this, state, reason.condition === dropped ? TRUE : claim, reason, extras);
      });
      expect(await firstFinding()).toMatchObject({ kind: "unsound" });
    },
  );

  test.each([
    ["a wait is for a signal that is unset", signals, "isUnset"],
    ["a wait has its credit", signals, "hasCredit"],
    ["a wait is below all that is owed", levels, "isBelowAllOwed"],
    ["a wait for exit owes nothing", levels, "owesNothing"],
    ["a measure falls", levels, "falls"],
  ])("%s", async (_, module, name) => {
    vi.spyOn(module, name).mockReturnValue(TRUE);
    expect(await firstFinding()).toMatchObject({ kind: "unsound" });
  });
});
