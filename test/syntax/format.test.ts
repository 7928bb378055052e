import fc from "fast-check";
import { expect, test } from "vitest";
import { format } from "../../server/src/syntax/format";
import { parse } from "../../server/src/syntax/parse";
import { tokensOf } from "../../server/src/syntax/tokens";
import { GIVEN_PROGRAMS, scatteredText } from "../support/texts";
import { seeded, structureOf } from "./trees";

const formatted = (text: string) => format(parse(text));

test("the given programs get their indentation back, and those in the usual style are left as they are", () => {
  for (const { name, text } of GIVEN_PROGRAMS) {
    if (/^(core|signals|rejected|explore)\b/.test(name)) expect(formatted(text)).toBe(text);
    expect(formatted(text.replace(/^ +/gm, ""))).toBe(formatted(text));
  }
});

test.each([
  ["", ""],
  ["fork exit;loop skip", "fork exit;\nloop skip\n"],
  ["x=- 1+a [ i ]*( b-c )  ;", "x = -1 + a[i] * (b - c);\n"],
  ["var b :bool=! c?x:y;", "var b: bool = !c ? x : y;\n"],
  ["{own (x,1 / 2)∗own(a[ .. n ])*credit (s(i,..n))}", "{ own(x, 1/2) * own(a[..n]) * credit(s(i, ..n)) }\n"],
  ["assert(c?forall k in 0 .. n :p:q);", "assert (c ? forall k in 0..n: p : q);\n"],
  ["x+=-1;a[i]-=x- -1;return-x;return(x)", "x += -1;\na[i] -= x - -1;\nreturn -x;\nreturn (x)\n"],
  [
    "duty d (i)level(1,i)times-x;duty times times(times);",
    "duty d(i) level (1, i) times -x;\nduty times times (times);\n",
  ],
  ["{obs(d times-k,e times(k),times-1)}", "{ obs(d times -k, e times (k), times - 1) }\n"],
  [
    "inline proc f(){while(! cas (x,0,1)){acquire m (i)}}",
    "inline proc f() { while (!cas(x, 0, 1)) { acquire m(i) } }\n",
  ],
  ["loop{}fork( exit;skip )", "loop { }\nfork (exit; skip)\n"],
  ["if a\n{ x = 1; y = 2;\n}\nelse\n{ exit; }", "if a {\n  x = 1;\n  y = 2;\n} else { exit; }\n"],
  ["proc f()\nrequires a\n* credit {\nexit; }", "proc f()\n  requires a\n    * credit\n{\n  exit;\n}\n"],
  ["f(\n1,\ng[\n2\n]\n);", "f(\n  1,\n  g[\n    2\n  ]\n);\n"],
  ["\n\nloop {\n\nskip;\n\n\n\nexit;\n\n}\n\n\n", "loop {\n  skip;\n\n  exit;\n}\n"],
  ["loop { // a  \n// b\nexit;/* c */\n// d\n}", "loop { // a\n  // b\n  exit; /* c */\n  // d\n}\n"],
  ["x = 1;   // one\nyy = 22; // two\n", "x = 1;   // one\nyy = 22; // two\n"],
  ["\ufeffloop {\r\nexit; }", "\ufeffloop {\r\n  exit;\r\n}\r\n"],
  ["loop {\rexit; }", "loop {\r  exit;\r}\r"],
])("%j", (text, expected) => expect(formatted(text)).toBe(expected));

test("a file with a syntax error is not formatted", () => expect(formatted("exit;\nx = ;")).toBeUndefined());

test("formatting keeps the tree, the comments and the line ends, and a second time changes nothing", () => {
  const comments = (text: string) => tokensOf(text).flatMap(({ kind, text }) => (kind === "comment" ? text : []));
  const property = fc.property(scatteredText, fc.constantFrom("\n", "\r\n", "\r"), ({ scattered }, lineEnd) => {
    const text = `${scattered}\n`.replaceAll("\n", lineEnd);
    const result = formatted(text);
    expect(structureOf(parse(result))).toBe(structureOf(parse(text)));
    expect(comments(result)).toEqual(comments(text));
    expect(new Set(result.match(/\r\n?|\n/g))).toEqual(new Set([lineEnd]));
    expect(formatted(result)).toBe(result);
  });
  fc.assert(property, seeded(400));
});
