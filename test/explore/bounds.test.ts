import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { explore } from "../../server/src/explore/explore";
import { run } from "../../server/src/explore/run";
import { invaliditiesOf } from "../../server/src/explore/validity";
import { loadProgram } from "../../server/src/resolve/load";
import { damagedText } from "../support/texts";
import { exploreText, runText, verdictOf } from "./support";

const ENDLESS = "shared n: int = 0; while n < 1000000000000 { n = n + 1; }";

test("one state short of the whole, the verdict is unknown", async () => {
  const text = "shared n: int = 0; fork for i in 0..5 { n = n + 1; } await n == 5;";
  const { verdict, states } = await exploreText(text);
  expect(verdict).toBe("terminates");
  expect(await verdictOf(text, { maxStates: states })).toBe("terminates");
  expect(await exploreText(text, { maxStates: states - 1 })).toMatchObject({ verdict: "unknown", states: states - 1 });
});

test.each([
  ["a cycle", "loop skip;", "diverges"],
  ["a deadlock", "acquire m; acquire m;", "diverges"],
  ["a failure", "release m;", "fails"],
])("%s within the bound is reported though the states never end", async (_, code, verdict) => {
  const text = `mutex m; var c = choose 0..2; if c == 1 { ${code} } ${ENDLESS}`;
  expect(await verdictOf(text, { maxStates: 20 })).toBe(verdict);
  expect((await exploreText(text)).states).toBeLessThan(10_000);
});

describe("gives up, and says why, on", () => {
  test.each([
    ["deep recursion", "proc p(a: int) { if a > 0 { p(a - 1); } } p(1000000);", "more than 20,000 states"],
    ["a long loop that touches nothing shared", "for i in 0..1000000000 { }", "more than 20,000 states"],
    ["endless forking", "loop { fork loop skip; }", "more than 1,000 threads"],
    ["a fork bomb", "proc p(a: int) { fork p(2 * a); p(2 * a + 1); } p(1);", "more than 20,000 states"],
    ["repeated squaring", "var a = 2; loop { a = a * a; }", "more than 65,536 bits"],
    [
      "many large numbers",
      `var a = ${"9".repeat(15_000)}; while a < 1${"0".repeat(15_000)} + 1000000 { a = a + 1; }`,
      "MB",
    ],
    [
      "an array that keeps growing",
      "shared a: int[] = 0; var i = 0; loop { a[i * i] = 1; i = i + 1; }",
      "20,000 states",
    ],
    ["a wide choice", "var a = choose 0..1000000000000000000; var b = choose a..a + 1;", "more than 20,000 states"],
    ["a wide choice that changes nothing", "atomic { var a = choose 0..1000000000000000000; }", "steps between them"],
  ])("%s", async (_, text, reason) => {
    expect(await exploreText(text, { maxStates: 20_000 })).toMatchObject({
      verdict: "unknown",
      reason: expect.stringContaining(reason),
    });
  });

  test("a vast quantifier", async () => {
    const text = "assert forall i in 0..1000000: forall j in 0..1000000: i + j >= 0;";
    expect((await exploreText(text, { ghost: true })).reason).toContain("quantifies over more than");
    expect(runText(text, { ghost: true }).outcome).toBe("unknown");
  });
});

test("long programs need no deep stack", async () => {
  const many = (count: number, item: (index: number) => string, glue: string) =>
    Array.from({ length: count }, (_, index) => item(index)).join(glue);
  const constants = `${many(5000, (i) => `const c${i} = c${i + 1} + 1;`, "\n")} const c5000 = 0;`;
  const arms = many(2000, (i) => `if c0 == ${i + 3001} { x = ${i}; }`, " else ");
  const text = `${constants} shared x: int = 0; ${arms} await x == ${many(1999, () => "1", " + ")};`;
  expect(await verdictOf(text)).toBe("terminates");
  expect(await verdictOf("proc p(a: int) { if a > 0 { p(a - 1); } } p(30000);")).toBe("terminates");
});

test("a snapshot of a large pool stays small, and has the threads of its step", () => {
  const { steps } = runText("proc p() { fork p(); p(); } p();", { maxSteps: 1000 });
  const { after, lane, forked } = steps.findLast((step) => step.forked);
  expect(after.poolSize).toBeGreaterThan(300);
  expect(after.threads.length).toBeLessThan(40);
  expect(after.threads.map((thread) => thread.lane)).toEqual(expect.arrayContaining([lane, forked.lane]));
});

describe("in the background", () => {
  test("a search reports progress, lets other work run, and stops when it is told to", async () => {
    const controller = new AbortController();
    const reports: number[] = [];
    const onProgress = ({ states }) => {
      if (reports.push(states) === 3) setTimeout(() => controller.abort(new Error("enough")));
    };
    await expect(exploreText(ENDLESS, { maxStates: 1e8, signal: controller.signal, onProgress })).rejects.toThrow(
      "enough",
    );
    expect(reports).toHaveLength(3);
    expect(reports).toEqual(reports.toSorted((a, b) => a - b));
  });

  test("a search that is cancelled beforehand gives no verdict", async () => {
    await expect(exploreText("exit;", { signal: AbortSignal.abort() })).rejects.toThrow();
  });
});

test("a damaged program gets a verdict, and never crashes a run or a search", async () => {
  const texts = fc.sample(damagedText, { seed: 1, numRuns: 600 });
  const runnable = texts.map((text) => loadProgram(text)).filter((program) => invaliditiesOf(program).length === 0);
  expect(runnable.length).toBeGreaterThan(20);
  for (const program of runnable) {
    for (const ghost of [false, true]) {
      const { verdict } = await explore(program, { ghost, maxStates: 200 });
      const { outcome } = run(program, { ghost, maxSteps: 50 });
      if (verdict === "terminates") expect(["terminated", "unknown"], program.file.text).toContain(outcome);
    }
  }
});
