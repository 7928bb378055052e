import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { amountAt, entry, keyOf, sum, union, without } from "../../server/src/explore/annotated/ledger";
import { check, programsIn } from "../support/check";
import { exploreText, givenProgram, lineAt, runText } from "./support";

/** No schedule may get stuck, unless a line ends in `// stuck: CODE`. Then one must, there and for that reason. */
async function checkAnnotated(text: string) {
  const { verdict, fault, diagnostics } = await exploreText(text, { ghost: true, maxStates: 20_000 });
  const lines = text.split("\n");
  const line = lines.findIndex((code) => code.includes("// stuck: "));
  if (line < 0) expect(diagnostics ?? fault ?? verdict).toBe("terminates");
  else {
    expect(diagnostics ?? fault).toMatchObject({ kind: "stuck", code: lines[line].split("// stuck: ")[1] });
    expect(lineAt(text, fault.span.start)).toBe(line);
    expect((await check(text)).verified, "a program that gets stuck must not verify").toBe(false);
  }
}

const FLAG = "shared f: bool = false; invariant own(f); signal up when f;";
const COUNT = "shared n: int = 0; invariant own(n); signal past(k) when n > k;";

describe("does not get stuck", () => {
  test.each([
    ["on an obligation whose signal is set", `${FLAG} ghost intro up; f = true; assert obs(0); assert obs(up);`],
    ["on the credit of a signal that is set", `${FLAG} f = true; assert credit(up) * holds(up);`],
    ["on an outline step that introduces a signal", `${FLAG} { obs(up) * credit(up) } f = true;`],
    [
      "on an exit credit that a loop has set aside",
      "ghost intro; fork { { obs(1) } exit; } for i in 0..2 { loop waits exit { } }",
    ],
    [
      "on what `break` and `return` get back",
      "shared x: int = 0; proc p() requires own(x) ensures own(x) { loop { loop { return; } } } p(); loop { break; } x = 1;",
    ],
    ["on what a call leaves with the caller", "shared x: int = 0; proc p() { } ghost intro; p(); x = 1; ghost cancel;"],
    ["on a last iteration that makes no progress", "var go = true; while go { go = false; }"],
    [
      "on a measure that is undefined after the last iteration",
      "var i = 2; while i > 0 decreases i + 0 / i { i = i - 1; }",
    ],
    [
      "on a later part of a measure that rises",
      "var i = 2; var j = 0; while i > 0 decreases i, j { if j > 0 { j = j - 1; } else { i = i - 1; j = 3; } }",
    ],
    [
      "on a signal that is set during the iteration",
      `${FLAG} ghost intro up; fork { { obs(up) } f = true; } var s = false; while !s waits up { s = f; skip; }`,
    ],
    ["on code that no run reaches", "exit; { False } { obs(5) * credit } loop skip;"],
    [
      "on an endless range that is handed over in parts",
      `${COUNT} ghost intro past(0..); fork { { obs(past(1..)) } exit; } assert obs(past(0)); exit;`,
    ],
    ["on an endless range that is all set", `${COUNT} ghost intro past(..0); assert holds(past(..0));`],
    [
      "on a wide range",
      `${COUNT} ghost intro past(0..1000000); fork { { obs(past(0..1000000)) } n = 1000000; } await n > 0 waits past(0..1000000);`,
    ],
    [
      "on thirds and halves that add up",
      "shared x: int = 0; proc p() requires own(x, 1/3) * own(x, 1/2) ensures own(x, 5/6) { var t = x; } p(); x = 1;",
    ],
    [
      "on one access that the invariant covers",
      "shared x: int = 0; ghost shared g: int = 0; invariant own(x, 1/2) * own(g); x = x + 1; ghost g = g + g;",
    ],
    [
      "on an invariant that is broken inside a block, or at `exit`",
      "shared x: int = 0; invariant own(x) * x == 0; atomic { x = 1; x = 0; } atomic { x = 1; exit; }",
    ],
    ["on an obligation under a false condition", "mutex m; assert obs(m if false, -1 if false, 0);"],
    ["on a mutex that is passed to a callee", "mutex m; proc p() requires obs(rest, m) { release m; } acquire m; p();"],
  ])("%s", (_, text) => checkAnnotated(text));
});

