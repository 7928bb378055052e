import { describe, expect, test } from "vitest";
import { exploreText, givenPrograms, runText, verdictOf } from "./support";

const XY = "shared x: int = 0; shared y: int = 0; shared a: int[] = 0;";

const stepsOf = (code: string) =>
  runText(`${XY} ${code}`)
    .steps.slice(0, -1)
    .map(({ rule, note }) => (note ? `${rule}: ${note}` : rule));

describe("each access is a step", () => {
  test.each([
    ["x = 1;", ["ST-Assign"]],
    ["a[1 + 1] = 1;", ["ST-Assign: stored a[2] = 1"]],
    ["var t = x;", ["ST-Assign"]],
    ["x = x + 1;", ["ST-Load: saw x = 0", "ST-Assign: stored x = 1"]],
    ["a[x] = y + 2;", ["ST-Load: saw y = 0", "ST-Load: saw x = 0", "ST-Assign: stored a[0] = 2"]],
    [
      "a[x] -= y + 2;",
      ["ST-Load: saw x = 0", "ST-Load: saw a[0] = 0", "ST-Load: saw y = 0", "ST-Assign: stored a[0] = -2"],
    ],
    ["if x == 1 && y == 0 { }", ["ST-If: false"]],
    ["if x == 0 && y == 0 { }", ["ST-Load: saw x = 0", "ST-If: saw y = 0, true"]],
    ["var t = x == 0 ? a[1] : y;", ["ST-Load: saw x = 0", "ST-Assign: saw a[1] = 0"]],
    ["for i in x..y { }", ["ST-Load: saw x = 0", "ST-Bounds: saw y = 0", "ST-For: false"]],
    ["x = choose y..1;", ["ST-Load: saw y = 0, chose 0", "ST-Assign: stored x = 0"]],
    ["fetchAdd(x, 1);", ["ST-Update"]],
    [
      "a[x] = swap(x, y + 3);",
      ["ST-Load: saw y = 0", "ST-Update: saw x = 0", "ST-Load: saw x = 3", "ST-Assign: stored a[3] = 0"],
    ],
    ["if !cas(x, y, 1) { }", ["ST-Load: saw y = 0", "ST-If: saw x = 0, false"]],
    ["await cas(a[x], y, 1);", ["ST-Await: true"]],
    ["atomic { x += y; if cas(y, x, 1) { a[y] = x; } }", ["ST-Atomic"]],
    ["assert x == y;", ["ST-Assert"]],
    ["mutex m(i); acquire m(x); release m(0);", ["ST-Load: saw x = 0", "ST-Acquire", "ST-Release"]],
    ["proc f(p: int, q: int) { } f(x, y);", ["ST-Load: saw x = 0", "ST-Call: saw y = 0", "ST-CallEnd"]],
    [
      "proc f() returns (r: bool) { return x < y; } if f() { }",
      ["ST-Call", "ST-Load: saw x = 0", "ST-Return: saw y = 0", "ST-CallEnd", "ST-If: false"],
    ],
  ])("%s", (code, steps) => {
    expect(stepsOf(code)).toEqual(steps);
  });

  test("a thread in the middle of a statement says so", () => {
    const { steps } = runText(`${XY} x += 1;`);
    expect(steps.map(({ after }) => after.threads[0]?.midway)).toEqual([true, undefined, undefined]);
  });
});

