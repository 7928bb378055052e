import { describe, expect, test } from "vitest";
import { parse } from "../../server/src/syntax/parse";
import { printTerminated } from "../../server/src/syntax/print";
import { applyEdits } from "../../server/src/syntax/source-file";
import { tokensOf } from "../../server/src/syntax/tokens";
import { GIVEN_PROGRAMS } from "../support/texts";
import { problemsOf, sketchOf } from "./trees";

describe("messages", () => {
  test.each([
    ["x = ;", ";", "Expected an expression, but found `;`."],
    ["x = y +", "+", "Expected an expression after `+`."],
    ["x = (1 + 2;", ";", "Expected `)`, but found `;`."],
    ["var x = 1\nexit;", "1", "Expected `;` after `1`."],
    ["fork", "fork", "Expected a statement after `fork`."],
    ["{ }", "}", "Expected an assertion, but found `}`."],
    ["shared x: = 0;", "=", "Expected a type (`int` or `bool`), but found `=`."],
    ["signal s;", ";", "Expected `(`, `level` or `when`, but found `;`."],
    ["x = “a”;", "“", "Expected an expression, but found the curly quotation mark `“` (U+201C)."],
    ["exit\0;", "\0", "Expected `;`, but found a NUL character (U+0000)."],
    ["x = 😀;", "😀", "the character `😀` (U+1F600)"],
    ["x = \u202e1;", "\u202e", "the invisible character U+202E"],
    ["x = \ud800;", "\ud800", "the invisible character U+D800"],
    ["x = 12ab;", "12ab", "a name cannot start with one"],
    ["exit = 1;", "exit", "`exit` is a reserved word"],
    ["level = 1;", "level", "`level` is a reserved word"],
    ["x = 1 + rest;", "rest", "`rest` is a reserved word"],
    ["import x;", "import", "`import` is a reserved word"],
    ["x = 1 + f(a);", "(", "A call is never part of an expression"],
    ["x = f(a) + 1;", "+", "A call is never part of an expression"],
    ["assert b ==> credit;", "credit", "go in parentheses"],
    ["assert (own(x) * x > 0 ==> y > 0);", "==>", "Expected only a condition before this `==>`"],
    ["proc f() { const n = 1; }", "const", "only at the top level"],
    ["{ x = 1; }", "{", "use parentheses"],
    ["duty d;", ";", "Expected `(`, `level`, `while` or `times`, but found `;`."],
    ["proc f() { duty d while b; }", "duty", "only at the top level"],
    ["mutex m(i, j);", "j", "only one index"],
    ["x += f();", "(", "A call is never part of an expression"],
    ["if swap(x, 1) == 0 { }", "==", "A call is never part of an expression"],
    ["while b && !cas(x, 0, 1) { }", "(", "the whole test"],
    ["assert forall i in 0..n: own(a[i]);", "own", "`forall i in lo..hi: (A)`"],
    ["int /* x\n y", "int", "Expected a statement, but found `int`."],
    ["obs(1);", "obs", "An assertion stands in braces"],
    ["else { }", "else", "right after the block of an `if`"],
    ["exit; }", "}", "It closes nothing."],
    ["loop {\n  exit;\n", "{", "Expected a `}` to close this `{`."],
    ["exit; /* to do", "/*", "Expected a `*/` to close this comment."],
    [`exit ${"x".repeat(1000)};`, "x".repeat(1000), `found \`${"x".repeat(40)}…\`.`],
  ])("%.40j", (text, on, message) => {
    expect(problemsOf(text)).toEqual([{ code: "syntax-error", on, message: expect.stringContaining(message) }]);
  });
});

describe("slips come with their cure", () => {
  test.each([
    ["assert a > 0 * b > 0;", "assert a > 0 && b > 0;", "Expected `&&` between two facts"],
    ["{ own(x) * x == 2 * n * n > 0 ∗ y < 1 }", "{ own(x) * x == 2 * n && n > 0 && y < 1 }", "`*` multiplies"],
    ["assert own(x) && x > 0;", "assert own(x) * x > 0;", "Expected `*` next to a resource"],
    ["assert x > 0 && credit;", "assert x > 0 * credit;", "Expected `*` next to a resource"],
    ["assert credit && a && b /* c */ && True;", "assert credit * a && b /* c */ * True;", "joins only facts"],
    ["assert (b ==> credit && c);", "assert (b ==> credit * c);", "joins only facts"],
    ["assert 0 <= i + 1 < n;", "assert 0 <= i + 1 && i + 1 < n;", "Comparisons do not chain"],
    ["if x = 1 { }", "if x == 1 { }", "To compare"],
    ["x == 1;", "x = 1;", "To give a value"],
    ["x = True;", "x = true;", "the value is written `true`"],
    ["assert a ≤ b;", "assert a <= b;", "Write `<=` instead"],
    ["intro s;", "ghost intro s;", "Expected `ghost`"],
    ["exit // now\nskip;", "exit; // now\nskip;", "Expected `;`"],
    ["proc f()\n  requires credit;\n{ exit; }", "proc f()\n  requires credit\n{ exit; }", "No `;` ends"],
  ])("%j", (text, cured, message) => {
    const file = parse(text);
    expect(file.problems).toMatchObject([{ message: expect.stringContaining(message) }]);
    const { at, text: cure } = file.problems[0].replacement;
    expect(applyEdits(text, [{ span: file.span(at), text: cure }])).toBe(cured);
    expect(problemsOf(cured)).toEqual([]);
  });
});

