import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadProgram } from "../../server/src/resolve/load";
import { applyEdits } from "../../server/src/syntax/source-file";
import { damagedText, GIVEN_PROGRAMS, wellFormedText } from "../support/texts";

/** Each problem as `code at text`. */
function problemsOf(text) {
  const program = loadProgram(text);
  return program.problems.map(({ code, at }) => {
    const { start, end } = program.span(at);
    return `${code} at ${text.slice(start, end)}`;
  });
}

const PRELUDE = `
const n: int where n >= 0; shared x: int = 0; shared b: bool = false; shared a: int[] = 0; ghost shared g: int = 0;
token t supply n; mutex m; signal s when b; signal r(i) when x > i;
proc none() { } proc one(p: int) returns (q: int) { } proc spooky(ghost p: int) { }
shared held: int[] = 0; duty due(i) while held[i] > 0; duty last times held[0]; mutex locks(i);
proc yes() returns (q: bool) { } proc ghostly() returns (ghost q: bool) { }
`;

/** The text between « and » must get the one error. */
function rejects(code, programs) {
  test.each(programs.map((marked) => [marked.slice(0, 120), marked]))(`${code}: %s`, (_, marked) => {
    const [, at] = /«(.*)»/s.exec(marked);
    const text = PRELUDE + marked.replace(/[«»]/g, "");
    expect(problemsOf(text)).toEqual([`${code} at ${at}`]);
    const program = loadProgram(text);
    expect(program.span(program.problems[0].at).start).toBe(PRELUDE.length + marked.indexOf("«"));
    expect(program.unitOf(program.problems[0].at).health).not.toBe("whole");
  });
}

test.each([
  "var v = 1; { v == 1 } v = v + one_more; const one_more = 1;",
  "(var v = 1;) v = 2;",
  "if b { var v = 1; } else { var v = true; } var v = 2;",
  "fork var v = 1; var v = 2;",
  "var v = 1; fork { var w = v; w = w + 1; }",
  "var v = 1; proc f(v: int) { }",
  "assert (forall k in 0..n: a[k] > 0) && exists k in 0..n: k == g;",
  "const c = d + 1; const d = 2; const e: int where e > f; const f: int where f < e; x = c;",
  "const c = 1 < 2; if c { }",
  "spooky(g); fork spooky(g + x); spooky((exists k in 0..n: k == g) ? 1 : 0); one(1); fork one(x);",
  "ghost var v = x + g; ghost g = v; ghost if forall k in 0..n: k > v { v = 1; var w = v; assert w == 1; ghost intro; ghost cancel; }",
  "atomic { var v = choose 0..2; if v == 0 { skip; } else { exit; } x = v; assert x == v; ghost intro s; ghost if b { g = 1; } }",
  "loop { fork loop { break; } if b { continue; } break; }",
  "proc f() { loop { return; } }",
  "{ obs(1, n if b, s, r(0..), m) * credit * credits(n) * credit(s, r(..n)) * holds(r(1)) }",
  "{ own(x) * own(x, 1) * own(x, 2/2) * own(a) * own(a[1], 1/3) * own(a[..]) * own(t) * own(t, n - 1) }",
  "{ obs(0) * obs(1) }",
  "invariant own(x) * (x > 0 ==> credit(s)) * holds(s);",
  "signal z(i, j) level (i, j + n) when g > i && a[j] == 0;",
  "proc f(k: int) returns (o: int) requires rest above k ensures obs(rest, s) * o > k decreases k, n { { obs(rest) } }",
  "proc f() requires obs(rest, 1) { } proc h() requires obs(1) { } proc k() requires obs(1) ensures obs(0) { }",
  "proc f() ensures obs(0) * False { } proc h() requires obs(0) ensures obs(rest) ensures False { }",
  "ghost var v = 0; loop invariant own(x) decreases x, v waits exit, r(v..n), s { }",
  "cas(x, 0, 1); b = cas(a[x], x, n); var v = swap(b, true); a[x] = fetchAdd(x, -1); x += 1; ghost g -= x;",
  "atomic { if !cas(x, 0, 1) { x = swap(a[0], 1); } fetchAdd(x, 1); } await cas(b, false, true) then { swap(x, 1); }",
  "if yes() { } else if !swap(b, true) { } while (!yes()) { }",
  "ghost var v = ghostly(); ghost v = ghostly(); ghostly();",
  "proc f() returns (o: bool) { if b { return cas(x, 0, 1); } if b { return yes(); } return x > 0; }",
  "proc f() returns (ghost o: bool) { if b { return g > 0; } return ghostly(); }",
  "proc swap(v: int) { } swap(1); var cas = 0; var fetchAdd = cas;",
  "mutex z(i) level (1, i) invariant own(a[i], 1/2) * (a[i] > 0 ==> credit(r(i))); acquire z(x); { obs(z(0..n)) }",
  "signal z(i, j) when b; { forall i in 0..n: (b ==> own(a[i]) * False * forall j in 0..i: (a[j] > 0)) }",
  "signal z(i, j) when b; { forall i in 0..n: (credit(z(i, 0..i)) * forall j in 0..n: (holds(z(j, i)))) }",
  "duty z(i) level (i, x, g) times x - i; { obs(z(..) times n if b, last) }",
  "settles g; var v = 0; while b waits due(..), due(held[0]..), due(v + g), last { }",
  "inline proc f() { h(); } proc h() { f(); } inline proc k() { f(); fork f(); }",
  "loop decreases x { } proc f() { f(); } invariant x > 0;",
])("accepts %s", (text) => {
  const program = loadProgram(PRELUDE + text);
  expect(problemsOf(PRELUDE + text)).toEqual([]);
  expect(program.units.filter((unit) => unit.health !== "whole")).toEqual([]);
});

