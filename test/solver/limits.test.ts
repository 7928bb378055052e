// Inputs that once ran without bound, or showed values that cannot occur.

import { describe, expect, test } from "vitest";
import { GROWING } from "../../bench/growing";
import { slipsOf } from "../../bench/slips";
import { commandEngine } from "../../server/src/cli/engine";
import { Verifier } from "../../server/src/explain/verifier";
import { prove } from "../../server/src/logic/prove";
import { loadProgram } from "../../server/src/resolve/load";
import { readAssignment } from "../../server/src/solver/assignment";
import { OUT_OF_TIME } from "../../server/src/solver/engine";
import { check, engine } from "../support/check";
import { askingSolver, codesOf, givenProgram, hoverAt, sabotagedEditor } from "../support/editors";

const messagesOf = async (text) => (await check(text)).problems.map(({ code, message }) => `${code}: ${message}`);
const squared = (times, claim) => `proc f(x: int) { var y = x; ${"y = y * y; ".repeat(times)} assert ${claim}; }`;
const withoutZ3 = () => new Verifier({ run: () => Promise.reject(new Error("Z3 was asked.")) });

describe("the clock", () => {
  test("stops work that Z3 does not count, and the next script is answered", async () => {
    const inCommand = commandEngine();
    const impatient = { run: (script, signal) => inCommand.run(script, signal, 1) };
    const { problems } = await new Verifier(impatient).verify(loadProgram(givenProgram("solver/budget-ignored.obl")));
    expect(problems).toMatchObject([{ code: "solver-gave-up", message: expect.stringContaining("by the clock") }]);
    expect((await new Verifier(inCommand).verify(loadProgram(askingSolver(1)))).verified).toBe(true);
  });

  test("allows more with a larger budget, and is waited for once in a unit", async () => {
    const allowed = [];
    const stopped = {
      async run(_script, _signal, seconds) {
        allowed.push(seconds);
        return OUT_OF_TIME;
      },
    };
    const twice = "const a: int where a > 9000000000000; assert a > 8000000000000; assert a * a > 7000000000000;";
    const { problems } = await new Verifier(stopped, { budget: 30_000_000 }).verify(loadProgram(twice));
    expect(problems.map(({ message }) => message)).toEqual([expect.stringContaining("after 100 seconds")]);
    expect(allowed.filter((seconds) => seconds > 10)).toEqual([100]);
  });

  test("in the editor, holds up neither hovers nor another file that needs Z3", async () => {
    const editor = await sabotagedEditor();
    await (await editor.open(askingSolver(99))).checked();
    const stuck = await editor.open(askingSolver(666002));
    const other = await editor.open(askingSolver(100));
    expect((await other.checked()).state).toBe("verified");
    expect(await hoverAt(stuck, "assert")).toContain("Before");
    const { diagnostics } = await stuck.checked();
    expect(codesOf(diagnostics)).toEqual(["solver-gave-up"]);
    expect(diagnostics[0].message).toContain("stopped by the clock after 10 seconds");
  });
});

describe("values", () => {
  test("of a product too large to work out really refute the claim", async () => {
    expect(await messagesOf(squared(7, "y >= 0"))).toEqual([]);
    expect(await messagesOf(squared(7, "y != 1"))).toEqual([expect.stringContaining("With y = 1,")]);
    expect((await messagesOf(squared(7, "y != 2"))).join()).not.toContain("With");
  });

  test("of a huge number times an unknown are exact, and shown in short", async () => {
    const huge = "7".repeat(1300);
    expect(await messagesOf(`const n: int; var y = ${huge} * n; assert y != 1;`)).toEqual([]);
    expect(await messagesOf(`const n: int where n > 0; var y = ${huge} * n; assert y < 0;`)).toEqual([
      expect.stringContaining("With y = 7777777777…7777777777 (1300 digits),"),
    ]);
  });

  test.each([
    ["a > 100 && b > a", "a + b < 3000", "With a = 101 and b = 2899,"],
    ["a * a > 30", "a == 0", "With a = 6,"],
    ["a < -4 || a > 9", "a == 0", "With a = -5,"],
    ["a < 9000000000000 && a > 5", "a == 7", "With a = 6,"],
  ])("are the smallest that do, given %s", async (given, claim, values) => {
    const text = `proc f(a: int, b: int) requires ${given} { assert ${claim}; }`;
    expect(await messagesOf(text)).toEqual([expect.stringContaining(values)]);
  });

  test("that Z3 makes up are not shown", async () => {
    const lying = new Verifier({ run: async () => "sat\n((define-fun u0 () Int 0))" });
    const { problems } = await lying.verify(loadProgram(askingSolver(1)));
    expect(problems.map(({ code }) => code)).toEqual(["solver-gave-up"]);
  });
});

test("remainders by 2 and by 3 are told apart with no Z3", async () => {
  const text = "proc f(v: int) requires v % 3 == 0 && v % 2 == 1 { assert (v + 1) % 2 == 0; }";
  expect((await withoutZ3().verify(loadProgram(text))).verified).toBe(true);
});

