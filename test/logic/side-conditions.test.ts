// Each program in side-conditions/ breaks one side condition, the one that its name starts with.
// That it breaks no other, and that its test bites, is shown by switching that check off: the program then verifies.

import { afterEach, describe, expect, test, vi } from "vitest";
import { isError } from "../../server/src/syntax/problem";
import { check, checkDiagnostics, programsIn } from "../support/check";
import { SWITCHES } from "../support/switches";

const programs = programsIn("side-conditions").map((program) => ({
  ...program,
  condition: program.name.split(".")[0],
}));

afterEach(() => vi.restoreAllMocks());

test("every side condition has a program", () => {
  expect([...new Set(programs.map(({ condition }) => condition))].sort()).toEqual(Object.keys(SWITCHES).sort());
});

describe.each(programs)("$name", ({ text, condition }) => {
  test("is rejected", async () => {
    expect((await checkDiagnostics(text)).verified).toBe(false);
  });

  test(`verifies with ${condition} switched off`, async () => {
    SWITCHES[condition]();
    const report = await check(text);
    expect(report.problems.filter(isError).map(({ message }) => message)).toEqual([]);
    expect(report.verified).toBe(true);
  });
});
