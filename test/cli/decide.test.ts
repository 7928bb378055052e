import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { obligo, scratch } from "../support/cli";
import { givenProgram, UNDECIDED } from "../support/editors";

const BARE = "fork exit;\nloop skip;\n";
const LOST_WAKE_UP = givenProgram("bare/bug-lost-wakeup.obl");

async function decide(stdin: string, ...options: string[]) {
  const { status, stdout } = await obligo(["decide", "--format", "json", ...options, "-"], { stdin });
  return { status, ...JSON.parse(stdout).files[0] };
}

const linesOf = ({ diagnostics }) => diagnostics.map(({ code, range }) => `${code} ${range.start.line + 1}`);

describe("the answer", () => {
  test("for a text that is a proof, or has one to be found", async () => {
    const proved = { status: 0, path: "-", answer: "proved", constants: {}, diagnostics: [] };
    expect(await decide("exit;")).toEqual({ ...proved, inferred: false });
    expect(await decide(BARE)).toEqual({ ...proved, inferred: true });
  });

  test("for a program that hangs is on the loop alone, with the explorer's schedule", async () => {
    const file = await decide(LOST_WAKE_UP);
    expect(file).toMatchObject({ status: 1, answer: "diverges", inferred: false });
    expect(linesOf(file)).toEqual(["diverges 11"]);
    const explored = await obligo(["explore", "--format", "json", "-"], { stdin: LOST_WAKE_UP });
    expect(file.trace).toEqual(JSON.parse(explored.stdout).files[0].trace);
  });

  test.each([
    ["the outer of two loops that go round", "shared x: int = 0;\nwhile x == 0 {\n  await x == 0;\n}", "diverges 2"],
    [
      "the inner loop, if the outer stands still",
      "shared x: int = 0;\nwhile x == 0 {\n  await x == 1;\n}",
      "diverges 3",
    ],
    ["a loop with no test", "shared x: int = 0;\nloop {\n  x = 1 - x;\n}", "diverges 2"],
    ["the acquire of a deadlock", "mutex m;\nacquire m;\nacquire m;", "diverges 3"],
    ["a division by zero", "const n: int;\nvar x = 6 / (n - 2);", "division-by-zero 2"],
  ])("marks %s", async (_, text, mark) => expect(linesOf(await decide(text))[0]).toBe(mark));

  test("keeps the errors of a proof that is begun, behind the answer", async () => {
    const file = await decide("ghost intro;\nloop skip;");
    expect(linesOf(file)).toEqual(["diverges 2", "waits-with-obligation 2"]);
  });

  test("is bounded if only small constants could be tried, and never says more than was tried", async () => {
    const file = await decide(UNDECIDED);
    expect(file).toMatchObject({ status: 3, answer: "bounded", inferred: false });
    expect(file.diagnostics).toMatchObject([
      { code: "bounded", message: expect.stringMatching(/^Terminates for `n` up to \d+; no proof for all `n` yet/) },
    ]);
    expect((await decide(UNDECIDED, "--const", "n=7")).diagnostics[0].message).toMatch(/^Terminates for n = 7; no/);
  });

  test("is bounded if one small value has too many states, and leaves that one out", async () => {
    const file = await decide(`${UNDECIDED}if n == 1 { var a = 2; for i in 0..100 { a = a * a; } }`);
    expect(file.diagnostics[0].message).toMatch(/^Terminates for n = 2 to \d+; no proof.*stopped: with n = 1 /);
  });

  test("is unknown, with the bound, if not even one value can be tried", async () => {
    const file = await decide(UNDECIDED.replace("n >= 1", "n % 1009 == 500 && n % 1013 == 7"));
    expect(file).toMatchObject({ status: 3, answer: "unknown" });
    expect(file.diagnostics[0].message).toMatch(/no small values/);
  });

  test("is invalid for a text that is no program", async () => {
    expect(await decide("nobody();")).toMatchObject({
      status: 1,
      answer: "invalid",
      diagnostics: [{ code: "unknown-name" }],
    });
  });

  test("names the constants at which it goes wrong", async () => {
    const text = "const n: int where n >= 0;\nwhile n == 2 { }";
    expect(await decide(text)).toMatchObject({ answer: "diverges", constants: { n: 2 } });
    expect((await obligo(["decide", "-"], { stdin: text })).stdout).toMatch(
      /^-: diverges\. Can run for ever, with n = 2\.\n.*and then, for ever:.*-:2:1: error\[diverges\]/s,
    );
  });
});

test("--write writes the proofs that are found, and touches nothing else", async () => {
  const cwd = scratch({ "a.obl": BARE, "b.obl": LOST_WAKE_UP });
  expect((await obligo(["decide", "a.obl"], { cwd })).stdout).toMatch(/a proof was found\. `--write` writes it/);
  expect(readFileSync(join(cwd, "a.obl"), "utf8")).toBe(BARE);
  const { status, stdout } = await obligo(["decide", "--write", "."], { cwd });
  expect([status, stdout.split("\n").at(-2)]).toEqual([1, "2 files: proved 1, diverges 1."]);
  expect((await obligo(["check", "a.obl"], { cwd })).status).toBe(0);
  expect(readFileSync(join(cwd, "b.obl"), "utf8")).toBe(LOST_WAKE_UP);
});

test("--write - is a filter that loses nothing", async () => {
  const filter = async (stdin: string) => (await obligo(["decide", "--write", "-"], { stdin })).stdout;
  expect((await obligo(["check", "-"], { stdin: await filter(BARE) })).status).toBe(0);
  expect(await filter(LOST_WAKE_UP)).toBe(LOST_WAKE_UP);
});

test.each([
  ["m=1", /no constant `m`/],
  ["n=-1", /does not hold/],
])("--const %s is a wrong call, even for a file that verifies", async (constant, message) => {
  const stdin = "const n: int where n >= 0;";
  expect(await obligo(["decide", "--const", constant, "-"], { stdin })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});