rejects("unknown-name", [
  "x = «nope»;",
  "«nope» = nope + 1;",
  "«nope»(1, g);",
  "acquire «nope»;",
  "{ own(«nope», 1/2) }",
  "{ obs(«nope») }",
  "await b waits «nope»;",
  "var v = «v»;",
  "x = «v»; var v = 1;",
  "if b { var v = 1; } x = «v»;",
  "fork var v = 1; x = «v»;",
  "fork (var v = 1;) x = «v»;",
  "fork { «v» > 0 } var v = 1;",
  "loop invariant «v» > 0 { var v = 1; }",
  "for i in 0..«i» { }",
  "for i in 0..n { } x = «i»;",
  "assert forall k in 0..«k»: true;",
  "var v = 1; proc f() { x = «v»; }",
  "var v = 1; invariant «v» > 0;",
  "var v = «nope»; if v { v = 1; }",
  "const c = «nope»; if c { x = c; }",
  "proc f() returns (o: int) requires «o» > 0 { }",
  "proc f() returns (o: int) requires rest above «o» { }",
  "proc f() returns (o: int) decreases «o» { }",
]);

rejects("duplicate-name", [
  "mutex «x»;",
  "proc «none»() { }",
  "var «x» = true; if x { }",
  "var «none» = 1;",
  "var v = 1; var «v» = true; v = 2;",
  "var v = 1; if b { var «v» = 2; }",
  "(var v = 1;) var «v» = 2;",
  "var v = 1; fork { var «v» = 2; }",
  "for «n» in 0..1 { }",
  "for i in 0..1 { for «i» in 0..1 { } }",
  "assert forall «x» in 0..1: true;",
  "var k = 0; assert exists «k» in 0..1: true;",
  "signal z(«x») when true;",
  "signal z(i, «i») when true;",
  "proc f(p: int, «p»: int) { }",
  "proc f(p: int) returns («p»: int) { }",
  "proc f(«s»: int) { }",
  "proc f(p: int) { var «p» = 1; }",
]);

