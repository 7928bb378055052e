import { describe, expect, test } from "vitest";
import { ConstantError } from "../../server/src/explore/constants";
import { diagnose } from "../../server/src/explore/diagnose";
import { summaryOfExploration, textOfChoices } from "../../server/src/explore/wording";
import { loadProgram } from "../../server/src/resolve/load";
import { exploreText, givenProgram, runText } from "./support";

describe("open constants get values that meet their `where`", () => {
  test.each([
    ["const n: int where n >= 0;", "n = 0 to 5"],
    ["const n: int;", "n = -1 to 5"],
    ["const n: int where n < -5;", "n = -8 to -6"],
    ["const k = 1000; const n: int where n > k * k;", "n = 1000001 to 1000006"],
    ["const n: int where n > 0 && n % 7 == 3;", "n = 3 or 10 or 17 or 24 or 31 or 38"],
    ["const n: int where n >= 0 && 6 / n == 6;", "n = 1"],
    ["const b: bool; const n: int where n == 4;", "b = false or true and n = 4"],
    ["const a: int where a > b; const b: int where b == 500;", "a = 501 to 506 and b = 500"],
    ["const a: int where a >= 0; const b: int where b == a + 1;", "(a, b) = (0, 1), (1, 2) and (2, 3)"],
    ["const __proto__: int where __proto__ == 1;", "__proto__ = 1"],
  ])("%s", async (text, choices) => {
    expect(textOfChoices((await exploreText(text)).terminatesFor)).toBe(choices);
  });

  test("many constants get a bounded number of choices", async () => {
    const text = Array.from({ length: 30 }, (_, i) => `const c${i}: int where c${i} > ${i};`).join("");
    expect((await exploreText(text)).terminatesFor.length).toBeLessThanOrEqual(64 + 200 + 200);
  });

  test("if nothing small does, there is no verdict", async () => {
    const text = "const a: int; const b: int; const c: int where a + b + c < a + b + c;";
    expect(await exploreText(text)).toMatchObject({ verdict: "unknown", reason: expect.stringContaining("`where`") });
    expect(runText(text).outcome).toBe("unknown");
  });

  test("a run takes the largest, beside those that are given", () => {
    const text = "const a: int; const b: int where b > a; const c: int;";
    expect(runText(text, { constants: { a: "-100000000000000000000" } }).constants).toEqual({
      a: "-100000000000000000000",
      b: 2,
      c: 2,
    });
  });

  test("a value with endless states hides no other's fault", async () => {
    const text = "const n: int where n >= 0; var i = 0; while n == 0 && i < 100000 { i = i + 1; } while n == 2 { }";
    expect(await exploreText(text, { maxStates: 300 })).toMatchObject({
      verdict: "diverges",
      constants: { n: 2 },
      terminatesFor: [{ n: 1 }],
    });
  });

  test("nor that others terminate, if each of them needs most of the bound", async () => {
    const text = "const n: int where n >= 0 && n < 3; var i = 0; while i < (n == 0 ? 100000 : 200) { i += 1; }";
    expect(await exploreText(text, { maxStates: 500, reduce: false })).toMatchObject({
      verdict: "unknown",
      constants: { n: 0 },
      terminatesFor: [{ n: 1 }, { n: 2 }],
    });
  });

  test("nor a fault at a larger value", async () => {
    const text = "const n: int where n >= 0; var i = 0; while n == 1 && i < 100000 { i += 1; } while n == 4 { }";
    expect(await exploreText(text, { maxStates: 300 })).toMatchObject({ verdict: "diverges", constants: { n: 4 } });
  });
});

describe("larger constants", () => {
  test("find what takes five threads", async () => {
    expect(await exploreText(givenProgram("bare/bug-ticket-wrap"))).toMatchObject({
      verdict: "diverges",
      constants: { n: 5 },
    });
  });

  test("find what lies just past a number in the program", async () => {
    const text = `const n: int where n >= 0; const on: int where on >= 0; shared x: int = 0;
      for i in 0..n { x = (x + 1) % 256; } if on > 0 { await x == n; }`;
    expect(await exploreText(text)).toMatchObject({ verdict: "diverges", constants: { n: 257, on: 1 } });
  });

  test("leave those that are given alone", async () => {
    const { terminatesFor } = await exploreText("const a: int; const b: int where b > a;", { constants: { a: 1 } });
    expect(textOfChoices(terminatesFor)).toBe("a = 1 and b = 2 to 7");
  });

  test("that have too many states are left out of the verdict", async () => {
    const text = "const n: int where n >= 0; var i = 0; while n == 4 && i < 100000 { i += 1; }";
    const { verdict, terminatesFor } = await exploreText(text, { maxStates: 1000 });
    expect([verdict, textOfChoices(terminatesFor)]).toEqual(["terminates", "n = 0 to 3 or 5 or 100001"]);
  });

  test("are summed up without a claim to a choice that was not tried", () => {
    const box = [1, 2, 3].flatMap((n) => [0, 1, 2].map((k) => ({ n, k })));
    expect(textOfChoices([...box, { n: 4, k: 0 }, { n: 1, k: 3 }])).toBe(
      "n = 1 to 3 and k = 0 to 2, and 2 more choices",
    );
  });
});