describe("gets stuck", () => {
  test.each([
    "assert 1 < 0; // stuck: assertion-failed",
    "assert forall k in 0..3: exists j in 0..3: j > k; // stuck: assertion-failed",
    "{ False } // stuck: invalid-view-shift",
    "assert obs(0) * obs(0); // stuck: assertion-failed",
    "assert credits(0 - 1); // stuck: assertion-failed",
    "var z = 0;\nassert 1 / z == 0; // stuck: division-by-zero",
    "token t supply 0 - 1; // stuck: assertion-failed",
    "ghost cancel; // stuck: missing-obligation",
    "ghost intro; { obs(1) }\nghost cancel; // stuck: missing-credit",
    "ghost intro; for i in 0..1 {\nghost cancel; } // stuck: missing-credit",
    "fork { { obs(1) } exit; } // stuck: missing-obligation",
    "for i in 0..1 { ghost intro; } // stuck: leaked-obligation",
    "for i in 0..2 invariant i < 2 { } // stuck: invariant-broken",
    "var i = 0;\nwhile i < 3 decreases 0 - i { i = i + 1; } // stuck: no-progress",
    "shared x: int = 0; for i in 0..1 {\nx = 1; } // stuck: missing-permission",
    "shared x: int = 0; { True }\nx = 1; // stuck: missing-permission",
    "shared x: int = 0; fork { { own(x, 1/2) } }\nx = 1; // stuck: missing-permission",
    "shared a: int[] = 0; fork { { own(a[5..]) } } a[4] = 1;\na[5] = 1; // stuck: missing-permission",
    "token t supply 2; fork { { own(t) } }\nfork { { own(t, 2) } } // stuck: missing-permission",
    "shared x: int = 0;\n{ x == 0 * own(x) } // stuck: unframed-fact",
    "mutex m; acquire m;\nassert obs(m, m); // stuck: assertion-failed\nrelease m;",
    "shared x: int = 1;\ninvariant own(x) * x == 0; // stuck: invariant-broken",
    "shared x: int = 0;\nmutex m invariant own(x) * x == 0; // stuck: invariant-broken\nacquire m; x = 1; release m;",
    "shared x: int = 0; invariant own(x);\nmutex m invariant own(x); // stuck: missing-permission",
    "invariant obs(0); // stuck: misplaced-resource",
    "mutex m; acquire m;\nfork { { obs(m) } } // stuck: misplaced-resource",
    "mutex m; acquire m;\n{ obs(0) } // stuck: invalid-view-shift",
    "mutex m; proc p() {\nrelease m; } // stuck: missing-obligation\nacquire m; p();",
    "mutex m level 1; proc p() requires rest above 1 { } acquire m;\np(); // stuck: waits-with-obligation",
    "mutex m level 1; proc p() requires rest above 0 {\nacquire m; release m; } // stuck: waits-with-obligation\np();",
    "mutex a level (1, 0); mutex b level 1; acquire a;\nacquire b; // stuck: waits-with-obligation",
    "proc p(a: int)\nrequires a > 0 { } // stuck: precondition-failed\np(0);",
    "proc p() returns (r: int)\nensures r > 0 { } // stuck: postcondition-failed\np();",
    "proc p() requires obs(0) { } ghost intro;\np(); // stuck: leaked-obligation",
    "proc p() ensures obs(rest, 1) { ghost intro; } // stuck: leaked-obligation\nfork p();",
    "proc p(a: int) decreases a { if a > -2 {\nfork { p(a - 1); } } } // stuck: no-progress\np(1);",
    `${FLAG} fork f = true;\nawait f waits up; // stuck: missing-credit`,
    `${FLAG} proc p() requires obs(0) {\nawait f waits up; } // stuck: missing-credit\nghost intro up; fork { { obs(up) } f = true; } p();`,
    `${FLAG}\nassert holds(up); // stuck: assertion-failed`,
    `${COUNT} n = 1000;\nn = 999; // stuck: unstable-signal`,
    `${COUNT} ghost intro past(0..);\nn = 5000; // stuck: leaked-obligation`,
    "shared a: bool[] = false; signal s(i) when a[i]; a[77] = true;\na[77] = false; // stuck: unstable-signal",
  ])("%s", checkAnnotated);
});

const MIRROR = "shared x: int = 0; ghost shared g: int = 0; invariant own(x) * own(g) * g == x;";
const RIVAL = "shared x: int = 0; invariant own(x, 1/2); fork { { own(x, 1/2) } x = 1; }";
const CELLS = "shared a: int[] = 1; mutex m(i) level (0, i) invariant own(a[i]) * a[i] == 1;";
const LOCK = "shared f: bool = false; invariant own(f); duty d while f;";
const TWO = "shared x: int = 0; shared y: int = 0; invariant own(x) * own(y); settles x, y;";
const FLIP_X = "atomic { x = 1 - x; }";
const FLIP_Y = "atomic { y = 1 - y; }";