test.each([
  ["(- 10 3 2)", 5n],
  ["(abs (- 4))", 4n],
  ["(ite (< 1 2 2) 1 0)", 0n],
  ["(ite (= 1 1 2) 1 0)", 0n],
  ["(ite (=> true true false) 1 0)", 0n],
  ["(ite (distinct 1 2 3) 1 0)", 1n],
  ["(ite (xor true true true) 1 0)", 1n],
])("in a model, %s is read as SMT-LIB defines it", (text, value) => {
  expect(readAssignment(`((define-fun u0 () Int ${text}))`)("u0", [])).toBe(value);
});

describe("with quantified facts, and no Z3", () => {
  test("Dekker's lock is proved with signals", async () => {
    expect((await withoutZ3().verify(loadProgram(givenProgram("solver/dekker-with-signals.obl")))).verified).toBe(true);
  });

  test("a barrier that is off by one is refuted with one thread", async () => {
    const { problems } = await withoutZ3().verify(loadProgram(givenProgram("solver/barrier-off-by-one.obl")));
    expect(problems).toMatchObject([{ code: "waits-with-obligation", message: expect.stringContaining("n = 1") }]);
  });

  test("the MCS lock that never links itself in is refuted", async () => {
    const text = givenProgram("../../examples/18-mcs-lock.obl").replace("next[ahead] = me;", "");
    const { problems } = await withoutZ3().verify(loadProgram(text));
    expect(problems.map(({ code }) => code)).toEqual(["invariant-broken"]);
  });

  test("each slip in a proof about a permutation is decided", async () => {
    const slips = [...slipsOf(givenProgram("release/examples/11-countdown-latch.obl"), 6)];
    expect(slips.length).toBeGreaterThan(15);
    for (const { text, what } of slips) {
      const { problems } = await withoutZ3().verify(loadProgram(text));
      expect(problems.map(({ code }) => code).join(), what).not.toMatch(/solver-gave-up|internal-error/);
    }
  });
});

describe("large programs", () => {
  const nested = (claim) =>
    `assert ${Array.from({ length: 12 }, (_, k) => `forall k${k} in 0..4: `).join("")}${claim};`;

  test("twelve short quantifiers within each other are decided", async () => {
    expect(await messagesOf(nested("k0 + k11 <= 6"))).toEqual([]);
    expect(await messagesOf(nested("k0 + k11 <= 5"))).toEqual([expect.stringContaining("assertion-failed")]);
  });

  const halved = (step, claim) => `proc f(y: int) requires y >= 0 { var x = y; ${step.repeat(1200)} assert ${claim}; }`;

  test.each([
    ["x = x / 2;", "x >= 0", []],
    ["x = (x + 1) / 2;", "x >= 0", []],
    ["x = x / 3 - 1;", "x >= -2", []],
    ["x = x / 3 - 1;", "x >= -1", ["assertion-failed"]],
    ["x = x / 2;", "x >= 1", ["assertion-failed"]],
  ])("after 1,200 times `%s`, `%s` is decided", async (step, claim, codes) => {
    const { problems } = await withoutZ3().verify(loadProgram(halved(step, claim)));
    expect(problems.map(({ code }) => code)).toEqual(codes);
  });

  test("a bound on a chain of divisions holds exactly where it should", async () => {
    const text = (most) => `proc f(y: int) requires y <= ${most} { assert ((y / 2 + 1) / 3 - 5) / 2 / 2 < -1; }`;
    expect(await messagesOf(text(3))).toEqual([]);
    expect(await messagesOf(text(4))).toEqual([expect.stringContaining("y = 4")]);
  });

  test("a chain of 1,200 divisions does not overflow Z3's stack", async () => {
    const program = loadProgram(halved("x = x / 2;", "x <= y"));
    const { problems } = await new Verifier(engine, { budget: 3000 }).verify(program);
    expect(problems.filter(({ code }) => code !== "solver-gave-up")).toEqual([]);
  });

  test.each([
    [500, 0, []],
    [32, 32, []],
    [501, 40, []],
    [2001, 0, ["limit-exceeded"]],
  ])("a signal with %i indexes, %i of them ranges, gets a verdict or a limit", async (count, ranges, codes) => {
    const list = (item) => Array.from({ length: count }, (_, at) => item(at)).join(", ");
    const events = `s(${list((at) => (at < ranges ? "0..9" : "0"))})`;
    const { problems } = await check(`shared f: bool = false; invariant own(f);
      signal s(${list((at) => `i${at}`)}) when f;
      ghost intro ${events}; fork { { obs(${events}) } f = true; } await f waits ${events};`);
    expect([...new Set(problems.map(({ code }) => code))]).toEqual(codes);
  });

  const kinds = ["mutexes", "loops", "invariant parts", "invariant declarations"];
  test.each(kinds)("ten times as many %s make ten times the terms", (kind) => {
    const termsFor = (count) =>
      loadProgram(GROWING[kind](count)).units.reduce((sum, unit) => sum + prove(unit).proof.terms.count, 0);
    expect(termsFor(200)).toBeLessThanOrEqual(12 * termsFor(20));
  });
});