describe("types", () => {
  rejects("type-error", [
    "x = «true»;",
    "a[«b»] = 1;",
    "a[0] = «b»;",
    "b = «choose 0..2»;",
    "x = choose 0..«b»;",
    "b = «one(1)»;",
    "var v: bool = «1»; v = true;",
    "if «x» { }",
    "while «1» { }",
    "await «x»;",
    "for i in «b»..1 { }",
    "x = 1 + «b»;",
    "x = 2 * «b»;",
    "x = -«b»;",
    "x = !«x»;",
    "b = b && «x»;",
    "b = «x» ==> b;",
    "b = «b» < true;",
    "b = «x == b»;",
    "x = «1» ? 2 : 3;",
    "x = b ? 1 : «b»;",
    "assert «x»;",
    "assert forall k in 0..1: «k»;",
    "{ obs(«b») }",
    "{ obs(1 if «x») }",
    "{ credits(«b») }",
    "{ («x» ==> credit) }",
    "{ own(t, «b») }",
    "{ holds(r(«b»)) }",
    "loop decreases «b» { }",
    "const c: bool = «1»;",
    "const c: int where «c»;",
    "shared y: bool[] = «0»;",
    "token u supply «true»;",
    "signal z when «x»;",
    "signal z level (1, «true») when b;",
    "proc f() requires rest above «(true)» { }",
    "one(«true»);",
  ]);
});

describe("what a name may be used as", () => {
  rejects("type-error", [
    "x = «a»;",
    "«a» = 1;",
    "b = «a» == a;",
    "x = «x»[0];",
    "«x»[0] = 1;",
    "x = «r»[0];",
    "x = «t»;",
    "x = «m»;",
    "b = «s»;",
    "x = «one»;",
    "«x»();",
    "x = «none()»;",
    "«one()»;",
    "fork «none(g)»;",
    "acquire «x»;",
    "release «s»;",
    "await b waits «m»;",
    "await b waits «r»;",
    "ghost intro «s(1)»;",
    "{ obs(«r») }",
    "{ obs(«t») }",
    "{ obs(«m(1)») }",
    "{ credit(«b») }",
    "{ own(«n») }",
    "{ own(«m») }",
    "var v = 1; { own(«v») }",
    "{ own(«x»[0]) }",
    "{ own(«t»[0]) }",
    "{ own(x, «0») }",
    "{ own(x, «2») }",
    "{ own(x, «3/2») }",
    "{ own(x, «1/0») }",
    "{ own(x, «0/0») }",
    "{ own(x, «1/n») }",
    "{ own(x, «1/2/2») }",
    "{ own(x, «-1/2») }",
    "const c: «int[]»;",
    "var v: «int[]» = 0;",
    "proc f(p: «bool[]») { }",
    "proc f() returns (p: «int[]») { }",
  ]);
});

describe("what may be read and written", () => {
  rejects("type-error", [
    "const «c» = c;",
    "const «c»: int = b_ ? 1 : c; const b_ = true;",
    "const c = «x»;",
    "const c: int where c > «g»;",
    "shared y: int = «a»[0];",
    "shared y: int = «g»;",
    "token u supply «x»;",
    "mutex k level «x»;",
    "signal z(i) level i + «g» when b;",
    "proc f() decreases «x» { }",
    "proc f() requires rest above «x» { }",
    "«n» = 1;",
    "«t» = 1;",
    "proc f(p: int) { «p» = 1; }",
    "proc f(ghost p: int) { ghost «p» = 1; }",
    "for i in 0..n { «i» = 1; }",
    "var v = 0; fork «v» = 1;",
    "var v = 0; fork «v» = one(1);",
    "ghost var v = 0; fork { ghost «v» = 1; }",
    "fork { var v = 0; fork { atomic { «v» = 1; } } }",
    "proc f() returns (o: int) { fork { «o» = 1; } }",
  ]);
});

