import { describe, expect, test } from "vitest";
import { loadProgram } from "../../server/src/resolve/load";
import { applyEdits } from "../../server/src/syntax/source-file";

const PRELUDE = `const n = 3;
shared x: int = 0;
shared busy: bool = false;
shared a: int[] = 0;
mutex m;
mutex locks(k);
proc work() { }
`;

const indented = (lines) => lines.replaceAll("\n", "\n    ");

/** Code is followed by more of each kind, which a bad recovery would swallow or lose the names of. */
const SETTINGS = {
  "in a procedure": (lines) =>
    `${PRELUDE}proc f() {\n  var i = 0;\n  loop {\n    ${indented(lines)}\n    work();\n    var z = i;\n  }\n}\nf();\n`,
  "in the main thread": (lines) => `${PRELUDE}var i = 0;\n${lines}\nwork();\nvar z = i;\nx = z;\n`,
  "on one line": (lines) => `${PRELUDE}fork { var i = 0; ${lines.replace(/\n */g, " ")} work(); var z = i; }\n`,
};

function expectOneError(text, message, cured) {
  const program = loadProgram(text);
  expect(program.problems.map((problem) => problem.message)).toEqual([expect.stringContaining(message)]);
  const { replacement } = program.problems[0];
  const mended = replacement && applyEdits(text, [{ span: program.span(replacement.at), text: replacement.text }]);
  expect(mended).toBe(cured);
  if (mended) expect(loadProgram(mended).problems).toEqual([]);
}

