import { describe, expect, test } from "vitest";
import { Verifier } from "../../server/src/explain/verifier";
import { loadProgram } from "../../server/src/resolve/load";
import { format } from "../../server/src/syntax/format";
import { check, checkDiagnostics, programsIn } from "../support/check";

describe.each([
  "core",
  "signals",
  "rejected",
  "duties",
  "bare-proved",
  "duties-rejected",
  "test/programs/edges/verify",
  "examples",
])("%s", (folder) => {
  test.each(programsIn(folder))("$name gets exactly its marked errors", async ({ text }) => {
    const report = await checkDiagnostics(text);
    expect(report.verified).toBe(!folder.endsWith("rejected"));
  });
});

test.each(programsIn("test/programs/edges/refuse"))("$name is refused by a rule", async ({ text }) => {
  const { verified, problems } = await check(text);
  expect(verified).toBe(false);
  expect(problems).not.toEqual([]);
  expect(problems.filter(({ code }) => code === "internal-error" || code === "solver-gave-up")).toEqual([]);
});

test("a program in the paper's logic never loads the solver, right or wrong", async () => {
  const isInPaperLogic = ({ text }) => !/\b(const|shared|mutex|var|for)\b/.test(text.replace(/\/\/.*/g, ""));
  const programs = [...programsIn("core"), ...programsIn("rejected")].filter(isInPaperLogic);
  const scripts = [];
  const verifier = new Verifier({ run: async (script) => `${scripts.push(script)}` });
  for (const { text } of programs) {
    expect((await verifier.verify(loadProgram(text))).verified).toBe(!text.includes("// error:"));
  }
  expect(programs.length).toBeGreaterThan(12);
  expect(scripts).toEqual([]);
});

test.each(programsIn("examples"))("$name is formatted", ({ text }) => {
  expect(format(loadProgram(text).file)).toBe(text);
});