rejects("ghost-leak", [
  "x = «g» + g;",
  "var v = «g»;",
  "a[«g»] = 1;",
  "x = a[«g»];",
  "x = choose 0..«g»;",
  "for i in 0..«g» { }",
  "if b { } else if «g» > 0 { }",
  "while «g» > 0 { }",
  "await «g» > 0;",
  "one(«g»);",
  "fork one(«g»);",
  "ghost shared h: bool[] = false; b = «h»[0];",
  "ghost var v = 1; fork { x = «v»; }",
  "proc f(ghost p: int) { x = «p»; }",
  "b = «forall k in 0..1: k > g»;",
  "const c = «exists k in 0..1: true»;",
  "«g» = g + 1;",
  "«g» = one(1);",
  "ghost «x» = 1;",
  "ghost «a»[g] = 1;",
  "var v = 1; ghost «v» = 2;",
  "ghost if b { «x» = 1; }",
  "ghost if b { } else { if b { «x» = g; } }",
  "ghost g = «one(1)»;",
  "atomic { ghost var v = «swap(x, 1)»; }",
  "ghost g = «choose 0..2»;",
  "ghost if b { «none()»; }",
  "ghost if b { «exit»; }",
  "ghost if b { «skip»; }",
  "ghost if b { «{ True }» }",
  "ghost if b { «acquire m»; }",
  "ghost if b { «while» g > 0 { x = g; break; } }",
  "ghost if b { «fork» exit; }",
  "atomic { ghost if b { «atomic» { } } }",
  "proc f() { ghost if b { «return»; } }",
]);

rejects("misplaced-statement", [
  ...[
    "«none()»;",
    "«x = one(1)»;",
    "«{ True }»",
    "«atomic» { none(); }",
    "«await b»;",
    "«loop skip»;",
    "«while» b { break; }",
  ]
    .concat([
      "«for» i in 0..1 { }",
      "«fork» exit;",
      "«fork none()»;",
      "«acquire m»;",
      "«release m»;",
      "if b { «none()»; }",
    ])
    .flatMap((inner) => [`atomic { ${inner} }`, `await b then { ${inner} }`]),
  "loop { atomic { «break»; } }",
  "loop { await b then { «continue»; } }",
  "proc f() { atomic { «return»; } }",
  "loop { fork «break»; }",
  "for i in 0..1 { fork { if b { «continue»; } } }",
  "proc f() { fork { loop { «return»; } } }",
  "«break»;",
  "loop { } «continue»;",
  "proc f() { «break»; }",
  "«return»;",
  "for i in 0..1 «decreases i» { }",
  "for i in 0..1 «waits r(0..)» { }",
]);

rejects("syntax-error", [
  "loop «requires» b { }",
  "for i in 0..1 «ensures» b { }",
  "proc f() «invariant» b { }",
  "proc f() «waits» exit { }",
]);

rejects("misplaced-resource", [
  ...[
    "«obs(0)»",
    "«obs(rest)»",
    "«credit»",
    "«credits(0)»",
    "«rest above 1»",
    "own(b) * (b ? True : (own(x) * «credit»))",
  ].flatMap((part) => [`invariant ${part};`, `mutex k invariant ${part};`]),
  "{ (n > 0 ==> «obs(1)») }",
  "{ (n > 0 ? credit : (credit * «obs(1)»)) }",
  "proc f() requires (n > 0 ==> «rest above 1») { }",
  "proc f() requires (n > 0 ==> «obs(0)») ensures obs(0) { }",
  "proc f() ensures «rest above 1» { }",
  "proc f() { assert «rest above 1»; }",
  "proc f() requires obs(1) requires «rest above 1» { }",
  "{ obs(«rest») }",
  "loop invariant obs(1, «rest») { }",
  "proc f() requires obs(rest, «rest») { }",
  "proc f() ensures «obs(0)» { }",
  "proc f() requires obs(rest, 1) ensures «obs(1)» { }",
  "proc f() requires obs(0) ensures «obs(rest)» { }",
  "proc f() ensures «obs(0)» * (n > 0 ==> False) { }",
]);

rejects("unbounded-wait", [
  "loop waits «r(0..)» { }",
  "await b waits s, «r(..n)»;",
  "while b waits r(«x») { }",
  "await b waits r(0..«g»);",
  "await b waits r(«a»[0]);",
]);

test("each constant on a circle is reported, and none that only reads one", () => {
  expect(problemsOf("const a = b; const b = c + 1; const c = a; const d = a; var v = d;")).toEqual([
    "type-error at a",
    "type-error at b",
    "type-error at c",
  ]);
});

test("a declaration that does not parse causes no errors where it is used", () => {
  const text = "shared x: int = ;\nproc f( { }\nvar v = ;\nx = v; f(x); v = true;";
  expect(loadProgram(text).problems.map(({ code }) => code)).toEqual(["syntax-error", "syntax-error", "syntax-error"]);
});

