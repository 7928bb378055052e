import { describe, expect, test } from "vitest";
import { summaryOfRun } from "../../server/src/explore/wording";
import { givenProgram, runText, verdictOf } from "./support";

/** The shared variables when the run has ended. */
function finalValues(text: string) {
  const { outcome, steps, diagnostics } = runText(text);
  expect(diagnostics?.[0].message ?? outcome).toBe("terminated");
  return Object.fromEntries(steps.at(-1).after.shared.map(({ name, value }) => [name, value]));
}

const rulesOf = (text: string) => runText(text).steps.map(({ rule }) => rule);

describe("expressions", () => {
  test.each([
    ["1 + 2 * 3 - 4 - 5", "-2"],
    ["-7 / 2", "-4"],
    ["7 / -2", "-3"],
    ["-7 / -2", "4"],
    ["-7 % 2", "1"],
    ["-7 % -2", "1"],
    ["9007199254740992 + 1", "9007199254740993"],
    ["-4294967296 * 4294967296", "-18446744073709551616"],
    [`-123456${"0".repeat(100)} * 10`, "about -1.235e106"],
    ["false && 1 / 0 == 0 ? 1 / 0 : 2", "2"],
    ["(true || 1 / 0 == 0) && (false ==> 1 / 0 == 0) ? 1 : 1 / 0", "1"],
    ["(1 < 2) == !(2 <= 1) ? 1 : 0", "1"],
  ])("%s is %s", (expression, value) => {
    expect(finalValues(`shared x: int = 0; x = ${expression};`).x).toBe(value);
  });

  test.each([536_870_911, 536_870_912, 2 ** 31, 2 ** 32])(
    "a value and an index of size %i are kept exactly",
    (size) => {
      const text = `shared a: int[] = 7; a[${size}] = -${size}; a[-${size}] = ${size}; a[0] = a[${size}] + a[1];`;
      expect(finalValues(text).a).toBe(`[-${size}: ${size}, 0: ${7 - size}, ${size}: -${size}, else 7]`);
    },
  );

  test("an array that is put back is the array that it was", async () => {
    expect(
      await verdictOf("shared a: bool[] = true; loop { a[5] = false; a[-9] = false; a[5] = true; a[-9] = true; }"),
    ).toBe("diverges");
  });
});

describe("statements", () => {
  test.each([
    ["the bounds of `for` are read once", "x = 3; for i in 0..x { x = x + i; }", "6"],
    ["a range that runs backwards is empty", "for i in 3..1 { x = 1; }", "0"],
    ["`continue` and `break`", "for i in 0..9 { if i == 1 { continue; } if i == 4 { break; } x = x + i; }", "5"],
    ["`break` leaves one loop", "while x < 5 { loop { x = x + 1; break; } x = x + 1; }", "6"],
    [
      "the first arm that fits",
      "if x > 0 { x = 1; } else if x == 0 { x = 2; } else if true { x = 3; } else { x = 4; }",
      "2",
    ],
    ["a result starts at 0", "proc f() returns (r: int) { } x = 5; x = f();", "0"],
    [
      "`return` leaves all loops",
      "proc f() returns (r: int) { loop { for i in 4..9 { r = i; return; } } } x = f();",
      "4",
    ],
    [
      "recursion keeps each call's locals",
      "proc fib(n: int) returns (r: int) { r = n; if n > 1 { var a = fib(n - 1); var b = fib(n - 2); r = a + b; } } x = fib(10);",
      "55",
    ],
    [
      "a result's index is read after the call",
      "shared a: int[] = 0; proc f() returns (r: int) { x = 2; r = 8; } a[x] = f(); x = a[2];",
      "8",
    ],
    ["a child has copies of the locals", "var a = 1; var b = 2; fork { await x == 1; x = b; } b = 3; x = a;", "2"],
    [
      "the parent reads the arguments of `fork f(…)`",
      "proc f(a: int) { await x == 1; x = a; } x = 7; fork f(x); x = 1;",
      "7",
    ],
    ["`exit` cuts an atomic block short", "atomic { x = 1; if x == 1 { exit; } x = 2; } x = 3;", "1"],
    ["a group is no scope", "(var a = 4; skip); x = a;", "4"],
    [
      "ghost code is erased",
      "proc f(ghost g: int) { x = 1; } ghost var z = 0; ghost z = 1 / z; f(1 / z); assert z == 1;",
      "1",
    ],
  ])("%s", (_, code, value) => {
    expect(finalValues(`shared x: int = 0; ${code}`).x).toBe(value);
  });

  test("the paper's commands take the paper's steps", () => {
    expect(rulesOf("(skip; skip); exit")).toEqual(["ST-Seq", "ST-Skip", "ST-Skip", "TP-Exit"]);
    expect(rulesOf("fork loop skip; loop skip").slice(0, 3)).toEqual(["ST-Fork", "ST-Loop", "ST-Loop"]);
    expect(rulesOf("")).toEqual(["TP-ThreadTerm"]);
  });

  test("an `await` is one step with its block", async () => {
    const twice = (code: string) =>
      `shared x: int = 0; shared n: int = 0; for i in 0..2 { fork { ${code} fetchAdd(n, 1); } } await n == 2; await x == 2;`;
    expect(await verdictOf(twice("x = x + 1;"))).toBe("diverges");
    expect(await verdictOf(twice("await true then { var t = x; x = t + 1; }"))).toBe("terminates");
    expect(await verdictOf(twice("var t = x; x = t + 1;"))).toBe("diverges");
  });

  test("a new thread's id is the largest in the pool plus one", () => {
    const { steps } = runText("shared b: bool = false; fork b = true; await b; for i in 0..99 { } fork skip;");
    expect(steps.flatMap(({ forked }) => forked ?? [])).toEqual([
      { thread: 1, lane: 1 },
      { thread: 1, lane: 2 },
    ]);
  });
});

