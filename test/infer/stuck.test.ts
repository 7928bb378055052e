import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { stripped } from "../../bench/synthesis/strip";
import { Verifier } from "../../server/src/explain/verifier";
import { synthesizeProof } from "../../server/src/infer/signals/synthesize";
import { loadProgram } from "../../server/src/resolve/load";
import { engine, programsIn, verifier } from "../support/check";
import { damagedText } from "../support/texts";
import { WITH_COUNTERS } from "./bare-programs";
import { given, proofOf, stuckAt } from "./support";

const FLAGS = "shared a: bool = false; shared b: bool = false; shared x: int = 0; mutex m; mutex k;";

describe("a program that diverges is left alone", () => {
  const diverging = programsIn("rejected").filter(({ text }) => text.startsWith("// Diverges"));

  test.each(diverging)("$name, as it is and bare", async ({ text }) => {
    for (const version of [text, stripped(text)]) expect((await stuckAt(version)).reason).toMatch(/\.$/);
  });

  test("the ring buffer with no room", async () => {
    await stuckAt(stripped(given("ring-buffer")).replace("capacity >= 1", "capacity >= 0"));
  });
});

describe("the search says where it got stuck", () => {
  test.each([
    ["fork { await a; b = true; } await b; a = true;", "await a", "waits for `a`. No thread is sure to make that true"],
    ["fork { var c = choose 0..2; if c == 0 { a = true; } } await a;", "await a", "waits for `a`"],
    ["fork { await b; a = true; } await a;", "await b", "`b`, which nothing ever changes"],
    ["fork { a = true; a = false; } await a;", "await a", "`a`, which does not stay one way"],
    ["fork { x = 1; x = 2; } await x > 2;", "await x > 2", "that it grows as far as the loop needs"],
    ["fork { acquire m; a = true; release m; } acquire m; await a; release m;", "await a", "while it holds `m`"],
    [
      "fork { acquire m; acquire k; release k; release m; } acquire k; acquire m; release m; release k;",
      "acquire k",
      "takes `k` while it holds `m`",
    ],
    ["fork exit; acquire m; loop skip;", "loop skip", "while it holds `m`, which `loop skip` may not do"],
    ["fork { x = x + 1; } x = x + 1;", "x = x + 1", "touches `x` twice"],
    ["var i = 0; while i < 3 { }", "while i < 3 { }", "No measure was found"],
    ["fork { a = true; } await a; assert 1 > 2;", "assert 1 > 2", "The proof that came nearest fails here."],
    ["await c;", "c", "until this is mended"],
  ])("%s", async (code, at, reason) => {
    expect(await stuckAt(`${FLAGS} ${code}`)).toEqual({ at, reason: expect.stringContaining(reason) });
  });

  test("at counters that wait for each other", async () => {
    const text = WITH_COUNTERS["ping-pong"].replace("x = i + 1; await y > i;", "await y > i; x = i + 1;");
    expect((await stuckAt(text)).reason).toContain("these waits may form a cycle");
  });
});

describe("the search is bounded", () => {
  const repeat = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join("\n");

  test("when calls unfold exponentially", async () => {
    const procedures = repeat(40, (at) => `proc p${at}() { p${at + 1}(); p${at + 1}(); }`);
    const { reason } = await stuckAt(`${FLAGS} ${procedures} proc p40() { await a; } fork p0(); a = true;`);
    expect(reason).toContain("too large");
  });

  test("when loops nest deeply", async () => {
    const loops = repeat(30, (at) => `for i${at} in 0..2 {`);
    const { reason } = await stuckAt(`${FLAGS} ${loops} x = x + 1; ${"}".repeat(30)}`);
    expect(reason).toContain("nest too deeply");
  });

  test("and still finds the proof behind thirty branches on flags", async () => {
    const flags = repeat(30, (at) => `shared f${at}: bool = false;`);
    const branches = repeat(30, (at) => `if f${at} { skip; }`);
    await proofOf(
      `${FLAGS} ${flags} fork { ${repeat(30, (at) => `f${at} = true;`)} } fork { ${branches} a = true; } await a;`,
    );
  });

  test("and stops at the next check once it is cancelled", async () => {
    const cancel = new AbortController();
    const watched = new Verifier(engine);
    let checks = 0;
    const verify = (program, signal) => {
      if (++checks === 2) setTimeout(() => cancel.abort(new Error("cancelled")));
      return watched.verify(program, signal);
    };
    const search = synthesizeProof(loadProgram(stripped(given("ring-buffer"))), { verify }, cancel.signal);
    await expect(search).rejects.toThrow("cancelled");
    expect(checks).toBe(2);
  });

  test("and answers for any damaged text", async () => {
    const answers = fc.asyncProperty(damagedText, async (text) => {
      const synthesis = await synthesizeProof(loadProgram(text), verifier);
      if (synthesis.kind === "proved") expect((await verifier.verify(synthesis.program)).verified).toBe(true);
      else expect(synthesis.reason).not.toContain("undefined");
    });
    await fc.assert(answers, { seed: 5, numRuns: 60 });
  });
});