test.each([
  ["an update can be lost", "fork x = x + 1; x += 1; await x == 2;", "diverges"],
  ["but not with fetchAdd", "fork { fetchAdd(x, 1); } fetchAdd(x, 1); await x == 2;", "terminates"],
  ["a test can see two moments", "fork atomic { x = 1; y = 1; } if x != y { loop skip; }", "diverges"],
  ["an assertion sees one", "fork atomic { x = 1; y = 1; } assert x == y;", "terminates"],
  ["and so does await", "fork atomic { x = 1; y = 1; } await x != y; exit;", "diverges"],
  ["`+=` reads its index once", "a[1] = 5; fork x = 1; a[x] += 1; assert a[0] + a[1] == 6;", "terminates"],
  [
    "the updates give what they saw",
    "var s = swap(x, 4); var f = fetchAdd(x, 2); var c = cas(x, 5, 0); assert s == 0 && f == 4 && !c && x == 6;",
    "terminates",
  ],
  [
    "a call is made for each test",
    "proc f() returns (r: bool) { x += 1; return x == 3; } while !f() { continue; } assert x == 3;",
    "terminates",
  ],
  [
    "a result is passed on",
    "inline proc f(n: int) returns (r: int) { return swap(x, n); } proc g() returns (r: int) { return f(7); } x = 2; y = g(); assert x == 7 && y == 2;",
    "terminates",
  ],
  [
    "a ghost result's call is real",
    "proc f(n: int) returns (ghost t: int) { x = n; return 1 / y; } var k = 1; fork { ghost var t = f(k); } await x == 1;",
    "terminates",
  ],
  [
    "a user's own `cas` wins",
    "proc cas(p: int, q: int, r: int) { y = 1; } cas(x, 0, 1); assert x == 0 && y == 1;",
    "terminates",
  ],
  [
    "members of a family are apart",
    "mutex m(i); acquire m(0); acquire m(-1); release m(0); release m(-1);",
    "terminates",
  ],
  ["and each is a mutex", "mutex m(i); acquire m(x); acquire m(y);", "diverges"],
  ["which only its holder releases", "mutex m(i); acquire m(0); release m(1);", "fails"],
  [
    "`acquire` reads its index before it waits",
    "mutex m(i); acquire m(0); fork { acquire m(x); exit; } x = 1; loop skip;",
    "diverges",
  ],
  [
    "fairness is for each member",
    "mutex m(i); fork { acquire m(1); exit; } loop { acquire m(1); release m(1); }",
    "terminates",
  ],
  [
    "and not for the family",
    "mutex m(i); acquire m(1); fork { acquire m(1); exit; } loop { acquire m(0); release m(0); }",
    "diverges",
  ],
])("%s", async (_, code, verdict) => {
  expect(await verdictOf(`${XY} ${code}`)).toBe(verdict);
});

describe("an assertion", () => {
  test.each([
    ["var k = 1; a[1] = 4; assert x == 0 && a[k] < k;", "`a[k] < k` is false, with a[k] = 4 and k = 1"],
    ["ghost var g = 1; assert g == 2 * own(x) * x > 0;", "`x > 0` is false, with x = 0"],
    ["assert (x == 0 ==> own(y) * y == 1);", "`y == 1` is false, with y = 0"],
    ["assert forall i in 0..2: (own(a[i]) * a[i] == i);", "`a[i] == i` is false, with a[i] = 0 and i = 1"],
    ["assert exists i in 0..2: a[i] > x;", "`exists i in 0..2: a[i] > x` is false, with x = 0"],
    ["var k = 1; fork atomic { assert k == 0; }", "`k == 0` is false, with k = 1"],
    ["assert False;", "it says `False`, but the thread has come here"],
  ])("fails: %s", async (code, why) => {
    const fault = { kind: "failure", code: "assertion-failed", message: `The assertion does not hold: ${why}.` };
    expect(await exploreText(`${XY} ${code}`)).toMatchObject({ verdict: "fails", fault });
    expect(runText(`${XY} ${code}`)).toMatchObject({ outcome: "failed", fault });
  });

  test.each([
    "ghost var g = 1; assert g == x;",
    "ghost shared g: int = 0; assert (g == 0 ==> own(x) * x == 1);",
    "proc f(ghost g: int) { assert g == 1; } f(1);",
    "ghost if x == 1 { assert false; }",
    "assert obs(3) * credit;",
  ])("is left out: %s", async (code) => {
    expect(await verdictOf(`${XY} ${code}`)).toBe("terminates");
  });
});

test("a deadlock names the members of a family", async () => {
  const { trace } = await exploreText(
    "mutex m(i); for i in 0..2 { fork { acquire m(i); acquire m(1 - i); release m(0); release m(1); } }",
  );
  const { threads, mutexes } = trace.stem.at(-1).after;
  expect(threads.map(({ blockedAt }) => blockedAt)).toEqual(["m(1)", "m(0)"]);
  expect(mutexes).toEqual([
    { name: "m(0)", holder: 1 },
    { name: "m(1)", holder: 2 },
  ]);
});

test.each(["bare", "edges/refuse", "duties-rejected"].flatMap(givenPrograms))(
  "$name does what its first line says",
  async ({ name, text }) => {
    const maxStates = name === "bakery.obl" || name === "lamport-fast.obl" ? 140_000 : 10_000;
    const { verdict } = await exploreText(text, { maxStates });
    const claim = /^\/\/ (\w+)/.exec(text)[1].toLowerCase();
    // Only the proof of this one is invalid.
    expect(verdict).toBe(name === "duty-from-an-outline.obl" ? "terminates" : claim);
  },
);