describe("replacements", () => {
  test.each([
    ["shared flag: bool = false; falg = true;", "shared flag: bool = false; flag = true;"],
    ["var count = 0; var v = cuont;", "var count = 0; var v = count;"],
    ["proc f(total: int) { var v = Total; }", "proc f(total: int) { var v = total; }"],
    ["mutex lock; proc look() { } acquire lok;", "mutex lock; proc look() { } acquire lock;"],
    ["mutex lock; proc look() { } lok();", "mutex lock; proc look() { } look();"],
    ["ghost var g = 0; g = 1;", "ghost var g = 0; ghost g = 1;"],
    ...[
      ["p * q", "p && q"],
      ["p ∗ !q /* * */ * (n > 0)", "p && !q /* * */ && (n > 0)"],
      ["credit * n > 2 * n * p", "credit * n > 2 * n && p"],
      ["n == 1 + n * q", "n == 1 + n && q"],
      ["p * n + 1 > 0 * credit", "p && n + 1 > 0 * credit"],
    ].map((pair) => pair.map((fact) => `const n: int; const p: bool; const q: bool; assert ${fact};`)),
  ])("mend %s", (text, mended) => {
    const program = loadProgram(text);
    const edits = program.problems.map(({ replacement }) => ({
      span: program.span(replacement.at),
      text: replacement.text,
    }));
    expect(applyEdits(text, edits)).toBe(mended);
    expect(problemsOf(mended)).toEqual([]);
  });

  test.each([
    "shared flag: bool = false; banner = true;",
    "var i = 0; var v = j;",
    "var v = cuont; var count = 0;",
    "var count = 0; proc f() { var v = cuont; }",
    "const p: bool; assert 2 * p;",
  ])("are not guessed for %s", (text) => {
    expect(loadProgram(text).problems.map(({ replacement }) => replacement)).toEqual([undefined]);
  });
});

test.each([
  ["shared flag: bool = false; falg = true;", "`falg` is not declared. Did you mean `flag`?", []],
  ["var v = 0; proc f() { var w = v; }", "it is a local of the main thread, which declarations do not see", [4]],
  ["if true { var v = 0; } var w = v;", "a local ends with the block", [14]],
  ["var w = v; var v = 0;", "only after its declaration", [15]],
  ["proc f(a: int, b: int) { } f(1);", "`f` takes 2 arguments (`a`, `b`), but is given 1.", [5]],
  ["var v = 0; fork v = 1;", "read-only copy", [4]],
  ["loop { fork break; }", "the loop around it runs in another thread", [7]],
])("explains %s", (text, words, relatedStarts) => {
  const program = loadProgram(text);
  const [{ message, related = [] }] = program.problems;
  expect(message).toContain(words);
  expect(related.map(({ at }) => program.span(at).start)).toEqual(relatedStarts);
});

