// `decide`, with no options, on algorithms as a programmer would write them. The first word of each says what is true.

import { expect, test } from "vitest";
import { programsIn } from "../support/check";
import { obligo } from "../support/cli";

const TRUE_ANSWERS = { Terminates: ["proved", "bounded"], Diverges: ["diverges"], Fails: ["fails"] };

test.each(programsIn("bare"))("$name gets a true answer", async ({ path, text }) => {
  const { stdout } = await obligo(["decide", path]);
  expect(TRUE_ANSWERS[/\w+/.exec(text)[0]], stdout).toContain(/\.obl: (\w+)\./.exec(stdout)?.[1]);
});
