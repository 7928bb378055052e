// `decide`, with no options, on algorithms as a programmer would write them. The first word of each says what is true.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { programsIn } from "../support/check";
import { obligo, ROOT } from "../support/cli";

const TRUE_ANSWERS = { Terminates: ["proved", "bounded"], Diverges: ["diverges"], Fails: ["fails"] };

test.each(programsIn("bare"))("$name gets a true answer", async ({ path, text }) => {
  const { stdout } = await obligo(["decide", path]);
  expect(TRUE_ANSWERS[/\w+/.exec(text)[0]], stdout).toContain(/\.obl: (\w+)\./.exec(stdout)?.[1]);
});

test("the walkthrough's broken lock is proved once it is mended as the page says", async () => {
  const broken = readFileSync(join(ROOT, "media/walkthrough/broken-lock.obl"), "utf8");
  const stdin = broken.replace(/(locked = false;)(\s*\})/, "$2 $1");
  expect((await obligo(["decide", "-"], { stdin })).stdout).toContain("a proof was found");
});