describe.each(Object.entries(SETTINGS))("%s", (_, setting) => {
  test.each([
    ["i++;", "no `++`", "i += 1;"],
    ["--i;", "no `--`", "i -= 1;"],
    ["a[i + 1]--;", "no `--`", "a[i + 1] -= 1;"],
    ["fork { x++ }", "no `++`", "fork { x += 1 }"],
    ["if busy { x++; } else { i = 1; }", "no `++`", "if busy { x += 1; } else { i = 1; }"],
    ["var t = x++;\ni = t;", "fetchAdd(x, 1)"],
    ["var t = x--;\ni = t;", "fetchAdd(x, -1)"],
    ["a[i++] = 1;", "a statement of its own"],
    ["for (int j = 0; j < n; j++) {\n  a[j] = 1;\n}", "for i in lo..hi", "for j in 0..n {\n  a[j] = 1;\n}"],
    ["for (var j = 1; j <= n; j += 1)\n{\n  i = j;\n}", "for i in lo..hi", "for j in 1..n + 1\n{\n  i = j;\n}"],
    ["for j := 0; j < n - 1; j++ {\n  i = j;\n}", "for i in lo..hi", "for j in 0..n - 1 {\n  i = j;\n}"],
    ["for (int j = 0; j < i; ++j) {\n  i -= 1;\n}", "reads its bounds once"],
    ["for (int j = n; j > 0; j--) {\n  i = j;\n}", "use `while`"],
    ["for (int j = 0; j < n; j++)\n  a[j] = 0;", "for i in lo..hi"],
    ["for (;;) {\n  break;\n}", "`loop { … }`", "loop {\n  break;\n}"],
    ["for (j in 0..n) { }", "no parentheses", "for j in 0..n { }"],
    ["do {\n  i = x;\n} while (i < n);", "no `do … while`", "loop {\n  i = x;\n  if !(i < n) { break; }\n}"],
    [
      "do\n{\n  i = x;\n}\nwhile (i < 0) || (n < i);",
      "no `do … while`",
      "loop {\n  i = x;\n  if !((i < 0) || (n < i)) { break; }\n}",
    ],
    ["do { i = x } while (busy);", "no `do … while`", "loop { i = x; if !(busy) { break; } }"],
    ["do { } while (!cas(x, 0, 1));", "no `do … while`", "loop { if !(!cas(x, 0, 1)) { break; } }"],
    ["do {\n  if busy { continue; }\n} while (i < n);", "no `do … while`"],
    ["for j in range(1, n) { }", "`lo..hi`", "for j in 1..n { }"],
    [
      "if busy { } elif x > 0 { i = 1; } else { i = 2; }",
      "`else if`",
      "if busy { } else if x > 0 { i = 1; } else { i = 2; }",
    ],
    ["x *= i + 1;", "only `+=` and `-=`", "x = x * (i + 1);"],
    ["while (cas(x, 0, (1)) == false) { }", "the call alone", "while (!cas(x, 0, (1))) { }"],
    ["if swap(busy, true) == true { }", "the call alone", "if swap(busy, true) { }"],
    ["var j = x.load();\ni = j;", "no method"],
    ["int j = 0, k;\nk = j;", "a declaration of its own"],
    ["if (busy) goto retry;", "no `goto`"],
    ["while (busy);", "An empty one is written `{ }`", "while (busy) { }"],
    ["while (swap(busy, true));\nx = 1;", "An empty one", "while (swap(busy, true)) { }\nx = 1;"],
    ["if (busy) x = 1;\nelse x = 2;", "always stands in braces"],
    ["let j = 0;\ni = j;", "Expected `var`", "var j = 0;\ni = j;"],
    ["let mut j = 0;\nj = j + 1;", "Expected `var`", "var j = 0;\nj = j + 1;"],
    ["while busy and x > 0 { }", "Expected `&&`", "while busy && x > 0 { }"],
    ["await busy\n  or not busy and\n  x > 0;", "Expected `||`", "await busy\n  || !busy &&\n  x > 0;"],
    ["if not busy {\n  i = 1;\n} else {\n  i = 2;\n}", "Expected `!`", "if !busy {\n  i = 1;\n} else {\n  i = 2;\n}"],
    ["while not cas(x, 0, 1) { }", "Expected `!`", "while !cas(x, 0, 1) { }"],
    ["while not (x > 0) { }", "Negation is written `!`", "while ! (x > 0) { }"],
    ["await not (x > 0) or busy;", "Expected `!`", "await !(x > 0) || busy;"],
    ["await not x == 0;", "in parentheses"],
    ["a[i] := 1;", "found `:=`", "a[i] = 1;"],
    ["var j := 1;\ni = j;", "found `:=`", "var j = 1;\ni = j;"],
    ["if busy { goto retry; }", "no `goto`"],
    ["retry: var j = x;\ni = j;", "no labels"],
    ["join i;", "no `join`"],
    ["join(child);", "no `join`"],
    ["child.join();", "no `join`"],
    ["var child = fork work();", "gives no handle"],
    ["var child = fork {\n  x = 1;\n};", "gives no handle"],
    ["lock(m);", "taken with `acquire m;`", "acquire m;"],
    ["unlock(locks[i]);", "given back with `release m;`", "release locks(i);"],
    ["lock(locks(i + 1));", "how a mutex is taken", "acquire locks(i + 1);"],
    ["m.unlock();", "how a mutex is given back", "release m;"],
    ["lock m;", "how a mutex is taken", "acquire m;"],
    ["acquire(m);", "how a mutex is taken", "acquire m;"],
    ["release locks[i];", "how a mutex is given back", "release locks(i);"],
    ["while 0 <= i < n {\n  i += 1;\n}", "do not chain", "while 0 <= i && i < n {\n  i += 1;\n}"],
    ["if compare_and_swap(x, 0, 1) { }", "calls it `cas`", "if cas(x, 0, 1) { }"],
    ["i = fetch_add(x, 1);", "calls it `fetchAdd`", "i = fetchAdd(x, 1);"],
    ["cas(&x, 0, 1);", "the variable itself", "cas(x, 0, 1);"],
    ["var new = x + 1;\nif cas(x, i, new) { }\nnew = 0;", "`new` is a reserved word"],
    ["var rest = n;\nwhile rest > 0 { }\nrest -= 1;\ni = rest;", "`rest` is a reserved word"],
  ])("%j", (habit, message, cured) => expectOneError(setting(habit), message, cured && setting(cured)));
});

