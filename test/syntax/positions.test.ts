import fc from "fast-check";
import { expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { Lines, lineEndOf } from "../../server/src/syntax/lines";
import { pathAt } from "../../server/src/syntax/locate";
import { parse } from "../../server/src/syntax/parse";
import { tokensOf } from "../../server/src/syntax/tokens";
import { seeded } from "./trees";

test("lines and characters are those of the protocol's own library", () => {
  const texts = fc.string({ unit: fc.constantFrom("a", "😀", "\n", "\r", "\u2028"), maxLength: 12 });
  const property = fc.property(texts, fc.nat(14), fc.nat(6), (text, at, line) => {
    const [ours, theirs] = [new Lines(text), TextDocument.create("", "", 0, text)];
    expect(ours.positionAt(at)).toEqual(theirs.positionAt(at));
    expect(ours.offsetAt({ line, character: at })).toBe(theirs.offsetAt({ line, character: at }));
  });
  fc.assert(property, seeded(1000));
});

test("a text's line end is its first", () => {
  expect(["a", "a\r\nb\n", "a\rb", "\n\r"].map(lineEndOf)).toEqual(["\n", "\r\n", "\r", "\n"]);
});

test.each([
  ["skip; fork { x = a|b + 1; }", "fork block assign arithmetic name"],
  ["x = ab|;", "assign name"],
  ["x = a +| b;", "assign arithmetic"],
  ["{ True }|{ credit }", "outline"],
  ["loop { skip; | exit; }", "loop block"],
  ["skip; | exit;", ""],
  ["| exit;", ""],
])("the path at %j is %j", (marked, kinds) => {
  const path = pathAt(parse(marked.replace("|", "")), marked.indexOf("|"));
  expect(path.map(({ kind }) => kind).join(" ")).toBe(kinds);
});

test("tokens cover all but the spaces", () => {
  const tokens = tokensOf("if 𝑛∗0..1==>😀 // a\r/* b */ /* c");
  expect(tokens.map(({ kind, text }) => `${kind} ${text}`).join("|")).toBe(
    "keyword if|name 𝑛|symbol *|number 0|symbol ..|number 1|symbol ==>|stray 😀|comment // a|comment /* b */|comment /* c",
  );
  expect(tokens[7]).toMatchObject({ start: 13, end: 15 });
});