describe("updates, tests and results", () => {
  rejects("type-error", [
    "«cas(x, 1)»;",
    "«swap()»;",
    "cas(x, 0, «true»);",
    "x = «cas(x, 0, 1)»;",
    "fetchAdd(«b», 1);",
    "swap(«x + 1», 1);",
    "swap(«n», 1);",
    "swap(«a», 1);",
    "swap(«x»[0], 1);",
    "var v = 0; swap(«v», 1);",
    "var swap = 0; «swap»(x, 1);",
    "if «fetchAdd(x, 1)» { }",
    "while !«none()» { }",
    "«b» += 1;",
    "x -= «b»;",
    "«n» += 1;",
    "proc f() { return «1»; }",
    "proc f() returns (o: bool) { return «1»; }",
  ]);
  rejects("ghost-leak", [
    "swap(«g», 1);",
    "swap(x, «g»);",
    "swap(a[«g»], 1);",
    "ghost g = «fetchAdd(g, 1)»;",
    "ghost if «cas(x, 0, 1)» { }",
    "ghost if b { } else if «!yes()» { }",
    "ghost if b { «swap(x, 1)»; }",
    "ghost if b { «var v = ghostly()»; }",
    "if «ghostly()» { }",
    "b = «ghostly()»;",
    "«g» += 1;",
    "ghost «x» += 1;",
    "acquire locks(«g»);",
    "proc f(p: int) returns (ghost o: int) { } ghost g = f(«g»);",
    "proc f() returns (o: int) { return «g»; }",
    "proc f() returns (o: bool) { return «ghostly()»; }",
    "proc f() returns (ghost o: int) { return «swap(x, 1)»; }",
    "proc f() returns (ghost o: int) { return «choose 0..2»; }",
  ]);
  rejects("misplaced-statement", [
    "await «!cas(x, 0, 1)»;",
    "await «swap(b, true)»;",
    "await «yes()»;",
    "proc cas(u: int, v: int, w: int) returns (o: bool) { } await «cas(x, 0, 1)»;",
    "fork «swap(x, 1)»;",
    "atomic { «if b { } else if yes() { }» }",
    "atomic { «ghost var v = ghostly()»; }",
    "proc swap(u: int, v: int) { } atomic { «swap(x, 1)»; }",
    "«return 1»;",
    "proc f() returns (o: int) { fork «return 1»; }",
  ]);
});

describe("inline procedures", () => {
  rejects("misplaced-statement", [
    "inline proc f() «requires n > 0» { } f();",
    "inline proc f() «decreases n» { }",
    "inline proc f() { if b { «f»(); } } f();",
    "inline proc f() { fork «f»(); }",
    "inline proc f() { «break»; } loop { f(); }",
  ]);
  rejects("misplaced-resource", ["inline proc f() { { obs(«rest») } }"]);

  test("each member of a circle is told", () => {
    const text = "inline proc f() { fork { h(); } } inline proc h() { while k() { } }";
    expect(problemsOf(`${text} inline proc k() returns (o: bool) { f(); } f();`)).toEqual(
      ["h", "k", "f"].map((name) => `misplaced-statement at ${name}`),
    );
  });

  const chain = (length, body) =>
    Array.from({ length }, (_, at) => `inline proc p${at + 1}() { ${body(`p${at}();`)} }`).join("\n");

  test.each([
    ["size", `${chain(60, (call) => call + call)} p60();`],
    ["depth", `${chain(5_000, (call) => call)} p5000();`],
    ["depth with blocks", `${chain(30, (call) => `loop { fork { if true { ${call} } } }`)} p30();`],
    ["size in the whole main thread", `${chain(10, (call) => call + call)} ${"p10();".repeat(500)}`],
  ])("past the limit on %s there is one error, and the main thread is not checked there", (_, text) => {
    const program = loadProgram(`inline proc p0() { skip; }\n${text}`);
    expect(program.problems.map(({ code }) => code)).toEqual(["limit-exceeded"]);
    expect(program.main.faulty).toContain(program.main.statements.at(-1));
  });

  test("the main thread's calls are counted anew after an edit to earlier ones", () => {
    const version = (calls) =>
      `inline proc p0() { }\n${chain(10, (call) => call + call)}\n${"p10();".repeat(calls)}\nfork p9();`;
    let program = loadProgram(version(0));
    for (const calls of [12, 13, 14, 30, 14, 13, 2]) {
      program = loadProgram(version(calls), program);
      const fresh = loadProgram(version(calls));
      expect([program.main.faulty.size, program.problems.length]).toEqual([
        fresh.main.faulty.size,
        fresh.problems.length,
      ]);
    }
  });
});

