import { expect, test } from "vitest";
import { obligo } from "../support/cli";

// The lock has a proof. The last loop ends, but has no measure that the search could guess.
const HALF_PROVABLE = `shared locked: bool = false;

for i in 0..2 {
  fork {
    while swap(locked, true) { }
    locked = false;
  }
}
var k = 6;
while k != 1 {
  if k % 2 == 0 { k = k / 2; } else { k = 3 * k + 1; }
}
`;

test("fix leaves a file with no proof alone, and says only what is missing", { timeout: 300_000 }, async () => {
  const { status, stdout, stderr } = await obligo(["fix", "-"], { stdin: HALF_PROVABLE });
  expect([status, stdout]).toEqual([1, HALF_PROVABLE]);
  expect(stderr).toMatch(/^\S+:10:1: No proof was found that this loop ends\./);
  expect(stderr).not.toMatch(/error/);
});

test("fix --partial gives the part that was found, and leaves one error", { timeout: 300_000 }, async () => {
  const { status, stdout } = await obligo(["fix", "--partial", "--format", "json", "-"], { stdin: HALF_PROVABLE });
  const [{ changed, verified, text, diagnostics, stuck }] = JSON.parse(stdout).files;
  expect([status, changed, verified]).toEqual([1, true, false]);
  expect(text).toContain("while swap(locked, true) waits clearLocked { }");
  const line = text.split("\n").indexOf("while k != 1 {");
  expect([stuck, ...diagnostics].map(({ range }) => range.start.line)).toEqual([line, line]);
});
