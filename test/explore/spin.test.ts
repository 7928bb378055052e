import { expect } from "vitest";
import { scratch } from "../support/cli";
import { askVerifier, buildVerifier, promelaOf } from "../support/promela";
import { testWith } from "../support/tools";
import { finitePrograms } from "./finite-programs";
import { verdictOf } from "./support";

// One model has room for 255 kinds of process, and a program takes up to three.
const PROGRAMS_PER_MODEL = 80;

testWith("spin", "gcc").each([1, 2])("Spin agrees on termination under weak fairness (seed %i)", async (seed) => {
  const programs = finitePrograms(PROGRAMS_PER_MODEL, seed);
  const folder = scratch();
  buildVerifier(folder, promelaOf(programs), "-O0");
  let terminating = 0;
  for (const [index, text] of programs.entries()) {
    const { terminates } = askVerifier(folder, index);
    expect(await verdictOf(text), text).toBe(terminates ? "terminates" : "diverges");
    if (terminates) terminating++;
  }
  expect(terminating).toBeGreaterThan(PROGRAMS_PER_MODEL / 5);
  expect(terminating).toBeLessThan((PROGRAMS_PER_MODEL * 4) / 5);
});