describe("steps", () => {
  test.each([
    `${MIRROR} x = 1; ghost g = 1; swap(x, 2); ghost intro; ghost cancel; ghost if true { g = 2; }`,
    `${MIRROR} if false { } else if !cas(x, 0, 1) { } else { ghost g = 1; } await cas(x, 1, 2); (ghost g = 2; skip; skip)`,
    `${MIRROR} while cas(x, 0, 1) { ghost g = 1; break; }`,
    `${MIRROR} shared y: int = 0; while !cas(x, 0, 1) { exit; } ghost g = y + 1;`,
    `${MIRROR} inline proc p() returns (r: int) { return 1; } x = p(); ghost g = 1;`,
    `${MIRROR} // stuck: invariant-broken\nx = 1; assert true; ghost g = 1;`,
    `${MIRROR} // stuck: invariant-broken\nif true { x = 1; } ghost g = 1;`,
    `${MIRROR} // stuck: invariant-broken\nwhile !cas(x, 0, 1) { break; } ghost g = x;`,
    `${MIRROR} // stuck: invariant-broken\ninline proc p() { ghost g = 1; } x = 1; p();`,
    `${MIRROR} fork { x = 1; ghost g = 1; } assert g == x;`,
    `${MIRROR}\nassert obs(0) * g == x; // stuck: unframed-fact`,
    `${RIVAL} var v = x - x;\nassert v == 0; // stuck: assertion-failed`,
    "shared x: int = 0; shared y: int = 0; invariant own(x, 1/2) * own(y) * x <= y; fork y = 1; x = y + x;",
    "shared x: int = 0; shared y: int = 0; invariant own(x) * (x == 1 ==> own(y)); fork { cas(x, 1, 2); }\ny = swap(x, 1); // stuck: missing-permission",
  ])("%s", checkAnnotated);

  test("a row says which ghost statements have joined it", () => {
    const { steps } = runText(`${MIRROR} x = 1; ghost g = 1;`, { ghost: true });
    expect(steps.map(({ text, note }) => [text, note])).toEqual([
      ["x = 1", "with ghost g = 1"],
      ["done", undefined],
    ]);
  });
});

describe("inline procedures, families of mutexes, and resources under forall", () => {
  test.each([
    "shared x: int = 0; mutex m; inline proc p() { loop { release m; return; } } acquire m; p(); x = 1;",
    "shared x: int = 0; inline proc p() { return; } for i in 0..1 { p();\nx = 1; } // stuck: missing-permission",
    "shared x: int = 0; inline proc p() {\nx = 1; } // stuck: missing-permission\nfork p();",
    "inline proc q(a: int) { p(a); } proc p(a: int) decreases a { if a > 0 { fork q(a - 1); } } p(2);",
    "inline proc q(a: int) {\np(a); } // stuck: no-progress\nproc p(a: int) decreases a { q(a); } p(2);",
    "proc p() returns (ghost t: int) { return 2; } ghost var t = p(); assert t == 2;",
    `${CELLS} acquire m(1); acquire m(0); assert obs(m(0..2)) * own(a[0..2]); release m(1); release m(0);`,
    `${CELLS} acquire m(0);\nacquire m(1); // stuck: waits-with-obligation`,
    `${CELLS} // stuck: invariant-broken\nacquire m(5); a[5] = 2; release m(5);`,
    `${CELLS}\na[1000] = 1; // stuck: missing-permission`,
    "shared a: int[] = 0; mutex m(i) invariant (i >= 1000 ==> own(a[i])); a[999] = 1;\na[1000] = 1; // stuck: missing-permission",
    "shared a: int[] = 0; fork { { forall i in 0..4: (i % 2 == 0 ==> own(a[i])) } a[2] = 1; } a[3] = 1;\na[2] = 1; // stuck: missing-permission",
    "shared a: int[] = 0;\n{ forall i in 0..2: (own(a[i]) * a[0] == 0) } // stuck: unframed-fact",
    "shared a: int[] = 0; assert forall i in 0..0: (own(a[i]) * False);",
  ])("%s", checkAnnotated);
});

