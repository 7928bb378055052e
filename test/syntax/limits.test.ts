import { describe, expect, test } from "vitest";
import { format } from "../../server/src/syntax/format";
import { parse } from "../../server/src/syntax/parse";
import { print } from "../../server/src/syntax/print";
import { textOf } from "../../server/src/syntax/walk";
import { nodesIn, problemsOf, sketchOf } from "./trees";

describe.each([
  ["", "fork ", "exit", "", ";"],
  ["", "fork { credit } ", "exit", "", ";"],
  ["", "fork { ", "exit", " }", ""],
  ["", "fork (", "exit", ")", ";"],
  ["", "(", "exit", ")", ";"],
  ["", "if b { } else { ", "exit", " }", ""],
  ["", "if b { } else if c { ", "exit", " }", ""],
  ["", "while b {\n", "exit", "\n}", ""],
  ["x = ", "(", "1", ")", ";"],
  ["x = ", "(a || b && c == d + e * ", "1", ")", ";"],
  ["x = ", "a[", "1", "]", ";"],
  ["x = ", "!", "b", "", ";"],
  ["x = ", "-", "1", "", ";"],
  ["x = ", "a ==> ", "b", "", ";"],
  ["x = ", "a ? b : ", "c", "", ";"],
  ["x = ", "a ? ", "b", " : c", ";"],
  ["assert ", "forall k in 0..n: ", "b", "", ";"],
  ["assert ", "(", "credit", ")", ";"],
])("%j %j … %j", (lead, opener, core, closer, end) => {
  const nest = (depth: number) => `${lead}${opener.repeat(depth)}${core}${closer.repeat(depth)}${end}\nskip;`;

  test("may be nested 100 deep", () => {
    expect(problemsOf(nest(100))).toEqual([]);
    expect(format(parse(nest(100)))).toContain(core);
  });

  test.each([101, 20_000])("is refused at %i, and what follows is read", (depth) => {
    expect(problemsOf(nest(depth))).toMatchObject([{ code: "limit-exceeded" }]);
    expect(sketchOf(nest(depth))).toBe("broken skip");
  });
});

test("blocks and expressions share the limit", () => {
  const nest = (depth: number) => `${"loop { ".repeat(60)}x = ${"!".repeat(depth)}b${" }".repeat(60)}`;
  expect(problemsOf(nest(40))).toEqual([]);
  expect(problemsOf(nest(41))).toMatchObject([{ code: "limit-exceeded" }]);
});

test("an error at the bottom of the deepest nesting is still explained", () => {
  expect(problemsOf(`${"fork ".repeat(10)}assert ${"(".repeat(90)}1 +${")".repeat(90)};`)).toMatchObject([{ on: ")" }]);
  expect(problemsOf(`x = ${"a[".repeat(100)}1 +${"]".repeat(100)};`)).toMatchObject([{ on: "]" }]);
});

describe("there is no limit on", () => {
  const many = (piece: string) => piece.repeat(20_000);

  test.each([
    ["statements", many("exit; "), 20_000],
    ["statements in a procedure", `proc f() { ${many("exit; ")}}`, 20_003],
    ["arms", `if b { }${many(" else if b { }")}`, 60_004],
    ["terms", `x = 1${many(" + 1")};`, 20_004],
    ["negated terms", `x = 1${many(" - -(1)")};`, 60_004],
    ["conjuncts", `assert b${many(" && !b")};`, 40_005],
    ["facts between resources", `assert True${" * a ==> b * True".repeat(500)};`, 2_503],
  ])("%s", (_, text, count) => {
    const file = parse(text);
    expect(file.problems).toEqual([]);
    expect(nodesIn(file)).toHaveLength(count);
    expect(format(file).replace(/\s/g, "")).toBe(text.replace(/\s/g, ""));
  });
});

describe("a long chain, which is matched in stretches,", () => {
  const terms = (count: number) => Array.from({ length: count }, (_, at) => `${at} * a[${at} - 1]`).join(" + ");

  test("keeps its precedence and its places", () => {
    const fact = `${terms(700)} < (${terms(700)}) && forall k in 0..${terms(700)}: ${terms(700)} == 0 || b`;
    const file = parse(`assert own(x) * ${fact} * credit;`);
    const [, { expression }, credit] = file.nodes[0].assertion.parts;
    expect([print(expression), credit.kind]).toEqual([fact, "exitCredits"]);
    const [comparison, quantifier] = expression.operands;
    expect([comparison.left.rest.length, quantifier.body.operator]).toEqual([699, "||"]);
    expect(nodesIn(file).filter((node) => textOf(node) !== print(node))).toEqual([]);
  });

  test("has its error where it is", () => {
    expect(problemsOf(`x = ${terms(700)} + ] + ${terms(700)};`)).toMatchObject([{ on: "]" }]);
  });
});

test("a statement too long to match in bounded memory is refused", () => {
  expect(problemsOf(`f(1${",1".repeat(250_000)});`)).toMatchObject([{ code: "limit-exceeded" }]);
});

test("only the first 100 syntax errors are shown, and then how many more there are", () => {
  const problems = problemsOf("x = ;\n".repeat(5_000));
  expect(problems).toHaveLength(101);
  expect(problems.at(-1).message).toContain("4,900 more syntax errors");
});