test("a summary names the largest search, and not just the trivial choices", () => {
  const square = [1, 2].flatMap((n) => [0, 1, 2].map((k) => ({ n, k })));
  const terminatesFor = [...square, ...[3, 4, 5, 6, 7, 8].map((n) => ({ n, k: 0 })), { n: 3, k: 1 }];
  const exploration = {
    verdict: "terminates",
    ghost: false,
    constants: { n: 3, k: 1 },
    states: 9,
    terminatesFor,
  } as const;
  expect(summaryOfExploration(exploration)).toMatch(
    /n = 1 or 2 and k = 0 to 2, and 7 more choices\. The largest search had n = 3 and k = 1\.$/,
  );
});

test("a `where` that cannot be computed is not called false", async () => {
  const text = "const n: int where forall k in 0..n: k >= 0;";
  const options = { constants: { n: 200_000 } };
  const reason = expect.stringContaining("`where forall k in 0..n: k >= 0` cannot be computed");
  expect(await exploreText(text, options)).toMatchObject({ verdict: "unknown", reason });
  expect(runText(text, options)).toMatchObject({ outcome: "unknown", reason });
  expect(() => runText("const n: int where 1 / n == 1;", { constants: { n: 0 } })).toThrow("divides by zero for n = 0");
});

test.each([
  [{ n: -1 }, "`where n >= 0` does not hold for n = -1."],
  [{ n: true }, "The constant `n` takes an integer, and not `true`."],
  [{ n: 1.5 }, "The constant `n` takes an integer, and not `1.5`."],
  [{ b: 1 }, "The constant `b` takes `true` or `false`, and not `1`."],
  [{ b: true }, "`where k < 0` does not hold for b = true."],
  [{ k: 1 }, "The constant `k` is fixed by the program."],
  [{ m: 1 }, "The program has no constant `m`."],
])("%j is refused", async (constants, message) => {
  const text = "const n: int where n >= 0; const b: bool where k < 0; const k = 3;";
  await expect(exploreText(text, { constants })).rejects.toEqual(new ConstantError(message));
  expect(() => runText(text, { constants })).toThrow(message);
});

describe("the diagnosis of a failed proof", () => {
  const diagnosisOf = (text: string) => diagnose(loadProgram(text), { maxStates: 2000 });

  test("shows the schedule that never ends", async () => {
    const text = "fork skip; loop skip;";
    const { verdict, message, schedule } = await diagnosisOf(text);
    expect([verdict, message]).toEqual(["diverges", "This program can really run for ever."]);
    expect(schedule.map(({ span, message }) => [text.slice(span.start, span.end), message])).toEqual([
      ["fork skip", "Step 1: thread 0 runs `fork skip`, starting thread 1."],
      ["skip", "Step 2: thread 1 runs `skip`."],
      ["", "Step 3: thread 1 comes to its end."],
      ["loop skip", "For ever, step 4: thread 0 runs `loop skip`."],
    ]);
  });

  test("shows a long one in part", async () => {
    const { schedule } = await diagnosisOf("for i in 0..500 { } loop skip;");
    expect(schedule).toHaveLength(13);
    expect(schedule[6].message).toContain("Step 497, after 490 more steps");
  });

  test.each([
    [
      givenProgram("rejected/lock-order"),
      "diverges",
      "can really deadlock: thread 0 waits for `outer`, which thread 1 holds",
    ],
    [
      "const n: int where n >= 0; var a = 1 / (n - 1);",
      "fails",
      "With n = 1, this program can really fail. The divisor",
    ],
    [
      "const n: int where n >= 0; for i in 0..n { }",
      "terminates",
      "It terminates for n = 0 to 5, so look at the proof.",
    ],
    ["fork exit; loop skip;", "terminates", "It terminates under every fair schedule, so look at the proof."],
    [
      "const n: int where n >= 0; var i = 0; while n == 2 && i < 100000 { i = i + 1; }",
      "terminates",
      "It terminates for n = 0 or 1 or 3 or 100001; for n = 2 a small search could not tell.",
    ],
  ])("tells a wrong program from a wrong proof (%#)", async (text, verdict, message) => {
    expect(await diagnosisOf(text)).toMatchObject({ verdict, message: expect.stringContaining(message) });
  });

  test.each(["var i = 0; while i < 100000 { i += 1; }", "x = ;"])(
    "claims nothing that it has not seen (%#)",
    async (text) => {
      const { verdict, message, schedule } = await diagnosisOf(text);
      expect([verdict, message, schedule]).toEqual(["unknown", undefined, []]);
    },
  );
});
