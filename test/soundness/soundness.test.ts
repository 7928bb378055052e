// A quick round of the soundness run in bench/soundness/: whatever verifies must neither diverge, fail nor get stuck.

import { beforeAll, describe, expect, test } from "vitest";
import { MIXES, specimens } from "../../bench/soundness/programs";
import { Round } from "../../bench/soundness/round";
import { engine, programsIn } from "../support/check";

const SEED = 2;
const PROGRAMS = 400;
/** A change to the generator shifts the whole stream, so a test that looks for something rare may read on, this far. */
const MAX_PROGRAMS = 3_000;

const examples = programsIn("examples").map(({ text }) => text);

const rounds = { signals: new Round(engine), duties: new Round(engine) };
const findings = { signals: [], duties: [] };

const oneSidedOrigins = (round) =>
  [...round.byOrigin].filter(([origin, { verified, diverging }]) => origin !== "built" && !(verified && diverging));
const rareFeatures = () =>
  [...rounds.duties.coverage].filter(([feature, programs]) => programs + rounds.signals.coverage.get(feature) === 0);

beforeAll(async () => {
  const streams = Object.keys(rounds).map((mix) => ({
    mix,
    stream: specimens(MIXES[mix], SEED, examples),
    verified: false,
  }));
  for (let count = 0; count < MAX_PROGRAMS; count++) {
    if (count >= PROGRAMS && rareFeatures().length + Object.values(rounds).flatMap(oneSidedOrigins).length === 0) break;
    for (const drawing of streams) {
      const { verified, finding } = await rounds[drawing.mix].try(drawing.stream.next(drawing.verified).value);
      drawing.verified = verified;
      if (finding) findings[drawing.mix].push(finding);
    }
  }
});

describe.each(Object.entries(rounds))("a round of %s", (mix, round) => {
  test("finds nothing that verifies and goes wrong, and no crash", () => {
    expect(findings[mix]).toEqual([]);
    expect(round.total.programs).toBeGreaterThanOrEqual(PROGRAMS);
  });

  test("has a fifth that verify and are searched to the end, and a fifth that diverge", () => {
    const { programs, verified, undecided, diverging } = round.total;
    expect(verified - undecided).toBeGreaterThanOrEqual(programs / 5);
    expect(diverging).toBeGreaterThanOrEqual(programs / 5);
  });

  test("verifies the proofs that are correct by construction", () => {
    const { programs, verified } = round.byOrigin.get("built");
    expect(verified).toBe(programs);
  });

  test("has programs on both sides of the border from every other origin", () => {
    expect(oneSidedOrigins(round)).toEqual([]);
  });
});

test("the rounds cover every feature with programs that verify", () => {
  expect(rareFeatures()).toEqual([]);
});

test("a seed gives the same programs again, and its shards different ones", () => {
  const texts = (shard) => {
    const programs = specimens(MIXES.duties, SEED, examples, shard);
    return Array.from({ length: 30 }, () => programs.next().value.program.file.text);
  };
  expect(texts(undefined)).toEqual(texts(undefined));
  expect(new Set([0, 1].flatMap((index) => texts({ index, count: 2 }))).size).toBe(60);
});
