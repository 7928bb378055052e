import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "../../server/src/syntax/parse";
import { childrenOf } from "../../server/src/syntax/walk";
import { damagedText, edit, givenText, halfTypedText, scatteredText } from "../support/texts";
import { everythingIn, nodesIn, seeded } from "./trees";

const anyText = fc.oneof(
  givenText,
  scatteredText.map(({ scattered }) => scattered),
);

test("after any edits, the result is that of a fresh parse, and earlier versions are as they were", () => {
  const property = fc.property(anyText, fc.array(edit, { maxLength: 12 }), (start, edits) => {
    const versions = [parse(start)];
    for (const apply of edits) versions.push(parse(apply(versions.at(-1).text), versions.at(-1)));
    versions.push(parse(start, versions.at(-1)));
    for (const version of versions) expect(everythingIn(version)).toEqual(everythingIn(parse(version.text)));
  });
  fc.assert(property, seeded(250));
});

test("so it is at each key, as a program is typed into the middle of another", () => {
  const duties = "duty\n d(i)\n while x;\nduty e times k;\nsettles\nx;\ninline\nproc h() { do { i++; } while (c); }\n";
  const typed = `${duties}proc g(a: int)\n  requires a > 0 /* c */\n{\n  if a { f(); } else { fork { credit } exit; }\n}\n`;
  const [before, after] = ["if b { }\n", "fork {\n  skip;\n}\n/* last */ exit"];
  let file = parse(before + after);
  for (let length = 1; length <= typed.length; length++) {
    file = parse(before + typed.slice(0, length) + after, file);
    expect(everythingIn(file)).toEqual(everythingIn(parse(file.text)));
  }
});

test("untouched items keep their nodes, also between two edits and when they move", () => {
  const old = parse("proc f() { exit; }\nx = 1;\nproc g() { y = ; }\nz = 2;\nskip;");
  const [f, , g, z, skip] = old.nodes;
  const { nodes, problems } = parse("// new\nz = 2;\nproc f() { exit; }\nx = 10;\nproc g() { y = ; }\nskip; exit", old);
  expect(nodes.map((node) => [z, f, g, skip].indexOf(node))).toEqual([0, 1, -1, 2, 3, -1]);
  expect(problems[0]).toBe(old.problems[0]);
});

test("an item that stands twice has nodes of its own, and an error stays on its own line", () => {
  const once = parse("x = ;\n");
  const thrice = parse("x = ;\nx = ;\nx = ;\n", once);
  expect(new Set(thrice.nodes).size).toBe(3);
  expect(thrice.problems.map(({ at }) => thrice.span(at).start)).toEqual([4, 10, 16]);
  expect(once.span(once.problems[0].at).start).toBe(4);
});

test("a place of another version is refused", () => {
  const old = parse("exit;");
  expect(() => parse("skip;", old).span(old.nodes[0])).toThrow("not in this version");
});

test("any text gives a sound tree, and errors that say what was expected", () => {
  const texts = fc.oneof(
    { arbitrary: damagedText, weight: 4 },
    { arbitrary: halfTypedText.map(({ text }) => text), weight: 2 },
    fc.string({ unit: "binary", maxLength: 40 }),
    fc
      .array(
        fc.constantFrom(
          ..."{ } ( ) ; \n \n\t fork if else x = ghost proc then /* obs duty times inline do for int : while".split(
            " ",
          ),
        ),
        {
          size: "medium",
        },
      )
      .map((words) => words.join(" ")),
  );
  const property = fc.property(texts, (text) => {
    const file = parse(text);
    const nodes = nodesIn(file);
    expect(new Set(nodes).size).toBe(nodes.length);
    const misplaced = nodes.filter((node) => {
      const edges = [node.from, ...childrenOf(node).flatMap(({ from, to }) => [from, to]), node.to];
      return edges.some((edge, at) => edge < (edges[at - 1] ?? 0) || edge > node.item.text.length);
    });
    expect(misplaced).toEqual([]);
    const brokenItems = nodes.filter(({ kind }) => kind.startsWith("broken")).map(({ item }) => item);
    const readProblems = file.entries.flatMap(({ problems }) => problems);
    expect(new Set(readProblems.map(({ at }) => at.item))).toEqual(new Set(brokenItems));
    expect(file.problems.length > 0).toBe(brokenItems.length > 0);
    for (const root of file.nodes) expect(text.startsWith(root.item.text, file.span(root).start)).toBe(true);
    for (const { message, at } of readProblems) {
      expect(message).toMatch(/Expected [`a-z].*\.$/);
      expect(at.to).toBeGreaterThan(at.from);
    }
  });
  fc.assert(property, seeded(2000));
});