describe("families, and resources under `forall`", () => {
  rejects("type-error", ["«acquire locks»;", "«release m(1)»;", "{ obs(«locks») }", "mutex z(i) level «x»;"]);
  rejects("misplaced-resource", [
    "mutex z(i) invariant «own(x)»;",
    "mutex z(i) invariant «own(t)»;",
    "mutex z(i) invariant «own(a)»;",
    "mutex z(i) invariant own(a[i]) * (a[i] > 0 ==> «own(a[i + 1])»);",
    "mutex z(i) invariant «own(a[i..i + 1])»;",
    "mutex z(i) invariant forall j in 0..n: («own(a[j])»);",
    "mutex z(i) invariant «credit(s)»;",
    "{ forall i in 0..n: («own(a[0])») }",
    "{ forall i in 0..n: («own(t, i)») }",
    "{ forall i in 0..n: («credit») }",
    "{ forall i in 0..n: («obs(r(i))») }",
    "{ forall i in 0..n: («credit(r(i), s)») }",
    "{ forall i in 0..n: (b ? True : «holds(r(2 * i))») }",
    "{ forall i in 0..n: (forall j in 0..n: («own(a[j])»)) }",
    "signal z(i, j) when b; { forall i in 0..n: («credit(z(i, i))») }",
    "proc f() requires forall i in 0..n: («rest above i») { }",
  ]);
  rejects("limit-exceeded", [
    "{ forall i in 0..n: (forall j in 0..n: (forall k in 0..n: (forall «l» in 0..n: (forall o in 0..n: (True))))) }",
    `signal z(${Array.from({ length: 3_000 }, (_, at) => (at === 2_000 ? "«last_one»" : `i${at}`)).join(", ")}) when b;`,
  ]);
});

describe("duties", () => {
  rejects("type-error", [
    "duty z level «x» while b;",
    "duty z level («g», 1) while b;",
    "duty z while «x»;",
    "duty z times «b»;",
    "settles «n»;",
    "ghost intro «last»;",
    "{ credit(«due»(1)) }",
    "invariant holds(«last»);",
    "b = «last»;",
    "{ obs(«due») }",
    "{ obs(s times «2») }",
    "{ obs(locks(0) times «2») }",
    "{ obs(1 times «2») }",
    "{ obs(last times «b») }",
    "await b waits «m»;",
  ]);
  rejects("misplaced-resource", ["invariant «obs(last)»;", "mutex z invariant «obs(last)»;"]);
  rejects("unbounded-wait", ["await b waits due(«x»);", "await b waits r(«held»[0]);"]);
  rejects("duplicate-name", ["settles x, b, «x»;", "settles x; settles b, «x»;", "duty «s» while b;"]);
  rejects("unknown-name", ["settles «nope»;", "var v = 0; duty z while «v» > 0;", "{ obs(«nope» times 2) }"]);

  test("those listed settle one by one, and all that duties read together after them", () => {
    const { settling } = loadProgram(`${PRELUDE} settles b; duty z level (1, g) while b; settles a, x;`);
    expect(Object.fromEntries(settling)).toEqual({ b: 0, a: 1, x: 2, g: 3, held: 3 });
  });
});

test.each(["await-not-cas", "ghost-call-steers", "ghost-update"])("%s is refused before any proof", (name) => {
  expect(problemsOf(GIVEN_PROGRAMS.find((it) => it.name.endsWith(`${name}.obl`)).text)).toHaveLength(1);
});

describe("the given programs get just their static errors", () => {
  const STATIC = /^(unknown-name|duplicate-name|type-error|ghost-leak|misplaced-\w+|unbounded-wait)$/;
  test.each(
    GIVEN_PROGRAMS.filter(({ name }) => /^(core|signals|rejected|explore|duties|bare|edges\/verify)/.test(name)),
  )("$name", ({ text }) => {
    const marked = text.split("\n").flatMap((line, index) => {
      const code = /\/\/ error: (\S+)$/.exec(line)?.[1];
      return code && STATIC.test(code) ? `${index}: ${code}` : [];
    });
    const program = loadProgram(text);
    const lineOf = (place) => text.slice(0, program.span(place).start).split("\n").length - 1;
    expect(program.problems.map(({ at, code }) => `${lineOf(at)}: ${code}`)).toEqual(marked);
  });
});

test("whatever the text, each error leaves its unit less than whole", () => {
  const property = fc.property(fc.oneof(wellFormedText, damagedText), (text) => {
    const program = loadProgram(text);
    expect(program.problems.filter(({ at }) => program.unitOf(at).health === "whole")).toEqual([]);
    expect(program.units.every(({ health }) => health === "whole")).toBe(program.problems.length === 0);
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});
