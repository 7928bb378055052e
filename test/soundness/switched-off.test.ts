// No check is there for nothing: with one switched off, some program verifies that really diverges or fails.

import { afterEach, describe, expect, test, vi } from "vitest";
import { MIXES, specimens } from "../../bench/soundness/programs";
import { Verifier } from "../../server/src/explain/verifier";
import { explore } from "../../server/src/explore/explore";
import { engine } from "../support/check";
import { SWITCHES } from "../support/switches";

const SEED = 2;
const MAX_BAD_PROGRAMS = 1_000;

afterEach(() => vi.restoreAllMocks());

async function goesWrong(program) {
  const { verdict } = await explore(program, { maxStates: 2_000 });
  return verdict === "diverges" || verdict === "fails";
}

async function verifies(program) {
  return (await new Verifier(engine, { budget: 150_000 }).verify(program)).verified;
}

/** The generator's programs that diverge or fail. All the tests go through the same ones, so each is explored once. */
function badPrograms(mix) {
  const stream = specimens(mix, SEED, []);
  const found = [];
  return async (at) => {
    while (found.length <= at) {
      const { origin, program } = stream.next().value;
      if (origin === "slipped" && (await goesWrong(program))) found.push(program);
    }
    return found[at];
  };
}

describe.each([
  [
    "signals",
    [
      "owes-no-more",
      "stable",
      "recursion",
      "mutex-order",
      "may-write",
      "permission",
      "rest-above",
      "fact",
      "wait-unset",
      "wait-has-credit",
      "wait-below",
      "wait-owes-nothing",
      "measure-falls",
      "one-access",
      "changeable",
    ],
  ],
  [
    "duties",
    [
      "duty-owed",
      "duty-taken-on",
      "duty-from-the-start",
      "duty-due",
      "levels-while-waiting",
      "settled",
      "settles-earlier",
      "counts-as-changing",
      "something-moved",
      "wait-same-measure",
      "count",
    ],
  ],
])("the generator of %s finds such a program", (mix, conditions) => {
  const badProgram = badPrograms(MIXES[mix]);

  test.each(conditions)("without %s", async (condition) => {
    SWITCHES[condition]();
    let at = 0;
    while (at < MAX_BAD_PROGRAMS && !(await verifies(await badProgram(at)))) at++;
    console.log("AT", condition, at);
    expect(at).toBeLessThan(MAX_BAD_PROGRAMS);
    vi.restoreAllMocks();
    expect(await verifies(await badProgram(at))).toBe(false);
  });
});