describe("one mistake gives one error, and the rest keeps its tree", () => {
  const inProcedure = (lines: string) => `proc f() {\n  loop {\n    ${lines}\n    y = 1;\n  }\n  skip;\n}\nexit;\n`;
  const printed = (text: string) => parse(text).nodes.map(printTerminated).join(" ");

  test.each([
    ..."x +=|return x +|if cas(x,|while !f(|acquire m(|duty d while|settles x,|x|x =|x = a +|x = (a|x = a)|a[i|f(a,|var x|var x: |if|if x|while x <|for i in|ghost intro s(".split(
      "|",
    ),
    ..."{ obs(|{ obs(1) *|assert own(x|await|await b waits|}|)|/* to do|“|x = (1; + 2);|const n = 1;".split("|"),
    ..."if x exit; }|obs(1) }|whle x { exit; }|if a { } else if { } else { }|if x\n      exit;\n    }".split("|"),
  ])("%j in a loop in a procedure", (line) => {
    expect(problemsOf(inProcedure(line))).toHaveLength(1);
    expect(printed(inProcedure(line))).toBe("proc f() { loop { ?; y = 1; } skip; } exit;");
  });

  test.each([
    ["if x {", "if x { ?; }"],
    ["fork { exit;", "fork { exit; ?; }"],
    ["fork (\n      exit;", "fork (exit; ?)"],
    ["fork { x = ; exit; }", "fork { ?; exit; }"],
    ["exit; fo", "exit; ?;"],
  ])("%j keeps what it has", (line, kept) => {
    expect(problemsOf(inProcedure(line))).toHaveLength(1);
    expect(printed(inProcedure(line))).toBe(`proc f() { loop { ${kept} y = 1; } skip; } exit;`);
  });

  test.each([
    ["proc f() {\n  exit;\n\nproc g() { }\nskip;", "proc(f block(exit broken)) proc(g block) skip"],
    ["proc f(a: {\n  exit;\n}\nskip;", "brokenDeclaration(f) skip"],
    ["proc f()\n  requires credit;\n  ensures True;\n{\n  exit;\n}\nskip;", "brokenDeclaration(f) skip"],
    ["ghost shared x: int\nproc g() { }", "brokenDeclaration(x) proc(g block)"],
    ["invariant x >\nskip;", "brokenDeclaration skip"],
    ["duty d(i) while\nskip;", "brokenDeclaration(d) skip"],
    ["duty d times x\nwhile b { }", "brokenDeclaration(d) loop(b block)"],
    ["x = 1\nduty d while b;", "broken duty(d b)"],
    ["settles x,\nx = 1;", "brokenDeclaration assign(x 1)"],
    ["proc f() {\n  exit;\n\ninline proc g() { }", "proc(f block(exit broken)) proc(g block)"],
    ["inline proc f(a {\n  exit;\n}\nskip;", "brokenDeclaration(f) skip"],
    ["inline f() {\n  exit;\n}\nskip;", "brokenDeclaration(f) skip"],
    ["ghost var x = ;\nskip;", "broken(x) skip"],
    ["/* Some words\n   and more words.\nskip;\nexit;", "broken skip exit"],
  ])("%j", (text, tree) => {
    expect(problemsOf(text)).toHaveLength(1);
    expect(sketchOf(text)).toBe(tree);
  });

  test("two mistakes give two errors, in order", () => {
    expect(problemsOf("proc f() {\n  x = ;\n  y = );\n}\nfork").map(({ on }) => on)).toEqual([";", ")", "fork"]);
  });

  test("in the given programs, a lost `;`, `(`, `)` or `}` is never more than one error", () => {
    for (const { text } of GIVEN_PROGRAMS) {
      for (const { start, end } of tokensOf(text).filter((token) => ";()}".includes(token.text))) {
        const damaged = `${text.slice(0, start)} ${text.slice(end)}`;
        expect(problemsOf(damaged).slice(1), damaged).toEqual([]);
      }
    }
  });
});