describe("declarations", () => {
  test.each([
    ["proc g() {\n  int j = 0;\n  x = j;\n}", "the name before its type", "proc g() {\n  var j: int = 0;\n  x = j;\n}"],
    ["fork { boolean b; b = true; }", "`var b: bool = …;`", "fork { var b: bool = false; b = true; }"],
    ["int turn = 0;\nproc g() { turn = 1; }\nturn = 2;", "`shared turn: int = 0;` for a variable that all threads see"],
    ["volatile int j = 0;\nproc g() { var j = 1; }", "`var j = 0;` for one of the main thread alone"],
    ["bool wants[2];\nwants[0] = true;", "An array is shared", "shared wants: bool[] = false;\nwants[0] = true;"],
    ["shared int y = 1;\nx = y;", "`shared y: int = …;`", "shared y: int = 1;\nx = y;"],
    ["const int size = 8;\nx = size;", "`const size: int = …;`", "const size: int = 8;\nx = size;"],
    ["void g() {\n  x = 1;\n}\nfork g();", "found `void`", "proc g() {\n  x = 1;\n}\nfork g();"],
    [
      "static void g(int me, bool b)\n{\n  x = me;\n}\ng(1, true);",
      "found `void`",
      "proc g(me: int, b: bool)\n{\n  x = me;\n}\ng(1, true);",
    ],
    [
      "int g(void) {\n  return x;\n}\nx = g();",
      "found `int`",
      "proc g() returns (result: int) {\n  return x;\n}\nx = g();",
    ],
    [
      "fn g(me: int) -> bool {\n  return me > 0;\n}\nbusy = g(1);",
      "found `fn`",
      "proc g(me: int) returns (result: bool) {\n  return me > 0;\n}\nbusy = g(1);",
    ],
    ["proc g() returns int { }\nx = g();", "a name for the result", "proc g() returns (result: int) { }\nx = g();"],
    ["def g(me):\n  x = me;\ng(1);", "found `def`"],
    ["proc g(int me) { x = me; }\ng(1);", "each type after its name", "proc g(me: int) { x = me; }\ng(1);"],
    [
      "shared level: int[] = 0;\ninvariant own(level);\nproc g(me: int) {\n  level[me] = 1;\n  while level[0] > 1 { }\n}",
      "`level` is a reserved word",
    ],
    ["shared fork: bool[] = false;\nawait !fork[0];\nfork[0] = true;\nfork work();", "`fork` is a reserved word"],
    ["shared token: int = 0;\nfork {\n  await token == 1;\n  token = 0;\n}\ntoken = 1;", "`token` is a reserved word"],
    ["proc release(me: int) { x = me; }\nrelease(0);\nfork { var me = 1; release(me); }", "`release` is a reserved"],
    ["signal(1);\nproc signal(by: int) { x += by; }\nfork signal(2);", "`signal` is a reserved word"],
  ])("%j", (habit, message, cured) => expectOneError(PRELUDE + habit, message, cured && PRELUDE + cured));
});

test("`:=` may have declared its variable", () => {
  expect(loadProgram("j := 1;\nvar k = j;").problems).toMatchObject([{ message: expect.stringContaining("`var x") }]);
});

test("the words of other languages are names like any other", () => {
  const text = `shared and: int = 0; proc join(not: bool) { } proc lock(let: int) { var do = let; do = 1; }
    proc goto() { var fn = 1; var void = fn--1; var or = and
      + void; and = or; }
    join(true); lock(and); goto();`;
  expect(loadProgram(text).problems).toEqual([]);
});

test("a reserved word that is declared hides no other mistake", () => {
  expect(loadProgram("var level = 1;\nlevel = 2;\nsignal s level when false;\nvar y = rest;").problems).toHaveLength(3);
});
