import fc from "fast-check";
import { expect, test } from "vitest";
import { summaryOfExploration } from "../../server/src/explore/wording";
import { finitePrograms } from "./finite-programs";
import { exploreText, runText, verdictOf } from "./support";

const HEAD = "shared x: int = 0; shared a: int[] = 0; shared flag: bool = false;";
const maxStates = 200;

test.each([
  "while x >= 0 { x += 1; }",
  "var i = 0; while i != 10 { i += 3; }",
  "var i = 1; while i % 2 == 1 { i = i - 2; x = 3 * i / 2; }",
  "var odd = false; loop { odd = !odd; x += 1; }",
  "fork { flag = true; flag = false; } while !flag { x += 1; }",
  "for i in 0..3 { fork loop { fetchAdd(x, i); } }",
  "var i = 0; while a[i] == 0 { a[i] = 7; i -= 1; }",
  "proc down(n: int) { if n != 0 { down(n - 2); x = 1; } } down(5);",
  "mutex m; acquire m; fork { acquire m; exit; } loop { x += 1; }",
  "loop { fork { flag = true; } await cas(flag, true, false); x += 1; }",
])("runs for ever though no state comes back: %s", async (code) => {
  const exploration = await exploreText(`${HEAD} ${code}`, { maxStates });
  expect(exploration).toMatchObject({ verdict: "diverges", trace: { kind: "cycle", drifts: true } });
  expect(summaryOfExploration(exploration)).toBe("This program can really run for ever.");
});

test.each([
  ["a bound far off", "while x < 1000000 { x += 1; }"],
  ["a value that will be met", "while x != 3000000 { x += 3; }"],
  ["a long `for`", "for i in 0..1000000000 { }"],
  ["a product that turns", "while x * (1000000 - x) >= 0 { x += 1; }"],
  ["a quotient that will rise", "while x / 100000 == 0 { x += 1; }"],
  ["a remainder that wraps", "x = 1; while x % 100000 > 0 { x += 1; }"],
  ["a speed that changes", "var v = 100000; while x >= 0 { x += v; v -= 1; }"],
  ["a cell that lies ahead", "a[100000] = 1; while a[x] == 0 { x += 1; }"],
  ["a cell that is written ahead", "while a[x] == 0 { a[x + 100000] = 1; x += 1; }"],
  ["a fixed cell on the way", "while a[100000] == 0 { a[x] = 1; x += 1; }"],
  ["an update that will succeed", "while !cas(x, 100000, 0) { x += 1; }"],
  ["a choice that runs out", "loop { var c = choose 0..100000 - x; x += 1; }"],
  ["a quantifier whose range moves", "loop { assert forall k in x..x + 1: k < 100000; x += 1; }"],
  ["a stack that unwinds", "proc f(n: int) { if n > 0 { f(n - 1); } } f(130); while x < 1000000 { x += 1; }"],
  [
    "a mutex whose index moves",
    "mutex m(i); acquire m(100000); fork { acquire m(100000); exit; } loop { x += 1; if x > 0 { acquire m(x); release m(x); } }",
  ],
  ["a thread that must have its turn", "fork { flag = true; } while !flag { x += 1; }"],
])("makes no such claim of %s", async (_, code) => {
  expect(await verdictOf(`${HEAD} ${code}`, { maxStates: 3 })).toBe("unknown");
});

test("a random loop that is said to run for ever does not stop", async () => {
  const name = fc.constantFrom("i", "j", "x", "a[i]", "a[i + 2]", "a[40]");
  const number = fc.constantFrom(-300, -2, -1, 1, 1, 2, 3, 400);
  const term = fc
    .oneof(
      name,
      number,
      fc.tuple(name, fc.constantFrom("+", "-", "*"), fc.oneof(name, number)),
      fc.tuple(name, fc.constantFrom("/", "%"), number),
    )
    .map((parts) => [parts].flat().join(" "));
  const comparison = fc.tuple(term, fc.constantFrom("<", "<=", ">", "!=", "=="), term).map((parts) => parts.join(" "));
  const update = fc
    .tuple(name, fc.constantFrom("=", "+=", "+=", "-="), fc.oneof(number, term))
    .map((parts) => `${parts.join(" ")};`);
  const loop = fc
    .tuple(comparison, number, update, comparison, update)
    .map(
      ([test, step, first, guard, second]) =>
        `${HEAD} var i = 0; var j = 1; while ${test} { i += ${step}; ${first} if ${guard} { ${second} } }`,
    );
  let claims = 0;
  for (const text of fc.sample(loop, { seed: 1, numRuns: Number(process.env.PROGRAMS ?? 150) })) {
    if ((await verdictOf(text, { maxStates: 2 })) !== "diverges") continue;
    claims++;
    expect(runText(text, { maxSteps: 3000 }).outcome, text).toBe("unknown");
  }
  expect(claims).toBeGreaterThan(20);
});

test("nor is a program that terminates said to diverge when its search is cut short", async () => {
  let claims = 0;
  for (const text of finitePrograms(150, 4, { mutexes: true })) {
    if ((await verdictOf(text, { maxStates: 3 })) !== "diverges") continue;
    claims++;
    expect(await verdictOf(text), text).toBe("diverges");
  }
  expect(claims).toBeGreaterThan(20);
});
