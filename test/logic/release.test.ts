// A file that verified with a release verifies with every later one. The folders hold the examples, test programs and
// manual's programs of format 1, and programs that use each later word as a name. Never edit them.

import { describe, expect, test } from "vitest";
import { check, programsIn } from "../support/check";

describe.each(["examples", "tests", "manual", "names"])("%s", (folder) => {
  test.each(programsIn(`test/programs/release/${folder}`))("$name still verifies", async ({ text }) => {
    const { problems, verified } = await check(text);
    expect(verified, problems.map(({ message }) => message).join("\n")).toBe(true);
  });
});