describe("duties", () => {
  test.each([
    `${LOCK} f = true; assert obs(d); f = true; assert obs(d); fork { { obs(d) } f = false; } await !f waits d;`,
    `${LOCK} atomic { f = true; f = false; } assert obs(0);`,
    `${LOCK} f = true; proc p() {\nf = false; } // stuck: missing-obligation\np();`,
    `${LOCK} f = true;\n{ obs(0) } // stuck: invalid-view-shift`,
    `${LOCK} f = true; ghost intro; fork { { obs(1) } exit; }\nloop skip; // stuck: waits-with-obligation`,
    `${LOCK} f = true; proc p() requires rest above 1 { }\np(); // stuck: waits-with-obligation`,
    "shared n: int = 2; duty d times n; assert obs(d, d); n = -5; assert obs(0); n = 3; assert obs(d times 3); exit;",
    "shared n: int = 1; duty d times n;\nassert obs(d times 2, d times -1); // stuck: assertion-failed",
    "shared n: int = 9; duty d(i, j) while 0 <= i && i < n && j >= 70; n = 1000; assert obs(d(0..1000, 70..)); n = 0;",
    "shared f: bool = true; invariant own(f); duty d(i) while f;\nawait !f waits d(..); // stuck: waits-with-obligation",
  ])("%s", checkAnnotated);

  test("are shown like any obligation", () => {
    const text = "shared n: int = 0; duty d times n; duty e(i) while i >= n && n > 0; n = 2; exit;";
    expect(runText(text, { ghost: true }).steps[0].after.threads[0].resources.assertion).toBe(
      "obs(d times 2, e(2..)) * own(n)",
    );
  });

  test("whose members cannot be told as ranges leave the verdict open", async () => {
    const { verdict, reason } = await exploreText("duty d(i) while i % 2 == 0; exit;", { ghost: true });
    expect([verdict, reason]).toEqual(["unknown", "the amounts of `d` cannot be told as a few ranges of indexes"]);
  });

  test("have the amounts that their expression has at each index", () => {
    const { term } = fc.letrec((tie) => ({
      term: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom("i", "i", "n", "-2", "3", "a[i]"),
        fc.tuple(tie("term"), fc.constantFrom("+", "-", "*"), tie("term")).map((parts) => `(${parts.join(" ")})`),
        fc.tuple(tie("term"), fc.constantFrom("/ 2", "/ -3", "% 3", "% -2")).map((parts) => `(${parts.join(" ")})`),
        fc.tuple(tie("test"), tie("term"), tie("term")).map(([c, a, b]) => `(${c} ? ${a} : ${b})`),
        tie("term").map((index) => `a[${index}]`),
      ),
      test: fc.oneof(
        { maxDepth: 2 },
        fc
          .tuple(tie("term"), fc.constantFrom("<", "<=", "==", "!=", ">=", ">"), tie("term"))
          .map((parts) => `(${parts.join(" ")})`),
        fc.tuple(tie("test"), fc.constantFrom("&&", "||", "==>"), tie("test")).map((parts) => `!(${parts.join(" ")})`),
        fc.constantFrom("(exists k in i..3: a[k] == 1)", "(forall k in 0..i: a[k] != 1)"),
      ),
    }));
    const property = fc.property(term, (amount) => {
      const owed = Array.from({ length: 12 }, (_, at) => `(${amount.replace(/\bi\b/g, `(${at - 6})`)})`).map(
        (value, at) => `d(${at - 6}) times ${value} > 0 ? ${value} : 0`,
      );
      const text = `shared a: int[] = 0; shared n: int = 2; duty d(i) times -6 <= i && i < 6 ? ${amount} : 0;
        a[1] = 4; a[2] = 1; a[-3] = -1; assert obs(${owed.join(", ")}); exit;`;
      expect(runText(text, { ghost: true })).toMatchObject({ outcome: "terminated" });
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe("variables that settle", () => {
  test.each([
    `${TWO} fork { ${FLIP_X} ${FLIP_X} } while x != x { for i in 0..1 { ${FLIP_Y} } }`,
    `${TWO} fork ${FLIP_X} loop { var v = x; atomic { x = x; } if x == v { break; } }`,
    `${TWO} x = 2; loop { var v = x; if v == 0 { break; } x = v - 1; ${FLIP_Y} }`,
    `${TWO} var go = true; while go { ${FLIP_X} go = false; }`,
    `${TWO} fork { ${FLIP_Y} ${FLIP_Y} }\nwhile y != y { ${FLIP_X} } // stuck: unsettled`,
    `${TWO} fork { ${FLIP_X} ${FLIP_X} }\nwhile x != x { atomic { x += 1; x -= 1; } } // stuck: unsettled`,
    `${TWO} fork { ${FLIP_X} ${FLIP_X} }\nwhile x != x { fork { if false { x = 0; } } } // stuck: unsettled`,
    `${TWO} proc p() { x = 0; } x = 1;\nwhile x == 1 || y == 0 { p(); } // stuck: unsettled`,
    `${TWO} var v = x; x = 1;\nwhile x != v { } // stuck: no-progress`,
    `${TWO}\nwhile cas(x, 0, 1) { } // stuck: unsettled`,
  ])("%s", checkAnnotated);
});

describe("the given programs", () => {
  const explored = (text) => exploreText(text, { ghost: true, maxStates: 3_000 });

  test.each(["duties", "bare-proved", "test/programs/edges/verify"].flatMap(programsIn))(
    "$name is never stuck",
    async ({ text }) => {
      expect((await explored(text)).verdict).toMatch(/terminates|unknown/);
    },
  );

  const refused = ["duties-rejected", "test/programs/edges/refuse"].flatMap(programsIn);

  test.each(refused.filter(({ text }) => !text.startsWith("// Terminates")))("$name is refused", async ({ text }) => {
    const { verdict, fault } = await explored(text);
    if (verdict === "invalid") return expect(text).toMatch(/^\/\/ Invalid/);
    expect(fault).toMatchObject({
      kind: "stuck",
      ...(/error: (\S+)/.exec(text) && { code: /error: (\S+)/.exec(text)[1] }),
    });
  });
});

test("a false fact is reported with its values", async () => {
  const { fault } = await exploreText("shared x: int = 4; var b = false; assert x > 0 && (b || x < 3);", {
    ghost: true,
  });
  expect(fault.message).toBe("The assertion does not hold: `(b || x < 3)` is false, with b = false and x = 4.");
});

test("resources are written as in the language, without the signals that are set", () => {
  const text = `${COUNT} shared a: int[] = 0; token t supply 3; mutex m;
    ghost intro; ghost intro past(0..4); fork { { own(a[..2]) * own(a[2..], 1/3) } } acquire m; n = 2; exit;`;
  const { steps } = runText(text, { ghost: true });
  expect(steps.find(({ text }) => text === "n = 2").after.threads[0].resources.assertion).toBe(
    "obs(1, m, past(2..4)) * credit * credit(past(2..4)) * own(a[2..], 2/3) * own(t, 3)",
  );
});

test("the paper's second example goes through the resources of its table", () => {
  for (let seed = 0; seed < 10; seed++) {
    const { steps, outcome } = runText(givenProgram("core/two-waiters"), { ghost: true, seed });
    const rows = steps
      .filter(({ rule }) => rule === "GS-ObCredIntro" || rule === "RA-ST-Fork")
      .map(({ thread, rule, after }) => {
        const pool = after.threads.map(({ resources }) => `(${resources.exitObligations}, ${resources.exitCredits})`);
        return `${thread} ${rule}: ${pool.join(" ")}`;
      });
    expect(rows).toEqual([
      "0 GS-ObCredIntro: (1, 1)",
      "0 RA-ST-Fork: (0, 1) (1, 0)",
      "1 GS-ObCredIntro: (0, 1) (2, 1)",
      "1 RA-ST-Fork: (0, 1) (2, 0) (0, 1)",
    ]);
    expect([outcome, steps.at(-1).rule]).toEqual(["terminated", "RA-TP-Exit"]);
  }
});

test("an outline step is named for the pairs that it makes or cancels", () => {
  const { steps } = runText("{ obs(2) * credits(2) } { obs(2) * credits(2) } { obs(0) }", { ghost: true });
  expect(steps.map(({ rule }) => rule)).toEqual([
    "GS-ObCredIntro",
    "GS-ViewShift",
    "GS-ObCredCancel",
    "RA-TP-ThreadTerm",
  ]);
});

test("ledgers agree with arithmetic at every point, and equal ones are written alike", () => {
  const bound = fc.bigInt({ min: -2n, max: 2n });
  const interval = fc.record({
    low: fc.oneof(bound, fc.constant(-Infinity)),
    high: fc.oneof(bound, fc.constant(Infinity)),
  });
  const boxes = fc.array(fc.tuple(interval, interval), { maxLength: 3 });
  const indexes = [-3n, -2n, -1n, 0n, 1n, 2n];
  const property = fc.property(boxes, boxes, (left, right) => {
    const [a, b] = [left, right].map((list) => list.map((box) => entry("s", box, 1n)).reduce(sum, []));
    for (const point of indexes.flatMap((i) => indexes.map((j) => [i, j]))) {
      const [x, y] = [left, right].map(
        (list) => list.filter((box) => box.every(({ low, high }, k) => low <= point[k] && point[k] < high)).length,
      );
      const amounts = [sum, union, without].map((operation) => Number(amountAt(operation(a, b), "s", point)));
      expect(amounts).toEqual([x + y, Math.max(x, y), Math.max(0, x - y)]);
    }
    expect(keyOf(without(sum(a, b), b))).toBe(keyOf(a));
  });
  fc.assert(property, { seed: 1 });
});
