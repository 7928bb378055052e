// No check is there for nothing: with one switched off, some program verifies that really diverges or fails.

import { afterEach, describe, expect, test, vi } from "vitest";
import { MIXES, specimens } from "../../bench/soundness/programs";
import { Verifier } from "../../server/src/explain/verifier";
import { explore } from "../../server/src/explore/explore";
import { run } from "../../server/src/explore/run";
import { loadProgram } from "../../server/src/resolve/load";
import { engine, programsIn } from "../support/check";
import { SWITCHES } from "../support/switches";

const SEED = 2;
const MAX_BAD_PROGRAMS = 400;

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
      "settled",
      "settles-earlier",
      "counts-as-changing",
      "something-moved",
    ],
  ],
])("the generator of %s finds such a program", (mix, conditions) => {
  const badProgram = badPrograms(MIXES[mix]);

  test.each(conditions)("without %s", async (condition) => {
    SWITCHES[condition]();
    let at = 0;
    while (at < MAX_BAD_PROGRAMS && !(await verifies(await badProgram(at)))) at++;
    expect(at).toBeLessThan(MAX_BAD_PROGRAMS);
    vi.restoreAllMocks();
    expect(await verifies(await badProgram(at))).toBe(false);
  });
});

describe("a given program is one", () => {
  const given = (condition) => programsIn("side-conditions").find(({ name }) => name === `${condition}.obl`).text;

  // The generator seldom makes the first, and offers no program that the resolver refuses.
  test.each([
    "levels-while-waiting",
    "await-only-cas",
    "no-call-in-ghost-if",
    "level-starts-fixed",
    "member-owns-its-cells",
  ])("without %s", async (condition) => {
    SWITCHES[condition]();
    const program = loadProgram(given(condition));
    expect([await verifies(program), await goesWrong(program)]).toEqual([true, true]);
  });

  // What falls for ever never comes back to a state, so there is no cycle to find. These have one thread, and so one run.
  test.each(["fall-has-a-bottom", "fall-of-no-cell"])("without %s", async (condition) => {
    SWITCHES[condition]();
    const program = loadProgram(given(condition));
    expect(await verifies(program)).toBe(true);
    expect(run(program, { maxSteps: 1_000 })).toMatchObject({ outcome: "unknown", steps: { length: 1_000 } });
  });
});