describe("how a run ends", () => {
  test.each([
    ["var z = 0; var a = 1 % z;", "failed", "The run failed in step 2. The divisor `z` is zero."],
    ["var a = choose 2..2;", "failed", "has nothing to choose from: its range is 2..2."],
    ["mutex m; release m;", "failed", "releases `m`, which it does not hold."],
    ["const z = 0; shared x: int = 1 / z;", "failed", "The run failed at its start."],
    ["mutex m; acquire m; acquire m;", "deadlocked", "thread 0 waits for `m`, which it holds itself."],
    ["loop skip;", "unknown", "still running after 10,000 steps"],
    ["x = 1;", "invalid", "cannot run"],
  ])("%s", (text, outcome, summary) => {
    const run = runText(text);
    expect(run.outcome).toBe(outcome);
    expect(summaryOfRun(run)).toContain(summary);
  });

  test("a run that needs exactly its bound terminates", () => {
    expect([2, 1].map((maxSteps) => runText("skip; exit", { maxSteps }).outcome)).toEqual(["terminated", "unknown"]);
  });
});

describe("the scheduler", () => {
  const text = givenProgram("signals/ticket-lock");

  test("repeats a run from its seed, and varies with it", () => {
    const schedule = (seed: number) =>
      runText(text, { seed })
        .steps.map(({ thread }) => thread)
        .join("");
    expect(schedule(7)).toBe(schedule(7));
    expect(new Set([1, 2, 3, 4, 5].map(schedule)).size).toBe(5);
  });

  test("never keeps a thread waiting for long", () => {
    const { steps } = runText("for i in 0..4 { fork loop skip; } loop skip;", { maxSteps: 50_000 });
    const last = new Map<number, number>();
    let longest = 0;
    for (const [time, { thread }] of steps.entries()) {
      longest = Math.max(longest, time - (last.get(thread) ?? time));
      last.set(thread, time);
    }
    expect(last.size).toBe(5);
    expect(longest).toBeLessThanOrEqual(9 * 5);
  });

  test("chooses from all of a range, however wide", () => {
    const chosen = (range: string, seed: number) => runText(`var c = choose ${range};`, { seed }).steps[0].note;
    const seeds = Array.from({ length: 40 }, (_, seed) => seed);
    expect(new Set(seeds.map((seed) => chosen("-1..2", seed)))).toEqual(new Set(["chose -1", "chose 0", "chose 1"]));
    expect(seeds.map((seed) => chosen(`0..${10n ** 30n}`, seed))).toContainEqual(expect.stringMatching(/ \d{30}$/));
  });
});

test("a snapshot shows shared variables, mutexes, and each thread's place and locals", () => {
  const text = "shared b: bool = true; mutex m; proc f(a: int) { var c = a > 0; acquire m; exit; } f(3);";
  const run = runText(text);
  expect(run.steps[2].after).toEqual({
    shared: [{ name: "b", value: "true", ghost: false }],
    mutexes: [{ name: "m", holder: 0 }],
    poolSize: 1,
    threads: [
      {
        id: 0,
        lane: 0,
        span: { start: text.indexOf("exit"), end: text.indexOf("exit") + 4 },
        text: "exit",
        procedure: "f",
        locals: [
          { name: "a", value: "3", ghost: false },
          { name: "c", value: "true", ghost: false },
        ],
      },
    ],
  });
  expect(JSON.parse(JSON.stringify(run))).toStrictEqual(run);
});
