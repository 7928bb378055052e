import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../../scripts/shell";
import { check } from "../support/check";

const read = (...path) => readFileSync(join(ROOT, ...path), "utf8");
const EXAMPLES = readdirSync(join(ROOT, "examples"));

test.each(EXAMPLES)("%s has a number and a summary, and verifies with no warning", async (name) => {
  expect(name).toMatch(/^\d\d-[a-z-]+\.obl$/);
  expect(read("examples", name)).toMatch(/^\/\/ \S/);
  const report = await check(read("examples", name));
  expect(report.problems.map((problem) => problem.message)).toEqual([]);
  expect(report.verified).toBe(true);
});
